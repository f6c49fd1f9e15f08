"""The posterior of a pair's weights in two experiments, which most often are the same."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes.posterior import Posterior
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Belief, Evidence

FIRST_SHARES = np.array([0.97, 0.01, 0.01, 0.01])
"""Of the connections: those that are the same in both, in the first only, in the second only, and resized."""

_PSEUDO_EDGES = 0.3
_ROUNDS = 4
_CERTAIN = np.float32(50.0)  # log odds of an edge


@dataclass(frozen=True)
class Differences:
    beliefs: tuple[Belief, Belief]
    chance: Floats
    """That the two weights differ."""
    variance: Floats
    """Of their difference."""
    shares: Floats
    """`FIRST_SHARES`, as learned so far."""


def pooled(one: Evidence, other: Evidence) -> Evidence:
    precision = one.precision + other.precision
    return Evidence((one.value * one.precision + other.value * other.precision) / precision, precision)


def differences(first: Evidence, second: Evidence, prior: Prior, shares: Floats) -> Differences:
    """`prior` is that of a connection in either experiment."""
    if_edge = Prior(prior.slab, np.full_like(prior.log_odds, _CERTAIN), prior.tilt)
    evidences = first, second, pooled(first, second)
    a, b, both = slabs = [if_edge.posterior(each) for each in evidences]
    for_a, for_b, for_both = (
        _log_ratio(prior.bounded(each), slab) for each, slab in zip(evidences, slabs, strict=True)
    )
    logs = prior.log_odds + np.stack([for_both, for_a, for_b, for_a + for_b])
    top = np.maximum(logs.max(0), 0)
    odds, absent = np.exp(np.maximum(logs - top, -200)), np.exp(-np.minimum(top, 200))
    likely = absent < 0.99  # the others only echo the shares, and would slow their learning
    for _ in range(_ROUNDS):
        counts = shares * (odds[:, likely] @ (1 / (shares @ odds[:, likely] + absent[likely])))
        shares = (counts + _PSEUDO_EDGES + 10 * FIRST_SHARES) / (counts.sum() + 4 * _PSEUDO_EDGES + 10)
    same, lost, gained, resized = shares[:, None] * odds / (shares @ odds + absent)

    gap, doubt = b.mean - a.mean, a.variance + b.variance
    alike: Floats | float = 0.0
    if prior.slab.whole:  # two draws of a whole number may agree
        blur = 1 + 2 * np.pi * doubt
        alike = np.exp(-np.pi * gap**2 / blur) / np.sqrt(blur)
    mean = gained * b.mean - lost * a.mean + resized * gap
    square = gained * (b.mean**2 + b.variance) + lost * (a.mean**2 + a.variance) + resized * (gap**2 + doubt)
    return Differences(
        (_mixed(same, both, lost + resized, a), _mixed(same, both, gained + resized, b)),
        lost + gained + resized * (1 - alike),
        np.maximum(square - mean**2, 0),
        shares,
    )


def _log_ratio(evidence: Evidence, if_edge: Posterior) -> Floats:
    """Of the evidence's likelihood with an edge and without."""
    return if_edge.log_evidences() + 0.5 * evidence.precision * evidence.value.astype(np.float64) ** 2


def _mixed(chance: Floats, one: Belief, other_chance: Floats, other: Belief) -> Belief:
    mean = chance * one.mean + other_chance * other.mean
    variance = (
        chance * (one.variance + (one.mean - mean) ** 2)
        + other_chance * (other.variance + (other.mean - mean) ** 2)
        + np.maximum(1 - chance - other_chance, 0) * mean**2
    )
    return Belief(*(values.astype(np.float32) for values in (mean, variance, chance + other_chance)))
