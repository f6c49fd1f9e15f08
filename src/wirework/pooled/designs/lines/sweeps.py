"""Markov steps that redraw each weight given all the others. Weights are zero or log-normal.

In compiled code, `random` is a stream of each thread's own.
"""

import math
import random

import numpy as np
from numpy.typing import NDArray

from wirework.arrays import Floats, Indices
from wirework.compiled import compiled, inlined

_MIRRORINGS = 3
_NEVER = -1e300
_LOG_2 = math.log(2)


@inlined
def _log_slab(weight: float, centre: float, width: float, positive: float) -> float:
    """The log density of a connection's weight, times √2π. `positive` is the chance that it is."""
    share = positive if weight > 0 else 1 - positive
    if weight == 0 or share == 0:
        return _NEVER
    size = math.log(abs(weight))
    return math.log(share / width) - size - 0.5 * ((size - centre) / width) ** 2


@inlined
def _candidate(value: float, sd: float, centre: float, width: float, positive: float) -> float:
    """From the evidence or from the prior, since either may be the narrower."""
    if random.random() < 0.5:
        return random.gauss(value, sd)
    return math.exp(random.gauss(centre, width)) * (1 if random.random() < positive else -1)


@inlined
def _merit(weight: float, value: float, sd: float, centre: float, width: float, positive: float) -> float:
    """The log of prior times likelihood, over the density with which `_candidate` offers this weight."""
    slab, fit = _log_slab(weight, centre, width, positive), -0.5 * ((weight - value) / sd) ** 2
    evidence = fit - math.log(sd)
    return slab + fit - max(slab, evidence) - math.log(0.5 + 0.5 * math.exp(max(-abs(slab - evidence), -40)))


@inlined
def _redrawn(
    weight: float, value: float, sd: float, log_odds: float, centre: float, width: float, positive: float
) -> float:
    """Offer a birth or a death, and then a fresh weight if there is one. The evidence is value ± sd."""
    absent, luck = -0.5 * (value / sd) ** 2 - log_odds, math.log(random.random() + 1e-300)
    if weight == 0:
        best_fit = 0.0 if value > 0 or positive < 1 else -0.5 * (value / sd) ** 2
        if best_fit + _LOG_2 - absent < luck:  # no candidate could have the merit
            return 0.0
        weight = _candidate(value, sd, centre, width, positive)
        merit = _merit(weight, value, sd, centre, width, positive)
        if merit - absent < luck:
            return 0.0
    else:
        merit = _merit(weight, value, sd, centre, width, positive)
        if absent - merit > luck:
            return 0.0
    other = _candidate(value, sd, centre, width, positive)
    gain = _merit(other, value, sd, centre, width, positive) - merit
    return other if gain > math.log(random.random() + 1e-300) else weight


@inlined
def _mirrored(weight: float, value: float, centre: float, width: float, positive: float) -> float:
    """The weight that fits just as well on the other side of the evidence, if the prior accepts it.

    Such steps keep their direction along the narrow valleys that shared lines make. Draws only wander.
    """
    other = 2 * value - weight
    gain = _log_slab(other, centre, width, positive) - _log_slab(weight, centre, width, positive)
    return other if gain > math.log(random.random() + 1e-300) else weight


@compiled("void(f8[:, ::1], f4[::1], f4[::1], intp[::1], intp[::1], u1[:, ::1], f8[:, :, ::1], f8, f8, intp)")
def sweep(
    weights: Floats,
    residual: Floats,
    precision: Floats,
    starts: Indices,
    trials: Indices,
    post: NDArray[np.uint8],
    per_pair: Floats,
    width: float,
    positive: float,
    seed: int,
) -> None:
    """Redraw every weight, then mirror the nonzero ones several times. `residual` is kept up to date.

    Pre group i is labelled in `trials[starts[i] : starts[i + 1]]`, and `post` is post groups × `trials`.
    `per_pair` stacks each pair's summed `precision`, its prior log odds, and the centre of its log weight.
    """
    random.seed(seed)
    pulls, precisions = np.empty_like(residual), np.empty_like(residual)
    for turn in range(1 + _MIRRORINGS):
        for i in range(len(weights)):
            own = trials[starts[i] : starts[i + 1]]
            for k in range(len(own)):
                precisions[k] = precision[own[k]]
                pulls[k] = precisions[k] * residual[own[k]]
            for j in range(len(post)):
                weight, total = weights[i, j], per_pair[0, i, j]
                if total <= 0 or (turn and weight == 0):
                    continue
                labelled, pull = post[j, starts[i] : starts[i + 1]], np.float32(0)
                for k in range(len(own)):
                    pull += pulls[k] * np.float32(labelled[k])
                value, centre = weight + pull / total, per_pair[2, i, j]
                if turn:
                    new = _mirrored(weight, value, centre, width, positive)
                else:
                    new = _redrawn(weight, value, total**-0.5, per_pair[1, i, j], centre, width, positive)
                if new != weight:
                    weights[i, j], change = new, np.float32(new - weight)
                    for k in range(len(own)):
                        pulls[k] -= change * precisions[k] * np.float32(labelled[k])
            for k in range(len(own)):
                residual[own[k]] = pulls[k] / precisions[k]
