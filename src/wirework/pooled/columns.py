"""Fit each column of the signal: the one total, each region, or each recorded cell."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wirework.pooled.arrays import Floats, Mask
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.experiment import Experiment
from wirework.pooled.identifiability import Identifiable
from wirework.pooled.methods import Solver
from wirework.pooled.regions.neighbours import Neighbours
from wirework.pooled.stimulation import polarity
from wirework.progress import Progress

LEAST_TRIALS = 2


@dataclass(frozen=True)
class Column:
    number: int
    measured: Mask
    labels: Identifiable
    fit: Fit


def fit_columns(experiment: Experiment, solver: Solver, progress: Progress) -> Iterator[Column]:
    """Quiet regions come first: they are the easiest, and inform the prior of the crowded ones."""
    signal, pre, post = experiment.signal, experiment.pre, experiment.post
    numbers = np.flatnonzero(np.isfinite(signal).sum(0) >= LEAST_TRIALS)
    flipped = post is None and not solver.signed and polarity.is_negative_going(pre, signal)
    neighbours = None
    if post is not None and len(numbers) > 1 and solver.method == "bayes":
        numbers = numbers[np.argsort(np.nanmean(np.abs(signal[:, numbers]), axis=0), kind="stable")]
        neighbours = Neighbours(signal, pre.sum(1) * post.sum(1))
    labels, last_measured = None, np.zeros(0, bool)
    for done, number in enumerate(numbers.tolist()):
        measured = np.isfinite(signal[:, number])
        if labels is None or not np.array_equal(measured, last_measured):
            labels, last_measured = _labels_of(experiment, measured), measured

        def by_column(task: str, *_: object, done: int = done) -> None:
            progress("Recorded cell" if post is None else "Region", done + 1, len(numbers))

        covariates: tuple[Floats, ...] = ()
        if neighbours:
            of_cells = neighbours.covariates(number, (len(experiment.pre_cells), len(experiment.post_cells)))
            covariates = tuple(map(labels.of_groups, of_cells))
        values = signal[measured, number] * (-1 if flipped else 1)
        fit = solver.fit(labels, values, by_column if len(numbers) > 1 else progress, covariates)
        if neighbours:
            neighbours.add(number, labels.weights_of_cells(fit.weights))
        yield Column(number, measured, labels, _as_recorded(fit) if flipped else fit)


def _labels_of(experiment: Experiment, measured: Mask) -> Identifiable:
    rows = slice(None) if measured.all() else measured
    if experiment.post is None:
        return Identifiable(experiment.pre[rows], None, experiment.pre_cells, [""])
    return Identifiable(
        experiment.pre[rows], experiment.post[rows], experiment.pre_cells, experiment.post_cells
    )


def _as_recorded(fit: Fit) -> Fit:
    """Turn what concerns the signal back to the recording's sign. The weights stay sizes."""
    assert fit.predicted is not None
    settings = {name: -float(value) if name == "offset" else value for name, value in fit.settings.items()}
    return replace(
        fit,
        predicted=-fit.predicted,
        held_out_error=None if fit.held_out_error is None else -fit.held_out_error,
        settings=settings,
        warnings=(polarity.FLIPPED, *fit.warnings),
    )
