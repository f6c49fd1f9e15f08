"""Share a group's weights among its cells, where only one side is labelled."""

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.model.estimate import LEAST_PROBABILITY
from wirework.pooled.model.side import Side


def of_cells(
    side: Side, mean: Floats, variance: Floats, probability: Floats
) -> tuple[Floats, Floats, Floats]:
    """From a row per group to the weight, sd and probability of each cell. Cells left out weigh 0, sd NaN."""
    if side.complete:
        return mean, np.sqrt(variance), probability
    weights = np.zeros((len(side.cells), mean.shape[1]), mean.dtype)
    sd, chance = np.full_like(weights, np.nan), np.full_like(weights, np.nan)
    for cell in np.flatnonzero(side.group >= 0):
        group, sharers = side.group[cell], int(side.sizes[cell])
        weights[cell] = mean[group] / sharers
        # Any one of the sharers may hold all of the weight.
        sd[cell] = np.sqrt(variance[group] / sharers + (sharers - 1) * weights[cell] ** 2)
        chance[cell] = np.maximum(
            probability[group] / sharers, np.minimum(probability[group], LEAST_PROBABILITY)
        )
    return weights, sd, chance
