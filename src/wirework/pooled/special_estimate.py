"""The estimate of a design that has a model of its own."""

import time
from collections.abc import Iterable, Mapping

from wirework.pooled.arrays import Floats
from wirework.pooled.estimate import Estimate, PerPair
from wirework.pooled.kinds import SpecialExperiment
from wirework.pooled.methods import Solver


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
        settings={"design": experiment.design, **settings, "max_iterations": solver.max_iterations},
        warnings=tuple(warnings),
    )
