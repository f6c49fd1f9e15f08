"""Fit each column of the signal: the one total, each region, or each recorded cell."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.parallel import Workers
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.inference import polarity
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.neighbours import Neighbours
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.hints import Hint
from wirework.pooled.model.identifiability import Identifiable
from wirework.progress import Progress, silent
from wirework.threads import own_threads

LEAST_TRIALS = 2
_WAVES = 18  # of regions. It must not depend on the workers, or the result would
_MOST_AT_ONCE = 64


@dataclass(frozen=True)
class Column:
    number: int
    measured: Mask
    labels: Identifiable
    fit: Fit

    def pairs(self, experiment: Experiment) -> tuple[slice, slice]:
        """The part of the matrix that it bears on."""
        return np.s_[:, self.number : self.number + 1] if experiment.post is None else np.s_[:, :]


def fit_columns(
    experiment: Experiment, solver: Solver, progress: Progress, workers: Workers | None = None
) -> Iterator[Column]:
    """Regions go in waves. Quiet ones come first: they are the easiest, and inform the crowded ones."""
    signal, pre, post = experiment.signal, experiment.pre, experiment.post
    numbers = np.flatnonzero(np.isfinite(signal).sum(0) >= LEAST_TRIALS)
    flipped = post is None and not solver.signed and polarity.is_negative_going(pre, signal)
    known = [source.hint for source in solver.knowledge.sources(experiment.pre_cells, experiment.post_cells)]
    neighbours, width = None, _MOST_AT_ONCE
    if post is not None and len(numbers) > 1 and solver.method == "bayes":
        numbers = numbers[np.argsort(np.nanmean(np.abs(signal[:, numbers]), axis=0), kind="stable")]
        neighbours = Neighbours(signal, pre.sum(1) * post.sum(1))
        width = int(np.clip(len(numbers) // _WAVES, 2, _MOST_AT_ONCE))
    labels_of = lru_cache(1)(lambda measured: _labels_of(experiment, np.frombuffer(measured, bool)))

    def task(number: int) -> _Task:
        measured, hints = np.isfinite(signal[:, number]), known
        if post is None:
            hints = [hint.among(np.arange(pre.shape[1]), np.array([number])) for hint in known]
        elif neighbours:
            hints = [neighbours.hint(number, (pre.shape[1], post.shape[1])), *known]
        labels = labels_of(measured.tobytes())
        return labels, signal[measured, number] * (-1 if flipped else 1), labels.hints_of_groups(hints)

    with ExitStack() as stack:
        for start in range(0, len(numbers), width):
            wave = numbers[start : start + width].tolist()
            with own_threads():  # BLAS's own would go on spinning through the solve
                tasks = list(map(task, wave))
                fits = [_fit(solver, tasks[0], progress)] if len(numbers) == 1 else []
            if not fits:

                def by_column(name: str, done: int, _: int | None, start: int = start) -> None:
                    progress(name, start + done, len(numbers))

                workers = workers or stack.enter_context(Workers())
                name = "Recorded cell" if post is None else "Region"
                fits = workers.map(partial(_fit, solver), tasks, by_column, name)
            for number, (labels, *_), fit in zip(wave, tasks, fits, strict=True):
                if neighbours:
                    neighbours.add(number, labels.weights_of_cells(fit.weights))
                yield Column(
                    number, np.isfinite(signal[:, number]), labels, _as_recorded(fit) if flipped else fit
                )


_Task = tuple[Identifiable, Floats, tuple[Hint, ...]]


def _fit(solver: Solver, task: _Task, progress: Progress = silent) -> Fit:
    labels, signal, hints = task
    return solver.fit(labels, signal, progress, hints)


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
