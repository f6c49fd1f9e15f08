"""From a driver-line experiment to the weights between the groups that it separates."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from wirework.pooled.designs.lines.experiment import LineExperiment
from wirework.pooled.designs.lines.solver import EXACT, UNDECIDED, LineSolver
from wirework.pooled.inference.doubts import of_calibration
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.reconstruction import reconstruct_sums
from wirework.pooled.model.estimate import Estimate
from wirework.progress import Progress
from wirework.wording import listed

_MOST_NAMED = 30
_ASSUME_UNALIKE_TRIALS = "message passing", "belief propagation"
_OVERCONFIDENT = (
    "Animals that share lines are more alike than the bayes method assumes at this size, so each sd and "
    "probability is too confident."
)


def reconstruct(experiment: LineExperiment, solver: Solver, progress: Progress) -> Estimate:
    """A weight is the total over all pairs of the two groups' cells."""
    groups, notes = experiment._groups, [*_unlabelled(experiment), *of_calibration(experiment.by_line)]
    sizes = {name: len(cells) for name, cells in (groups.pre | groups.post).items()}
    settings = {field.name: getattr(solver, field.name) for field in fields(solver)}
    estimate = reconstruct_sums(experiment._by_group, LineSolver(**settings, sizes=sizes), progress)
    route, own = estimate.settings.get("solver", EXACT), estimate.warnings
    # The other routes count distinct trials to call an answer exact, and some follow from others.
    if not (estimate.exact and route == EXACT) and (undecided := list(_undecided(experiment))):
        estimate = replace(estimate, exact=False)
        notes += undecided
    if not estimate.exact and route in _ASSUME_UNALIKE_TRIALS:
        estimate = replace(estimate, expected_r2=None)
        notes.append(_OVERCONFIDENT)
    if route == UNDECIDED:  # more of the same trials would not help
        own = tuple(note for note in own if not note.startswith("Too few trials, or too much noise"))
    return replace(estimate, warnings=(*notes, *own), tables={**estimate.tables, "groups": groups.table()})


def _unlabelled(experiment: LineExperiment) -> Iterator[str]:
    pre, post = (
        {cell for cells in side.values() for cell in cells}
        for side in (experiment._groups.pre, experiment._groups.post)
    )
    covered = {
        cell for cell, marks in zip(experiment.cells, experiment.expression.T, strict=True) if marks.any()
    }
    for cells, why in (
        (set(experiment.cells) - covered, "In no line, so their connections"),
        (covered - pre - post, "Only in lines that no measured animal carries, so their connections"),
        (post - pre, "Never labelled as pre, so their outputs"),
        (pre - post, "Never labelled as post, so their inputs"),
    ):
        if cells:
            names = listed([cell for cell in experiment.cells if cell in cells], _MOST_NAMED)
            yield f"{why} are unknown and left out: {names}."


def _undecided(experiment: LineExperiment) -> Iterator[str]:
    """What no number of animals with these same combinations could tell."""
    groups, measured = experiment._groups, np.isfinite(experiment.by_line.signal).any(axis=1)
    for role, labels in ("pre", groups.pre_labels[measured]), ("post", groups.post_labels[measured]):
        labels = labels.astype(np.float64)
        smaller = labels if len(labels) >= labels.shape[1] else labels.T
        rank = int(np.linalg.matrix_rank(smaller.T @ smaller, hermitian=True))
        if rank < labels.shape[1]:
            yield (
                f"The combinations of {role} lines give {rank:,} independent patterns for "
                f"{labels.shape[1]:,} groups. They fix sums over groups, but not how each sum divides, "
                "however many animals repeat them. Put more lines, in new combinations, in each animal."
            )
