"""The noise of each trial: a floor, parts that grow with the signal or come of unsure labels, and ruin."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from wirework.arrays import Floats

_RATE = 0.5
_FULL_PACE = 20  # updates
_EVEN = 0.3  # of the median variance, added to each so that a few quiet trials do not rule the fit
_LEAST_SHARE = 0.05  # of the mean variance: a trial predicted to be dark must not count as certain
_LEAST_GAIN = 6.0  # in chi-squared, for noise to be taken as growing with the signal
_RUINED_ODDS = 1e-3
_RUINED_WIDTH = 10.0  # scale of a ruined trial's Cauchy error, in standard deviations


@dataclass(frozen=True)
class Noise:
    variance: Floats
    """Of each trial, if it is sound."""
    sound: Floats
    """The probability of that."""
    floor: float
    """The least variance that arithmetic can resolve."""
    tolerance: float
    """An error within this could come of a few wrong weights, and is never put down to a ruined trial."""
    label_doubt: Floats | None = None
    """A guess at how unsure labels make the variance differ between trials."""
    updates: int = 0

    def learned(self, signal: Floats, error: Floats, uncertainty: Floats) -> "Noise":
        """Fit each trial's held-out `error`, of which the weights explain the variance `uncertainty`."""
        total = uncertainty + self.variance
        sound = np.where(np.abs(error) < self.tolerance, 1.0, soundness(error, total))
        # The level comes from the other trials: a trial's own would let any signal pass as its noise.
        level = np.sqrt((signal - error) ** 2 + uncertainty)
        trust = sound / (2 * (total + _EVEN * np.median(total)) ** 2) * (1 + _EVEN) ** 2
        causes = [level, level**2, *([] if self.label_doubt is None else [self.label_doubt])]
        wanted = _variance_curve(error**2 - uncertainty, trust, causes)
        wanted = np.maximum(wanted, max(_LEAST_SHARE * wanted.mean(), self.floor))
        # How noise is spread over the trials must come to rest; its size must stay free to fall.
        size, shape = self.variance.mean(), self.variance / self.variance.mean()
        shape += _RATE * min(1.0, _FULL_PACE / (self.updates + 1)) ** 2 * (wanted / wanted.mean() - shape)
        size += _RATE * (wanted.mean() - size)
        return replace(self, variance=size * shape, sound=sound, updates=self.updates + 1)


def soundness(error: Floats, variance: Floats) -> Floats:
    """The probability that each trial's error is ordinary noise."""
    squares = error**2 / variance
    # When every trial is off, the estimate is at fault and not the trials.
    squares /= max(1.0, float(np.median(squares)) / 0.455)
    ordinary = np.exp(-0.5 * np.minimum(squares, 200)) / np.sqrt(2 * np.pi)
    ruined = _RUINED_ODDS / (np.pi * _RUINED_WIDTH * (1 + squares / _RUINED_WIDTH**2))
    return np.where(squares > 200, 0.0, ordinary / (ordinary + ruined))


def _variance_curve(excess: Floats, weights: Floats, causes: list[Floats]) -> Floats:
    """The best sum of one or two positive terms: a constant, or `causes`, which must earn their place."""
    terms = np.stack([np.ones_like(excess), *(cause / (cause.mean() or 1.0) for cause in causes)])
    each = range(len(terms))
    gram, right = (terms * weights) @ terms.T, terms @ (weights * excess)
    best, best_gain = np.zeros(len(terms)), 0.0
    for used in map(list, (*combinations(each, 1), *combinations(each, 2))):
        coefficients = np.linalg.lstsq(gram[np.ix_(used, used)], right[used])[0]
        gain = coefficients @ right[used] - (0 if used == [0] else _LEAST_GAIN * len(used) / 2)
        if coefficients.min() >= 0 and gain > best_gain:
            best, best_gain = np.zeros(len(terms)), gain
            best[used] = coefficients
    return np.asarray(best @ terms)
