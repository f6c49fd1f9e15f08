"""From an experiment to an estimate."""

import time
import warnings

import numpy as np

from wirework.errors import WireworkError, WireworkWarning
from wirework.memory import require_memory
from wirework.pooled.assembly import Assembly
from wirework.pooled.columns import LEAST_TRIALS, fit_columns
from wirework.pooled.estimate import Estimate
from wirework.pooled.experiment import Experiment
from wirework.pooled.kinds import SpecialExperiment, part_of
from wirework.pooled.methods import Method, Solver
from wirework.progress import Progress, silent
from wirework.threads import own_threads


def reconstruct(
    experiment: Experiment | SpecialExperiment,
    *,
    method: Method = "bayes",
    signed: bool = False,
    dose: bool = False,
    penalty: float | None = None,
    max_iterations: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Estimate:
    """Estimate every connection from the trials.

    Weights are non-negative unless `signed`. A label between 0 and 1 is the probability that the cell
    was labelled or, with `dose`, how strongly it was. `penalty` is the λ of `lasso`, which is otherwise
    cross-validated. `seed` draws its folds, and any samples. Each of `Estimate.warnings` is also issued
    as a `WireworkWarning`.
    """
    solver = Solver(method, signed, penalty, max_iterations, seed, dose)
    progress("Loading the method", 0, None)
    with own_threads():
        if isinstance(experiment, SpecialExperiment):
            estimate: Estimate = part_of(experiment.design, "reconstruction").reconstruct(
                experiment, solver, progress
            )
        else:
            estimate = reconstruct_sums(experiment, solver, progress)
    for warning in estimate.warnings:
        warnings.warn(warning, WireworkWarning, stacklevel=2)
    return estimate


def reconstruct_sums(experiment: Experiment, solver: Solver, progress: Progress) -> Estimate:
    """The estimate from labels and summed signals, to which other designs may reduce."""
    _check(experiment, solver)
    solver.load(stimulation=experiment.post is None)
    started, assembly = time.perf_counter(), Assembly(experiment, solver)
    for column in fit_columns(experiment, solver, progress):
        assembly.add(column)
    return assembly.estimate(time.perf_counter() - started)


def _check(experiment: Experiment, solver: Solver) -> None:
    n_trials, n_pre, n_post = len(experiment.trials), len(experiment.pre_cells), len(experiment.post_cells)
    if np.isfinite(experiment.signal).sum(0).max() < LEAST_TRIALS:
        raise WireworkError(
            f"A reconstruction needs at least {LEAST_TRIALS} trials with a signal. Add trials."
        )
    for table, labels in ("pre", experiment.pre), ("post", experiment.post):
        if labels is not None and not labels.any():
            raise WireworkError(f"No cell is labelled in any trial of {table}. Mark labelled cells with 1.")
    require_memory(
        solver.bytes_needed(n_trials, n_pre, 1 if experiment.post is None else n_post)
        + 100.0 * n_pre * n_post,
        f"Reconstructing {n_pre:,} × {n_post:,} cells from {n_trials:,} trials",
        "Group the cells into classes, leave some out, or use a larger machine.",
    )
