"""From an experiment to an estimate."""

import time
import warnings

import numpy as np

from wirework.checks import check_count
from wirework.errors import WireworkError, WireworkWarning
from wirework.memory import require_memory
from wirework.parallel import Workers
from wirework.pooled.inference import resampling
from wirework.pooled.inference.assembly import Assembly
from wirework.pooled.inference.columns import LEAST_TRIALS, fit_columns
from wirework.pooled.inference.knowledge.sources import CellTypes, Connectomes, Knowledge, Positions
from wirework.pooled.inference.methods import Method, Solver
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment, check_experiment, part_of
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
    reference: Connectomes = None,
    pair_values: Connectomes = None,
    positions: Positions = None,
    cell_types: CellTypes = None,
    low_rank: bool = False,
    bootstrap: int | None = None,
    folds: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Estimate:
    """Estimate every connection from the trials.

    Weights are non-negative unless `signed`. A label between 0 and 1 is the probability that the cell
    was labelled or, with `dose`, how strongly it was. `penalty` is the λ of `lasso`, which is otherwise
    cross-validated. `seed` draws its folds, and any samples. Each of `Estimate.warnings` is also issued
    as a `WireworkWarning`.

    What is already known goes in by cell name, and how far to trust it is learned: `reference` and
    `pair_values` are each a connectome, or a list or dict of them; `positions` has a row of coordinates
    per cell; `cell_types` maps cells to types; `low_rank` says that a few patterns may make up the matrix.

    `bootstrap` solves again on so many resamples of the trials, and `folds` cross-validates. These and
    regions run on this machine's cores, or on the Dask cluster at `scheduler`, with the same result.
    """
    check_experiment(experiment)
    knowledge = Knowledge.of(reference, pair_values, positions, cell_types, low_rank)
    solver = Solver(method, signed, penalty, max_iterations, seed, dose, knowledge)
    for name, count in ("bootstrap", bootstrap), ("folds", folds):
        if count is not None:
            check_count(name, count, least=2)
            if count > resampling.MOST_RESAMPLES:
                raise WireworkError(
                    f"Cannot use {count:,} for {name}. Give {resampling.MOST_RESAMPLES:,} at most."
                )
    progress("Loading the method", 0, None)
    if isinstance(experiment, SpecialExperiment):
        _check_special(
            experiment, knowledge, {"bootstrap": bootstrap, "folds": folds, "scheduler": scheduler}
        )
        with own_threads():
            estimate: Estimate = part_of(experiment.design, "reconstruction").reconstruct(
                experiment, solver, progress
            )
    else:
        with Workers(scheduler) as workers:
            estimate = reconstruct_sums(experiment, solver, progress, workers)
            if folds:
                estimate = resampling.cross_validated(estimate, experiment, solver, folds, workers, progress)
            if bootstrap:
                estimate = resampling.bootstrapped(estimate, experiment, solver, bootstrap, workers, progress)
    for warning in estimate.warnings:
        warnings.warn(warning, WireworkWarning, stacklevel=2)
    return estimate


def reconstruct_sums(
    experiment: Experiment, solver: Solver, progress: Progress, workers: Workers | None = None
) -> Estimate:
    """The estimate from labels and summed signals, to which other designs may reduce."""
    check_sums(experiment, solver)
    solver.load(stimulation=experiment.post is None)
    started, assembly = time.perf_counter(), Assembly(experiment, solver)
    for column in fit_columns(experiment, solver, progress, workers):
        assembly.add(column)
    return assembly.estimate(time.perf_counter() - started)


def _check_special(experiment: SpecialExperiment, knowledge: Knowledge, options: dict[str, object]) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise WireworkError(
            f"--{given[0]} is for labels with summed signals, and this is a {experiment.design} experiment. "
            "Leave it out."
        )
    if knowledge and experiment.design != "tracer":
        raise WireworkError(
            f"A {experiment.design} experiment cannot use a reference or other knowledge. Leave that out."
        )


def check_sums(experiment: Experiment, solver: Solver) -> None:
    n_trials, n_pre, n_post = len(experiment.trials), len(experiment.pre_cells), len(experiment.post_cells)
    if np.isfinite(experiment.signal).sum(0).max() < LEAST_TRIALS:
        raise WireworkError(
            f"A reconstruction needs at least {LEAST_TRIALS} trials with a signal. Add trials."
        )
    if solver.knowledge.low_rank and experiment.post is None:
        raise WireworkError(
            "Recorded cells are solved one by one, with no matrix to be of low rank. Leave out --low-rank."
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
