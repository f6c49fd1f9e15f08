"""The estimators by name, behind one call."""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import Literal, get_args

import numpy as np

from wirework.errors import WireworkError
from wirework.pooled.arrays import Floats
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.identifiability import Identifiable
from wirework.pooled.kinship import Kinship
from wirework.pooled.options import check_choice, check_count
from wirework.progress import Progress

Method = Literal["bayes", "lasso", "projections", "least-norm", "triggered"]


@dataclass(frozen=True)
class Solver:
    method: Method
    signed: bool
    penalty: float | None
    max_iterations: int | None
    seed: int

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(Method))
        check_count("seed", self.seed, least=0)
        if self.max_iterations is not None:
            check_count("max iterations", self.max_iterations, least=1)
        if self.penalty is not None and self.method != "lasso":
            raise WireworkError(f"The {self.method} method has no λ. Leave it out, or use --method lasso.")

    def load(self) -> None:
        """Import the method, which may have to be compiled."""
        import_module(self._module)

    @property
    def _module(self) -> str:
        name = "bayes.estimator" if self.method == "bayes" else self.method.replace("-", "_")
        return f"wirework.pooled.estimators.{name}"

    def bytes_needed(self, trials: int, n_pre: int, n_post: int) -> float:
        """Peak memory beyond the experiment itself, as measured in benchmarks/scaling.py, with a margin."""
        labels, pairs, cells = trials * (n_pre + n_post), n_pre * n_post, n_pre + n_post
        if self.method == "bayes":
            return 2e8 + 24.0 * labels + 600.0 * pairs + 40.0 * cells**2
        return 2e8 + 32.0 * labels + 250.0 * pairs + 40.0 * cells**2

    def fit(self, labels: Identifiable, signal: Floats, progress: Progress) -> Fit:
        if not labels.design.n_pairs:
            nothing = np.zeros(labels.design.shape)
            posterior = nothing if self.method == "bayes" else None
            return Fit(nothing, True, 0, sd=posterior, probability=posterior, predicted=0 * signal)
        options: dict[str, object] = {}
        if self.method == "lasso":
            options = {"penalty": self.penalty, "seed": self.seed}
        elif self.method == "bayes":
            options = {
                "times_labelled": labels.times_labelled,
                "kinship": Kinship()
                if labels.stimulation
                else Kinship.from_names(labels.pre.names, labels.post.names),
                "offset": labels.stimulation,
                "folded": labels.folded,
            }
        fit: Fit = import_module(self._module).solve(
            labels.design,
            signal,
            signed=self.signed,
            max_iterations=self.max_iterations,
            progress=progress,
            **options,
        )
        if fit.predicted is None:
            scale = float(np.abs(fit.weights).max()) or 1.0
            return replace(fit, predicted=scale * labels.design.forward(fit.weights / scale))
        return fit
