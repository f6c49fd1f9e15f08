"""The prior of each pair, learned from the same data by regression on the rest of the graph."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Protocol

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.estimators.bayes.denoise import TILT_LIMIT
from wirework.pooled.estimators.bayes.posterior import IMPOSSIBLE, Posterior, posterior
from wirework.pooled.estimators.bayes.problem import Evidence
from wirework.pooled.estimators.bayes.regression import Coefficients, Quadratic, weighted_gram
from wirework.pooled.estimators.bayes.slab import Slab

_RATE = 0.5  # the prior must move more slowly than the messages, or the two oscillate
_LEAST_INFORMATION = 0.03  # against that of knowing every weight
# Much evidence for an edge is the same evidence again, so the odds rise more slowly past a knee.
_KNEE, _UPPER_SLOPE = -1.5, 0.2
# Likelier edges are heavier. Noisy trials show only the product, and leave the split to this.
_COUPLING, _COUPLING_SD = 0.44, 0.04
_LEVEL_STEP = 2.0
_LEAST_VALUE = 4.0  # standard deviations below zero
_LOG_ODDS_RANGE = (-12.0, 30.0)
_LEAST_PAIRS_FOR_FEATURES, _LEAST_EDGES_FOR_FEATURES = 100, 10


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
    _: KW_ONLY
    coupling: float = 0.0
    """The tilt that a unit of log odds brings with it."""
    regression: Coefficients | None = None
    """Of the last step: a constant, the standardised features, then the changes of tilt and coupling."""

    def posterior(self, evidence: Evidence) -> Posterior:
        return posterior(self.bounded(evidence), self.slab, self.log_odds, self.tilt)

    def bounded(self, evidence: Evidence) -> Evidence:
        """For positive weights, or the slab's Gaussian tails would follow evidence below zero."""
        if self.slab.centres.min() < 0:
            return evidence
        floor = np.float32(-_LEAST_VALUE) / np.sqrt(evidence.precision + np.float32(1e-30))
        return Evidence(np.maximum(evidence.value, floor), evidence.precision)

    def learned(
        self, evidence: Evidence, lesson: Evidence, structure: Structure, pace: float, total: float
    ) -> "Prior":
        """One step up the marginal likelihood, shortened by `pace`. `total` is the sum of all weights."""
        unknown, belief = structure.unknown, self.posterior(lesson)
        table, share = self.features(evidence, belief, structure), belief.probability + np.float32(1e-20)
        share /= share.sum()
        index, slope = index_of(self.log_odds)
        above = (self.log_odds - share @ self.log_odds) * unknown
        fit, sharpness = self._likelihood(belief, total, table, index * unknown, slope * unknown, above)

        nothing, basis = np.zeros(2), np.eye(len(table) + 2)
        pull, firmness = self.slab.pull_to_first()
        fit = fit.given(np.r_[table @ share, nothing], float(share @ index), _LEVEL_STEP**2)
        fit = fit.given(basis[-2], pull / firmness, 1 / firmness)
        fit = fit.given(basis[-1], _COUPLING - self.coupling, _COUPLING_SD**2)
        found, rate = fit.solve(slice(1, -2)), np.float32(pace * _RATE)
        coefficients = found.mean.astype(np.float32)

        step = np.clip(rate * slope * (coefficients[:-2] @ table - index), -1.5, 1.5)
        step = (np.clip(self.log_odds + step, *_LOG_ODDS_RANGE) - self.log_odds) * unknown
        heavier, tighter = np.clip(rate * coefficients[-2:], -0.3, 0.3)
        tilt = self.tilt + (self.coupling + tighter) * step + tighter * above + heavier
        # The slab learns its mean size too, as fast as the evidence is sharp: both together would overshoot.
        level, moved = float(share @ tilt), float(share @ (tilt - self.tilt))
        slab = self.slab.learned(belief.counts, belief.levels, belief.probability, pace)
        return Prior(
            slab.tilted(level - sharpness * moved),
            np.where(unknown, self.log_odds + step, IMPOSSIBLE),
            ((tilt - level) * unknown).astype(np.float32),
            coupling=self.coupling + float(tighter),
            regression=found,
        )

    def _likelihood(
        self, belief: Posterior, total: float, table: Floats, index: Floats, slope: Floats, above: Floats
    ) -> tuple[Quadratic, float]:
        """About this prior, and the share that the evidence holds of what the weights would say of sizes.

        Its curvature is the spread of the pairs' gradients. That of known weights would be far greater, and
        the climb would take thousands of steps. Features change, so the index is fitted anew each time.
        """
        edge, chance = belief.probability, 1 / (1 + np.exp(-self.log_odds))
        mean_size, size_variance = self.slab.size_moments(belief.levels)
        heavier = belief.size - edge * mean_size
        heavier *= (np.abs(self.tilt) < TILT_LIMIT) | (heavier * self.tilt < 0)
        likelier = slope * (edge - chance + self.coupling * heavier)
        curvature = likelier**2 + _LEAST_INFORMATION * slope**2 * chance * (1 - chance)
        tilts = np.stack([heavier, heavier * above])
        crossed = np.vstack([tilts * likelier, curvature * index + likelier]) @ table.T
        known = float(edge @ size_variance) + 1e-9
        among_tilts = tilts @ tilts.T + _LEAST_INFORMATION * known * np.eye(2)
        fit = Quadratic(
            np.block([[weighted_gram(table, curvature), crossed[:2].T], [crossed[:2], among_tilts]]),
            np.r_[crossed[2], tilts @ (1 + likelier * index)],
        )
        if self.slab.centres.min() > 0:
            # The sum of all weights is measured sharply, which the lesson does not show.
            by_tilt, by_odds = _effects_on_weight(belief, mean_size)
            by_index = slope * (by_odds + self.coupling * by_tilt)
            wanted = total - float(belief.mean.sum() - by_index @ index)
            effects = np.r_[table @ by_index, by_tilt.sum(), by_tilt @ above]
            fit = fit.given(effects, wanted, belief.squared_error + 1e-6 * float(by_tilt.sum()) ** 2 + 1e-9)
        return fit, min(float(among_tilts[0, 0]) / known, 1.0)

    def refitted(self, evidence: Evidence, slab: Slab, steps: int) -> "Prior":
        """This prior with another slab, whose masses and overall odds are fitted to the evidence."""
        prior = replace(self, slab=slab)
        for _ in range(steps):
            belief = prior.posterior(evidence)
            expected = (1 / (1 + np.exp(-prior.log_odds))).sum()
            shift = np.float32(np.log((belief.counts.sum() + 1) / (expected + 1)))
            slab = prior.slab.learned(belief.counts, belief.levels, belief.probability, 1.0)
            prior = replace(prior, slab=slab, log_odds=prior.log_odds + shift)
        return prior

    def features(self, evidence: Evidence, belief: Posterior, structure: Structure) -> Floats:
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


def index_of(log_odds: Floats) -> tuple[Floats, Floats]:
    """The regression's value at these log odds, and their slope in it."""
    past, extra = np.exp(log_odds - np.float32(_KNEE + 1)), np.float32(1 / _UPPER_SLOPE - 1)
    return log_odds + extra * np.log1p(past), 1 / (1 + extra * past / (1 + past))


def _effects_on_weight(belief: Posterior, mean_size: Floats) -> tuple[Floats, Floats]:
    """The slopes of each posterior mean in its tilt, roughly, and in its log odds."""
    edge, mean = belief.probability + np.float32(1e-12), np.abs(belief.mean)
    by_odds, if_edge = mean * (1 - belief.probability), mean / edge + np.float32(1e-12)
    within = np.minimum(np.maximum(belief.variance - by_odds * if_edge, 0) / if_edge, mean)
    return by_odds * (belief.size / edge - mean_size) + np.float32(0.8) * within, by_odds
