"""The prior of each pair, learned from the same data by regression on the rest of the graph."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from wirework.pooled.arrays import Floats, Mask
from wirework.pooled.estimators.bayes.denoise import TILT_LIMIT
from wirework.pooled.estimators.bayes.posterior import IMPOSSIBLE, Posterior, posterior
from wirework.pooled.estimators.bayes.problem import Evidence
from wirework.pooled.estimators.bayes.regression import newton_target
from wirework.pooled.estimators.bayes.slab import Slab

_RATE = 0.5  # the prior must move more slowly than the messages, or the two oscillate
_ODDS_RIDGE, _TILT_RIDGE, _DENSITY_RIDGE = 4.0, 30.0, 0.5
_LEAST_INFORMATION = 0.5
_LEAST_VALUE = 4.0  # standard deviations below zero
_LOG_ODDS_RANGE = (-12.0, 5.0)
_LEAST_PAIRS_FOR_FEATURES, _LEAST_EDGES_FOR_FEATURES = 100, 25


class Structure(Protocol):
    """How the unknown weights are related to each other."""

    @property
    def unknown(self) -> Mask:
        """Flat. The other weights are held at zero."""
        ...

    def features(self, edge: Floats, strength: Floats) -> Iterable[Floats]:
        """Arrays with a value per weight that may predict it. None may depend on that weight's own entry.

        `edge` holds the probabilities, flat, and `strength` the sizes, scaled so that an edge is about 2.5.
        """
        ...


@dataclass(frozen=True)
class Prior:
    """A pair is an edge with odds `exp(log_odds)`, and its weight follows the slab under its `tilt`."""

    slab: Slab
    log_odds: Floats
    tilt: Floats

    def posterior(self, evidence: Evidence) -> Posterior:
        if self.slab.centres.min() > 0:  # or the slab's Gaussian tails would follow evidence below zero
            floor = np.float32(-_LEAST_VALUE) / np.sqrt(evidence.precision + np.float32(1e-30))
            evidence = Evidence(np.maximum(evidence.value, floor), evidence.precision)
        return posterior(evidence, self.slab, self.log_odds, self.tilt)

    def learned(self, evidence: Evidence, lesson: Evidence, structure: Structure, pace: float) -> "Prior":
        """One step up the marginal likelihood, shortened by `pace`."""
        unknown = structure.unknown
        belief = self.posterior(lesson)
        table = self._features(evidence, belief, structure)
        edge, chance = belief.probability, 1 / (1 + np.exp(-self.log_odds))

        # Soft labels make a slow climb. The share of information that they hold says how much to hasten.
        curvature = chance * (1 - chance) * unknown
        gradient = (edge - chance) * unknown
        information = np.clip((gradient @ gradient) / curvature.sum(), _LEAST_INFORMATION, 1)
        log_odds = newton_target(
            table, self.log_odds, gradient, information * curvature, _ODDS_RIDGE, _DENSITY_RIDGE
        )
        log_odds = self.log_odds + np.clip(pace * _RATE * (log_odds - self.log_odds), -1.5, 1.5)
        log_odds = np.where(unknown, np.clip(log_odds, *_LOG_ODDS_RANGE), IMPOSSIBLE)

        mean_size, size_variance = self.slab.size_moments(belief.levels)
        gradient, curvature = belief.size - edge * mean_size, edge * size_variance
        tilt = newton_target(table, self.tilt, gradient, curvature, _TILT_RIDGE, _TILT_RIDGE)
        # The mean tilt is the slab's to learn; both moving to fit it would overshoot.
        tilt -= (curvature @ tilt) / (curvature.sum() + 1e-9)
        tilt = self.tilt + np.clip(pace * _RATE * (tilt - self.tilt), -0.3, 0.3)
        tilt = np.clip(tilt, -TILT_LIMIT, TILT_LIMIT)

        slab = self.slab.learned(belief.counts, belief.levels, edge, pace)
        return Prior(slab, log_odds.astype(np.float32), tilt.astype(np.float32))

    def refitted(self, evidence: Evidence, slab: Slab, steps: int) -> "Prior":
        """This prior with another slab, whose masses and overall odds are fitted to the evidence."""
        prior = replace(self, slab=slab)
        for _ in range(steps):
            belief = prior.posterior(evidence)
            expected = (1 / (1 + np.exp(-prior.log_odds))).sum()
            shift = np.float32(np.log((belief.counts.sum() + 1) / (expected + 1)))
            slab = prior.slab.learned(belief.counts, belief.levels, belief.probability, 1.0)
            prior = Prior(slab, prior.log_odds + shift, self.tilt)
        return prior

    def _features(self, evidence: Evidence, belief: Posterior, structure: Structure) -> Floats:
        """Features × pairs, standardised, the first being constant."""
        unknown = structure.unknown
        if unknown.sum() < _LEAST_PAIRS_FOR_FEATURES or belief.counts.sum() < _LEAST_EDGES_FOR_FEATURES:
            return np.ones((1, len(unknown)), np.float32)
        # Beliefs under a flat prior: the full posterior would echo the prior, and confirm it.
        edges = belief.counts.sum()
        flat = np.float32(np.log((edges + 1) / (unknown.sum() - edges + 1)))
        plain = posterior(evidence, self.slab, np.where(unknown, flat, IMPOSSIBLE))
        strength = np.abs(plain.mean) * np.float32(2.5 / self.slab.moment(1))
        features = list(structure.features(plain.probability, strength))
        table = np.empty((1 + len(features), len(unknown)), np.float32)
        table[0] = 1
        for row, feature in zip(table[1:], features, strict=True):
            np.subtract(feature, feature.mean(), out=row.reshape(feature.shape))
            row /= np.sqrt(row @ row / len(row) + 1e-4)
        return table
