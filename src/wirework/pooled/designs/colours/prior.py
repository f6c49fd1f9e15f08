"""The prior of candidates.

The shared regression cannot learn it: candidates were chosen for looking connected, so it would find
that nearly all pairs are. The odds here are those among all pairs, from the cells' degrees.
"""

from dataclasses import dataclass, replace

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes.posterior import Posterior, posterior
from wirework.pooled.estimators.bayes.prior import Prior, Structure
from wirework.pooled.estimators.bayes.problem import Evidence

_LEAST_DEGREE = 0.15  # of the mean, which every cell is granted
_MOST_LOG_ODDS = 0.0


@dataclass(frozen=True)
class CountEvidence(Evidence):
    """Counts scatter less without a connection than with one, which no single Gaussian can say."""

    bonus: Floats
    """Log odds of a connection, beyond those that the Gaussian gives."""


@dataclass(frozen=True)
class Population:
    """The connections among all pairs."""

    shape: tuple[int, int]
    found: float
    hidden: float
    """The connections that would account for the strays, if none were misread."""

    def log_factor(self, degree: Floats, side: int) -> Floats:
        """A pair's log odds are the sum of its two cells' factors."""
        granted = self.hidden + _LEAST_DEGREE * self.found + 1
        share = (degree + granted / self.shape[side]) / (self.found + granted)
        return np.asarray(np.log(share * np.sqrt(self.found + self.hidden + 1)), np.float32)

    def log_odds(self, out_degree: Floats, in_degree: Floats) -> Floats:
        return np.minimum(self.log_factor(out_degree, 0) + self.log_factor(in_degree, 1), _MOST_LOG_ODDS)


@dataclass(frozen=True, kw_only=True)
class DegreePrior(Prior):
    population: Population
    complete: bool
    """Whether even the lightest connections are candidates, so that the slab may learn from them."""

    def posterior(self, evidence: Evidence, pairs: slice = slice(None)) -> Posterior:
        """The evidence is that of `pairs`."""
        bonus = evidence.bonus if isinstance(evidence, CountEvidence) else 0
        return posterior(evidence, self.slab, self.log_odds[pairs] + bonus, self.tilt[pairs])

    def learned(
        self,
        evidence: Evidence,
        lesson: Evidence,
        structure: Structure,
        pace: float,
        total: float,
    ) -> Prior:
        belief = self.posterior(lesson)
        population = replace(self.population, found=float(belief.counts.sum()))
        target = population.log_odds(*structure.features(belief.probability, belief.mean))
        log_odds = self.log_odds + np.float32(pace) * (target - self.log_odds)
        slab = self.slab
        if self.complete:
            slab = slab.learned(belief.counts, belief.levels, belief.probability, pace)
        return replace(self, slab=slab, log_odds=log_odds, population=population)
