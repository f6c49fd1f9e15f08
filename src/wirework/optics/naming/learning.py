"""Learn a `Spread` from named animals, by expectation-maximisation with missing values."""

import numpy as np

from wirework.arrays import Floats
from wirework.optics.naming.spread import Spread, trust

_ROUNDS = 10
# What the priors are worth, in animals.
_POOLED_SCATTER = 6.0
_GIVEN_MODES = 30.0
_GIVEN_SCATTER = 1.0


def learn_spread(values: Floats, means: Floats, given_modes: Floats, given_sd: float) -> Spread:
    """`values` is animals × cells × 3, with NaN where unnamed.

    It learns the means, the scatter, and how large and how correlated the given modes are. Where the
    animals are too few to say, a cell's scatter is that of all cells, and theirs is `given_sd`.
    """
    seen = np.isfinite(values[..., 0])
    values, weights = np.where(seen[..., None], values, 0.0), seen.astype(float)
    (animals, cells), counts = seen.shape, seen.sum(0) - 1
    given_scatter = given_sd**2 * np.eye(3)
    scatter, shaping = np.tile(given_scatter, (cells, 1, 1)), np.eye(given_modes.shape[2])
    for _ in range(_ROUNDS):
        spread = Spread(means, given_modes @ shaping, scatter)
        amounts = [spread.amounts(*animal) for animal in zip(values, weights, strict=True)]
        misses = values - means - [spread.modes @ each.mean for each in amounts]
        squares = misses[..., None] * misses[..., None, :] + [spread.doubt(each) for each in amounts]
        weights = seen * trust(np.einsum("acde,cde->ac", squares, spread.precisions))
        means = means + np.einsum("ac,acd->cd", weights / weights.sum(0), misses)

        sums = np.einsum("ac,acde->cde", weights * (counts > 0), squares)
        start = _GIVEN_SCATTER * cells
        pooled = (sums.sum(0) + start * given_scatter) / (counts.sum() + start)
        scatter = (sums + _POOLED_SCATTER * pooled) / (counts + _POOLED_SCATTER)[:, None, None]

        moments = sum(np.outer(each.mean, each.mean) + each.covariance for each in amounts)
        moments = shaping @ moments @ shaping.T + _GIVEN_MODES * np.eye(len(shaping))
        shaping = np.linalg.cholesky(moments / (animals + _GIVEN_MODES))
    # A new animal also meets the error of each mean.
    return Spread(means, given_modes @ shaping, scatter * (1 + 1 / seen.sum(0))[:, None, None])
