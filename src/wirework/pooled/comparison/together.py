"""Compare two plain experiments as one problem."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from wirework.arrays import Floats
from wirework.connectome.names import match_key
from wirework.pooled.comparison.result import COLUMNS, posterior_of
from wirework.pooled.inference.assembly import Assembly
from wirework.pooled.inference.columns import Column
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.reconstruction import check_sums
from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.identifiability import Identifiable
from wirework.progress import Progress
from wirework.threads import own_threads


def is_plain(experiment: object) -> bool:
    return (
        isinstance(experiment, Experiment)
        and experiment.post is not None
        and len(experiment.signal_columns) == 1
        and bool(np.nan_to_num(experiment.signal).any())
    )


def compare_together(
    a: Experiment, b: Experiment, solver: Solver, progress: Progress
) -> tuple[Estimate, Estimate, pd.DataFrame] | None:
    """None if the two do not tell the same cells apart."""
    from wirework.pooled.estimators.bayes import paired

    pre, post = _union(a.pre_cells, b.pre_cells), _union(a.post_cells, b.post_cells)
    experiments = [_on_cells(each, pre, post) for each in (a, b)]
    for each in experiments:
        check_sums(each, solver)
    started = time.perf_counter()
    with own_threads():
        measured = [np.isfinite(each.signal[:, 0]) for each in experiments]
        tables = [
            (each.pre[rows], _post(each)[rows]) for each, rows in zip(experiments, measured, strict=True)
        ]
        all_pre, all_post = map(np.concatenate, zip(*tables, strict=True))
        both = Identifiable(all_pre, all_post, pre, post)
        alone = [Identifiable(*each, pre, post) for each in tables]
        if not all(both.merges_as(each) for each in alone):
            return None
        cut = len(tables[0][0])
        labels = [both.of_trials(rows) for rows in (slice(0, cut), slice(cut, None))]
        hints = both.hints_of_groups([source.hint for source in solver.knowledge.sources(pre, post)])
        found = paired.solve(
            [each.design for each in labels],
            [each.signal[rows, 0] for each, rows in zip(experiments, measured, strict=True)],
            [each.times_labelled for each in labels],
            replace(both.kinship, hints=hints),
            signed=solver.signed,
            folded=both.folded,
            dose=solver.dose,
            progress=progress,
        )
    estimates = []
    for experiment, rows, own, fit, apart in zip(
        experiments, measured, labels, found.fits, alone, strict=True
    ):
        own.notes = apart.notes
        assembly = Assembly(experiment, solver)
        assembly.add(Column(0, rows, own, fit))
        estimates.append(assembly.estimate(time.perf_counter() - started))
    first, second = estimates
    gap = found.fits[1].weights - found.fits[0].weights
    sd, chance = both.doubts_of_cells(gap, found.sd, found.chance)
    known = np.isfinite(posterior_of(first)[1] + posterior_of(second)[1])
    rows, columns = np.nonzero((chance >= LEAST_PROBABILITY) & known)
    names = np.array(pre, object)[rows], np.array(post, object)[columns]
    values = first.weights, second.weights, second.weights - first.weights, sd, chance
    table = (*names, *(each[rows, columns] for each in values))
    return first, second, pd.DataFrame(dict(zip(COLUMNS, table, strict=True)))


def _post(experiment: Experiment) -> Floats:
    assert experiment.post is not None
    return experiment.post


def _union(first: Sequence[str], second: Sequence[str]) -> list[str]:
    keys = set(map(match_key, first))
    return [*first, *(cell for cell in second if match_key(cell) not in keys)]


def _on_cells(experiment: Experiment, pre: Sequence[str], post: Sequence[str]) -> Experiment:
    """Cells that it lacks are never labelled."""

    def spread(labels: Floats, own: Sequence[str], cells: Sequence[str]) -> Floats:
        place = {match_key(cell): number for number, cell in enumerate(cells)}
        wide = np.zeros((len(labels), len(cells)), labels.dtype)
        wide[:, [place[match_key(cell)] for cell in own]] = labels
        return wide

    return Experiment(
        pre=spread(experiment.pre, experiment.pre_cells, pre),
        post=spread(_post(experiment), experiment.post_cells, post),
        signal=experiment.signal,
        pre_cells=pre,
        post_cells=post,
        signal_columns=experiment.signal_columns,
        trials=experiment.trials,
    )
