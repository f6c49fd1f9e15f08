"""What a tracer's trials leave undecided, judged without the truth."""

from collections.abc import Iterator, Sequence

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.designs.tracer.experiment import TracerExperiment
from wirework.pooled.model.kinship import Kinship

SETTLED_F1 = 0.9
_CROWDED = 0.6  # share of cells lit past which fewer starters would say more
_NEARLY_ALL = 0.95
_BEYOND_CHANCE = 10.0  # log odds


def usable_signal(experiment: TracerExperiment) -> tuple[Floats, list[str]]:
    """The signal, less the starters' own columns if they plainly do not record a connection."""
    same = Kinship.from_names(experiment.starter_cells, experiment.signal_cells)
    own = np.zeros(experiment.signal.shape, bool)
    own[:, same.shared_post] = experiment.starters[:, same.shared_pre] == 1
    measured = np.isfinite(experiment.signal)
    theirs, others = experiment.signal[own & measured], experiment.signal[~own & measured]
    if not (len(theirs) and len(others)):
        return experiment.signal, []
    usual = others.mean()
    if theirs.mean() >= _NEARLY_ALL and len(theirs) * (1 - usual) > _BEYOND_CHANCE:
        finding = "Nearly every starter is lit in its own column, which would connect each cell to itself."
    elif not theirs.any() and len(theirs) * usual > _BEYOND_CHANCE:
        finding = "No starter is ever lit in its own column, though other cells often are."
    else:
        return experiment.signal, []
    note = f"{finding} Those values were taken as blank, so self-connections are unknown."
    return np.where(own, np.nan, experiment.signal), [note]


def expected_f1(probability: Floats) -> float:
    """Of calling the pairs that are likelier than not, if the probabilities are right."""
    called = probability[probability > 0.5]
    return float(2 * called.sum() / max(len(called) + np.nansum(probability), 1e-9))


def of_pairs(seen: Mask, starters: Sequence[str], signal_cells: Sequence[str]) -> Iterator[str]:
    unseen = ~seen
    same = Kinship.from_names(starters, signal_cells)
    unseen[same.shared_pre, same.shared_post] = False  # the layout lets a starter's own column be blank
    if unseen.any():
        starter, cell = np.argwhere(unseen)[0]
        yield (
            f"Nothing is known of {unseen.sum():,} pairs, which are left out: for one, the signal of "
            f"{signal_cells[cell]} is blank whenever {starters[starter]} is a starter."
        )


def of_outcome(signal: Floats, f1: float, converged: bool) -> Iterator[str]:
    if not converged:
        yield "The solve did not converge. Do not rely on these probabilities."
    share_lit = float(np.nanmean(signal))
    if not share_lit:
        yield "The tracer reached no cell, so no connection was found."
    elif f1 < SETTLED_F1:
        remedy = "add trials"
        if share_lit > _CROWDED:
            remedy += f" with fewer starters: {share_lit:.0%} of cells light up, which says little of each"
        yield (
            f"Too few trials, or too many errors, to settle the connections: from {len(signal):,} trials "
            f"the method expects F1 {f1:.2f}. Go by each probability, or {remedy}."
        )
