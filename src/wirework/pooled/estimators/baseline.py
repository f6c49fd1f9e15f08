"""Two terms that the lasso may fit free of penalty: an offset, and a background per labelled pair.

Labels are never negative, so the mean signal, and its rise with the number of labelled pairs, fix the
sum of the weights. For non-negative weights that sum is the penalty, which then has nothing left to
choose by. These terms take the two constraints away.
"""

import numpy as np
from scipy.linalg import orth

from wirework.arrays import Floats
from wirework.pooled.model.design import Design

_LEAST_TRIALS = 50  # fewer cannot spare two
_DISTINCT = 1e-6  # terms closer than this are one


def needs_baseline(design: Design, signed: bool) -> bool:
    """Whether the terms help, and cannot be mistaken for weights.

    With under half as many trials as pairs, most weights are zero, so a background is not theirs.
    """
    always_labelled = all(
        ((np.ptp(side, axis=0) == 0) & (side[0] != 0)).any() for side in (design.pre, design.post)
    )
    return not (signed or always_labelled) and _LEAST_TRIALS <= design.n_trials < design.n_pairs / 2


def baseline_terms(design: Design) -> Floats:
    """Trials × 2: ones, and the share of the pairs that each trial labels."""
    pairs = design.pre.mean(1, dtype=np.float64) * design.post.mean(1, dtype=np.float64)
    return np.column_stack([np.ones(design.n_trials), pairs])


def fit_baseline(terms: Floats, residual: Floats) -> Floats:
    sizes = _sizes(terms)
    return np.asarray(np.linalg.lstsq(terms / sizes, residual, rcond=_DISTINCT)[0] / sizes)


class BeyondBaseline(Design):
    """What the weights add to the signal, less all that `terms` can explain."""

    def __init__(self, design: Design, terms: Floats) -> None:
        super().__init__(design.pre, design.post, design.pre.dtype.type)
        self.free: Floats = orth(terms / _sizes(terms), rcond=_DISTINCT)

    def beyond(self, values: Floats) -> Floats:
        return np.asarray(values - self.free @ (self.free.T @ values))

    def forward(self, weights: Floats) -> Floats:
        return self.beyond(super().forward(weights))

    def adjoint(self, values: Floats) -> Floats:
        return super().adjoint(self.beyond(values))


def _sizes(terms: Floats) -> Floats:
    sizes = np.linalg.norm(terms, axis=0)
    return np.where(sizes > 0, sizes, 1)
