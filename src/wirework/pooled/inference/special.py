"""What the designs that have a model of their own share: the options they refuse, and their estimate."""

import time
from collections.abc import Iterable, Mapping

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.pooled.inference.methods import Solver
from wirework.pooled.model.estimate import Estimate, PerPair
from wirework.pooled.model.kinds import SpecialExperiment


def estimate_of(
    experiment: SpecialExperiment,
    solver: Solver,
    started: float,
    posterior: tuple[PerPair, PerPair, PerPair],
    *,
    predicted: Floats,
    misfit: Floats,
    converged: bool,
    iterations: int,
    expected_r2: float | None,
    settings: Mapping[str, float | bool | str | None],
    warnings: Iterable[str],
    noise_sd: float | None = None,
    held_out_r2: float | None = None,
    exact: bool = False,
    whole_numbers: bool = False,
) -> Estimate:
    """`started` is the solve's `time.perf_counter()`, and `posterior` the weights, sd and probability."""
    weights, sd, probability = posterior
    return Estimate(
        pre_cells=experiment.pre_cells,
        post_cells=experiment.post_cells,
        weights=weights,
        sd=sd,
        probability=probability,
        predicted=predicted,
        misfit=misfit,
        method=solver.method,
        converged=converged,
        iterations=iterations,
        seconds=time.perf_counter() - started,
        noise_sd=noise_sd,
        exact=exact,
        whole_numbers=whole_numbers,
        directed=True,
        expected_r2=expected_r2,
        held_out_r2=held_out_r2,
        settings={"design": experiment.design, **settings, "max_iterations": solver.max_iterations},
        warnings=tuple(warnings),
    )


def require_default_method(solver: Solver, subject: str) -> None:
    if solver.method != "bayes":
        raise WireworkError(f"The {solver.method} method cannot solve {subject}. Leave out --method.")
    if solver.signed:
        raise WireworkError(f"There are no negative weights in {subject}. Leave out --signed.")
