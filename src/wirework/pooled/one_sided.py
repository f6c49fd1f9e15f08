"""What tracers and projection maps share: one side is labelled, and the other is read out one by one."""

import numpy as np

from wirework.errors import WireworkError
from wirework.pooled.arrays import Floats
from wirework.pooled.estimate import LEAST_PROBABILITY
from wirework.pooled.identifiability import Side
from wirework.pooled.methods import Solver


def require_default_method(solver: Solver, subject: str) -> None:
    if solver.method != "bayes":
        raise WireworkError(f"The {solver.method} method cannot solve {subject}. Leave out --method.")
    if solver.signed:
        raise WireworkError(f"There are no negative weights in {subject}. Leave out --signed.")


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
