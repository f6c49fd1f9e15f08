"""Newton steps of a regression with one row per pair."""

import numpy as np

from wirework.pooled.arrays import Floats
from wirework.pooled.designs import blocks
from wirework.threads import in_parts

_BLOCK_PAIRS = 4096


def newton_target(
    table: Floats, current: Floats, gradient: Floats, curvature: Floats, ridge: float, level_ridge: float
) -> Floats:
    """Where a Newton step from `current` lands, within the span of `table` (features × pairs).

    The first feature is constant, and `level_ridge` holds it to its present level. `ridge` holds the
    other coefficients to zero. Features change from step to step, so no coefficients are kept.
    """
    pull = curvature * current + gradient

    def moments(part: slice) -> Floats:
        sums = np.zeros((len(table), len(table) + 1))
        for block in blocks(part, _BLOCK_PAIRS):
            rows = table[:, block]
            sums[:, :-1] += (rows * curvature[block]) @ rows.T
            sums[:, -1] += rows @ pull[block]
        return sums

    sums = np.sum(in_parts(moments, len(current), 2.0 * table.size * len(table)), axis=0)
    hessian, right = sums[:, :-1] + ridge * np.eye(len(table)), sums[:, -1]
    hessian[0, 0] += level_ridge - ridge
    right[0] += level_ridge * (curvature @ current) / (curvature.sum() + 1e-9)
    return np.linalg.solve(hessian, right).astype(np.float32) @ table
