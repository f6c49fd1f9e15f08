"""From an experiment to an estimate."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wirework.errors import WireworkError, WireworkWarning
from wirework.memory import require_memory
from wirework.pooled import doubts
from wirework.pooled.arrays import Floats, Mask
from wirework.pooled.estimate import Estimate
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.experiment import Experiment
from wirework.pooled.identifiability import Identifiable
from wirework.pooled.kinds import SpecialExperiment, part_of
from wirework.pooled.methods import Method, Solver
from wirework.pooled.threads import own_threads
from wirework.progress import Progress, silent

_LEAST_TRIALS = 2


@dataclass(frozen=True)
class _Column:
    """The fit to one column of the signal."""

    number: int
    measured: Mask
    labels: Identifiable
    fit: Fit


def reconstruct(
    experiment: Experiment | SpecialExperiment,
    *,
    method: Method = "bayes",
    signed: bool = False,
    penalty: float | None = None,
    max_iterations: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Estimate:
    """Estimate every connection from the trials.

    Weights are non-negative unless `signed`. `penalty` is the λ of `lasso`, which is otherwise
    cross-validated on folds drawn with `seed`. Each of `Estimate.warnings` is also issued as a
    `WireworkWarning`.
    """
    solver = Solver(method, signed, penalty, max_iterations, seed)
    progress("Loading the method", 0, None)
    if isinstance(experiment, SpecialExperiment):
        solve = part_of(experiment.design, "reconstruction").reconstruct
    else:
        _check(experiment, solver)
        solver.load()
        solve = reconstruct_sums
    with own_threads():
        estimate: Estimate = solve(experiment, solver, progress)
    for warning in estimate.warnings:
        warnings.warn(warning, WireworkWarning, stacklevel=2)
    return estimate


def reconstruct_sums(experiment: Experiment, solver: Solver, progress: Progress) -> Estimate:
    return _assemble(experiment, solver, _fit_columns(experiment, solver, progress), time.perf_counter())


def _check(experiment: Experiment, solver: Solver) -> None:
    n_trials, n_pre, n_post = len(experiment.trials), len(experiment.pre_cells), len(experiment.post_cells)
    if np.isfinite(experiment.signal).sum(0).max() < _LEAST_TRIALS:
        raise WireworkError(
            f"A reconstruction needs at least {_LEAST_TRIALS} trials with a signal. Add trials."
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


def _fit_columns(experiment: Experiment, solver: Solver, progress: Progress) -> Iterator[_Column]:
    labels, last_measured, n_columns = None, np.zeros(0, bool), len(experiment.signal_columns)
    for number, signal in enumerate(experiment.signal.T):
        measured = np.isfinite(signal)
        if measured.sum() < _LEAST_TRIALS:
            continue
        if labels is None or not np.array_equal(measured, last_measured):
            rows = slice(None) if measured.all() else measured
            post, outputs = (
                (None, [""]) if experiment.post is None else (experiment.post[rows], experiment.post_cells)
            )
            labels, last_measured = (
                Identifiable(experiment.pre[rows], post, experiment.pre_cells, outputs),
                measured,
            )

        def of_columns(task: str, done: int, total: int | None, number: int = number) -> None:
            progress("Signal column", number + 1, n_columns)

        yield _Column(
            number,
            measured,
            labels,
            solver.fit(labels, signal[measured], progress if n_columns == 1 else of_columns),
        )


def _assemble(experiment: Experiment, solver: Solver, columns: Iterator[_Column], started: float) -> Estimate:
    """Regions add up; recorded cells stand side by side."""
    shape = len(experiment.pre_cells), len(experiment.post_cells)
    weights, variance, absent = np.zeros(shape), np.zeros(shape), np.ones(shape)
    predicted, misfit = np.full((2, *experiment.signal.shape), np.nan)
    unsolved = np.ones(len(experiment.signal_columns), bool)
    notes: list[str] = []
    noise, iterations, converged, exact, whole, directed = [], 0, True, True, True, True
    for column in columns:
        fit, labels, trials = column.fit, column.labels, (column.measured, column.number)
        pairs = np.s_[:, [column.number]] if experiment.post is None else np.s_[:, :]
        weights[pairs] += labels.weights_of_cells(fit.weights)
        if fit.sd is not None and fit.probability is not None:
            sd, probability = labels.doubts_of_cells(fit.weights, fit.sd, fit.probability)
            variance[pairs] += sd**2
            absent[pairs] *= 1 - probability
        predicted[trials] = fit.predicted
        misfit[trials] = _misfit(
            fit, experiment.signal[trials] - predicted[trials], experiment.signal[trials]
        )
        unsolved[column.number] = False
        noise.append(np.nan if fit.noise_variance is None else fit.noise_variance.mean())
        iterations, converged = max(iterations, fit.iterations), converged and fit.converged
        exact, whole = exact and fit.exact and labels.decides_all, whole and fit.whole_numbers
        directed = directed and not labels.folded
        notes += [*labels.warnings(), *fit.warnings]
    if experiment.post is None:
        variance[:, unsolved] = absent[:, unsolved] = np.nan
    bayesian = solver.method == "bayes"
    expected_r2 = doubts.expected_r2(weights, variance) if bayesian else None
    notes += doubts.of_signal(experiment, unsolved, solver.signed)
    if not exact:
        notes += doubts.of_trial_count(experiment, weights, expected_r2)
    return Estimate(
        pre_cells=experiment.pre_cells,
        post_cells=experiment.post_cells,
        weights=weights,
        sd=np.sqrt(variance) if bayesian else None,
        probability=1 - absent if bayesian else None,
        predicted=predicted,
        misfit=misfit,
        method=solver.method,
        converged=converged,
        iterations=iterations,
        seconds=time.perf_counter() - started,
        noise_sd=None if np.isnan(noise).any() else float(np.sqrt(np.mean(noise))),
        exact=exact and not unsolved.any(),
        whole_numbers=whole,
        directed=directed,
        expected_r2=expected_r2,
        settings={
            "signed": solver.signed,
            "max_iterations": solver.max_iterations,
            "seed": solver.seed,
            **(
                fit.settings
                if len(noise) == 1
                else {"lambda": solver.penalty}
                if solver.method == "lasso"
                else {}
            ),
        },
        warnings=tuple(dict.fromkeys(notes)),
    )


def _misfit(fit: Fit, residual: Floats, signal: Floats) -> Floats:
    if fit.held_out_error is not None:
        return fit.held_out_error
    typical = 1.4826 * np.median(np.abs(residual))  # the sd, if residuals are Gaussian
    return residual / max(
        float(typical), 0.25 * float(residual.std()), 1e-3 * float(np.abs(signal).mean()), 1e-300
    )
