"""Evidence times prior, for all pairs at once."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.pooled.estimators.bayes.denoise import denoise
from wirework.pooled.estimators.bayes.problem import Belief, Evidence
from wirework.pooled.estimators.bayes.slab import Slab, tilt_levels
from wirework.threads import in_parts

IMPOSSIBLE = np.float32(-60.0)
"""Log odds that hold a pair at zero."""

_FLOPS_PER_COMPONENT = 80


@dataclass(frozen=True)
class Posterior(Belief):
    """A belief, with the statistics from which the prior learns."""

    size: Floats
    """The expectation of the slab's `sizes`, counting 0 where there is no edge."""
    counts: Floats
    """Expected edges on each rung of the slab."""
    levels: Indices
    _evidence: Floats
    _log_odds: Floats

    def log_evidence(self) -> float:
        """The log probability of the evidence under the prior, up to a constant of the evidence."""
        return float(self.log_evidences().sum(dtype=np.float64))

    def log_evidences(self) -> Floats:
        return np.asarray(self._evidence[0] + np.log(self._evidence[1]) - np.log1p(np.exp(self._log_odds)))


def posterior(evidence: Evidence, slab: Slab, log_odds: Floats, tilt: Floats | None = None) -> Posterior:
    """All arrays are float32 and hold one value per pair, flat."""
    n_pairs = len(log_odds)
    if tilt is None:
        levels, tilt, odds = np.zeros(0, np.intp), np.zeros(n_pairs, np.float32), log_odds
    else:
        levels, tilt = tilt_levels(tilt)
        odds = log_odds - slab.log_total(levels)
    out, components = np.empty((6, n_pairs), np.float32), slab.components

    def fill(part: slice) -> Floats:
        return denoise(evidence.value, evidence.precision, odds, tilt, components, out, part.start, part.stop)

    counts = np.sum(in_parts(fill, n_pairs, n_pairs * len(components) * _FLOPS_PER_COMPONENT), axis=0)
    return Posterior(out[0], out[1], out[2], out[3], counts, levels, out[4:], log_odds)
