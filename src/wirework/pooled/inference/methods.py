"""The estimators by name, behind one call."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Literal, get_args

import numpy as np

from wirework.arrays import Floats
from wirework.checks import check_choice, check_count
from wirework.errors import WireworkError
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.inference.knowledge import Knowledge
from wirework.pooled.model.hints import Hint
from wirework.pooled.model.identifiability import Identifiable
from wirework.progress import Progress

Method = Literal["bayes", "lasso", "projections", "least-norm", "triggered"]


@dataclass(frozen=True)
class Solver:
    method: Method
    signed: bool
    penalty: float | None
    max_iterations: int | None
    seed: int
    dose: bool = False
    knowledge: Knowledge = field(default_factory=Knowledge)

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(Method))
        check_count("seed", self.seed, least=0)
        if self.max_iterations is not None:
            check_count("max iterations", self.max_iterations, least=1)
        if self.penalty is not None and self.method != "lasso":
            raise WireworkError(f"The {self.method} method has no λ. Leave it out, or use --method lasso.")
        if self.knowledge and self.method != "bayes":
            raise WireworkError(
                f"The {self.method} method cannot use a reference or other knowledge. Leave out --method."
            )

    def load(self, *, stimulation: bool = False) -> ModuleType:
        """Import the method, which may have to be compiled."""
        bayes = "bayes.sampling" if stimulation else "bayes.estimator"
        name = bayes if self.method == "bayes" else self.method.replace("-", "_")
        return import_module(f"wirework.pooled.estimators.{name}")

    def bytes_needed(self, trials: int, n_pre: int, n_post: int) -> float:
        """Peak memory beyond the experiment itself, with a margin."""
        labels, pairs, cells = trials * (n_pre + n_post), n_pre * n_post, n_pre + n_post
        if self.method == "bayes":
            return 2e8 + 24.0 * labels + 600.0 * pairs + 40.0 * cells**2
        return 2e8 + 32.0 * labels + 250.0 * pairs + 40.0 * cells**2

    def fit(
        self, labels: Identifiable, signal: Floats, progress: Progress, hints: tuple[Hint, ...] = ()
    ) -> Fit:
        """`hints` are on the groups of `labels`; only `bayes` can use them."""
        design = labels.design
        if not design.n_pairs:
            nothing = np.zeros(design.shape)
            posterior = nothing if self.method == "bayes" else None
            return Fit(nothing, True, 0, sd=posterior, probability=posterior, predicted=0 * signal)
        solve: Callable[..., Fit] = self.load(stimulation=labels.stimulation).solve
        solve = partial(solve, signed=self.signed, max_iterations=self.max_iterations, progress=progress)
        if self.method == "lasso":
            fit = solve(design, signal, penalty=self.penalty, seed=self.seed)
        elif self.method != "bayes":
            fit = solve(design, signal)
        elif labels.stimulation:
            fit = solve(design.pre, signal, hints=hints, dose=self.dose, seed=self.seed)
        else:
            kinship = replace(labels.kinship, hints=hints)
            fit = solve(
                design,
                signal,
                times_labelled=labels.times_labelled,
                kinship=kinship,
                folded=labels.folded,
                dose=self.dose,
            )
        if fit.predicted is None:
            scale = float(np.abs(fit.weights).max()) or 1.0
            return replace(fit, predicted=scale * design.forward(fit.weights / scale))
        return fit
