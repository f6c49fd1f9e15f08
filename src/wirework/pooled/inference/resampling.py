"""Solve again on parts of the trials: the papers' bootstrap, and cross-validation. Any method will do."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from wirework.arrays import Floats, Indices
from wirework.errors import WireworkError
from wirework.parallel import Workers
from wirework.pooled.inference.columns import LEAST_TRIALS, Column, fit_columns
from wirework.pooled.inference.held_out import held_out_scores
from wirework.pooled.inference.methods import Solver
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.progress import Progress, silent

MOST_RESAMPLES = 10_000
_FAINT = 0.01  # of the largest weight; without a posterior, less does not count as found
_NEGLIGIBLE = 1e-5  # of the largest weight; less is not sent back


def bootstrapped(
    estimate: Estimate,
    experiment: Experiment,
    solver: Solver,
    count: int,
    workers: Workers,
    progress: Progress,
) -> Estimate:
    """With the spread of `count` solves, each on trials drawn with replacement."""
    chosen = estimate.settings.get("lambda")
    if solver.method == "lasso" and isinstance(chosen, float):
        solver = replace(solver, penalty=chosen)  # repeated trials would fool its cross-validation
    total, squares, times = np.zeros((3, *estimate.weights.shape))
    finished, done = {}, 0
    progress("Bootstrap", 0, count)
    for number, result in workers.as_done(partial(_resample, experiment, solver), range(count)):
        finished[number] = result
        while done in finished:  # in order, so that the sums round alike on any workers
            weights, found = finished.pop(done)
            total, squares, times, done = total + weights, squares + weights**2, times + found, done + 1
        progress("Bootstrap", done, count)
    mean = total / count
    sd = np.sqrt(np.maximum(squares - count * mean**2, 0) / (count - 1))
    rows, columns = np.nonzero(times)
    table = pd.DataFrame(
        {
            "pre": np.array(estimate.pre_cells, object)[rows],
            "post": np.array(estimate.post_cells, object)[columns],
            "weight": estimate.weights[rows, columns],
            "mean": mean[rows, columns],
            "sd": sd[rows, columns],
            "share_found": times[rows, columns] / count,
        }
    ).sort_values("weight", key=np.abs, ascending=False, kind="stable", ignore_index=True)
    return replace(
        estimate,
        sd=sd if estimate.sd is None else estimate.sd,
        settings={**estimate.settings, "bootstrap": count},
        tables={**estimate.tables, "bootstrap": table},
    )


def _resample(
    experiment: Experiment, solver: Solver, number: int
) -> tuple[sparse.csr_array, sparse.csr_array]:
    n_trials = len(experiment.trials)
    drawn = np.sort(np.random.default_rng([solver.seed, 1, number]).integers(0, n_trials, n_trials))
    if solver.method == "bayes" or (solver.method == "lasso" and solver.penalty is None):
        drawn = np.unique(drawn)  # a copy would pass for a trial that confirms the original
    shape = len(experiment.pre_cells), len(experiment.post_cells)
    weights, absent = np.zeros(shape), np.ones(shape)
    for column in fit_columns(_part(experiment, drawn), solver, silent):
        fit, pairs = column.fit, column.pairs(experiment)
        weights[pairs] += column.labels.weights_of_cells(fit.weights)
        if fit.sd is not None and fit.probability is not None:
            absent[pairs] *= 1 - column.labels.doubts_of_cells(fit.weights, fit.sd, fit.probability)[1]
    size = np.abs(weights)
    found = absent < 0.5 if solver.method == "bayes" else size > _FAINT * size.max()
    return sparse.csr_array(weights * (size > _NEGLIGIBLE * size.max())), sparse.csr_array(1.0 * found)


def cross_validated(
    estimate: Estimate,
    experiment: Experiment,
    solver: Solver,
    folds: int,
    workers: Workers,
    progress: Progress,
) -> Estimate:
    """With held-out scores from really leaving out each of `folds` parts of the trials."""
    n_trials = len(experiment.trials)
    if n_trials < max(folds, 2 * LEAST_TRIALS):
        raise WireworkError(f"Cannot make {folds} folds of {n_trials} trials. Use fewer, or add trials.")
    parts = np.array_split(np.random.default_rng([solver.seed, 2]).permutation(n_trials), folds)
    errors = np.full_like(experiment.signal, np.nan)
    predictions = workers.map(partial(_predict, experiment, solver), parts, progress, "Fold")
    for part, predicted in zip(parts, predictions, strict=True):
        errors[part] = experiment.signal[part] - predicted
    errors[np.isin(experiment.trials, estimate.ruined_trials)] = np.nan
    r2, error = held_out_scores(experiment, errors)
    return replace(
        estimate, held_out_r2=r2, held_out_error=error, settings={**estimate.settings, "folds": folds}
    )


def _predict(experiment: Experiment, solver: Solver, left_out: Indices) -> Floats:
    kept = np.setdiff1d(np.arange(len(experiment.trials)), left_out)
    predicted = np.full((len(left_out), len(experiment.signal_columns)), np.nan)
    for column in fit_columns(_part(experiment, kept), solver, silent):
        # A fit may hold more than its weights: an offset, a rate of failure, a change of sign.
        terms = _terms(experiment, column)
        assert column.fit.predicted is not None
        predicted[:, column.number] = (
            terms[left_out] @ np.linalg.lstsq(terms[kept[column.measured]], column.fit.predicted)[0]
        )
    return predicted


def _terms(experiment: Experiment, column: Column) -> Floats:
    pre, weights = experiment.pre, column.labels.weights_of_cells(column.fit.weights)
    post = np.ones((len(pre), 1)) if experiment.post is None else experiment.post
    terms = [np.ones(len(pre)), np.vecdot(pre @ weights, post), pre.sum(1) * post.sum(1)]
    return np.column_stack([*terms, pre] if column.labels.folded else terms)


def _part(experiment: Experiment, rows: Indices) -> Experiment:
    return Experiment(
        pre=experiment.pre[rows],
        post=None if experiment.post is None else experiment.post[rows],
        signal=experiment.signal[rows],
        pre_cells=experiment.pre_cells,
        post_cells=None if experiment.post is None else experiment.post_cells,
        signal_columns=experiment.signal_columns,
    )
