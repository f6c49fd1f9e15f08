"""How the images depart from the sum of the labelled arbors, learned from the same trials."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from wirework.arrays import Floats, Mask

_LEAST_VARIANCE = 1e-5  # in typical weights, squared
_LEAST_RELATIVE = 1e-12  # what single precision can hold of a bright background
SPECK = 25.0  # squared standard errors past which a value is taken for dirt or a hot pixel
_LEAST_VOXELS = 200  # with fewer, a trial's gain and offset could pass for its cells
_GAIN_RANGE = 0.1, 10.0


@dataclass(frozen=True)
class Imaging:
    """Trial k records `offsets[k] + gains[k]·(background + arbors + noise)`. Arrays are voxels × trials.

    The noise variance is `terms` · (1, level, level², arbors²), where level is background + arbors.
    """

    terms: Floats
    gains: Floats
    offsets: Floats

    @classmethod
    def first(cls, variance: float, n_trials: int) -> "Imaging":
        return cls(np.array([variance, 0, 0, 0.01]), np.ones(n_trials), np.zeros(n_trials))

    def corrected(self, signal: Floats) -> Floats:
        return (signal - self.offsets) / self.gains

    def recorded(self, level: Floats) -> Floats:
        return self.offsets + self.gains * level

    def variance(self, level: Floats, background: Floats) -> Floats:
        constant, counting, relative, of_arbors = self.terms
        size = np.abs(level)
        growing = (
            size * (counting + (relative + _LEAST_RELATIVE) * size) + of_arbors * (level - background) ** 2
        )
        return np.asarray(max(constant, _LEAST_VARIANCE) + growing)

    def learned(
        self,
        residual: Floats,
        level: Floats,
        background: Floats,
        leverage: Floats,
        measured: Mask,
        rate: float,
    ) -> "Imaging":
        """A step of the share `rate` toward what the corrected signal's residuals show."""
        variance = self.variance(level, background)
        squares = np.minimum(residual**2, SPECK * variance)
        basis = np.stack([np.ones_like(level), np.abs(level), level**2, (level - background) ** 2])
        basis = (basis * (measured / variance)).reshape(len(basis), -1)
        scales = np.sqrt(np.vecdot(basis, basis)) + 1e-30
        # The share of a value's noise that the fit took up is presumed to be as expected.
        ratios = measured * (squares / variance + np.clip(leverage, 0, 1))
        wanted = nnls((basis / scales[:, None]).T, ratios.ravel())[0] / scales
        terms = self.terms + rate * (wanted - self.terms)
        if len(level) < _LEAST_VOXELS:
            return replace(self, terms=terms)

        trust = measured / variance
        total = trust.sum(0) + 1e-30
        residual = np.copysign(np.sqrt(squares), residual)
        centre = (trust * level).sum(0) / total
        spread = (trust * (level - centre) ** 2).sum(0) + 1e-30
        slope = (trust * (level - centre) * residual).sum(0) / (spread + 1)
        gains = 1 + _beyond_noise(self.gains * (1 + rate * slope), 1 / spread)
        gains = np.clip(gains, *_GAIN_RANGE)
        # Whatever becomes of the gain, the line must pass through the middle of the trial's voxels.
        middle = self.recorded(centre + rate * (trust * residual).sum(0) / total)
        offsets = _beyond_noise(middle - gains * centre, 1 / total)
        return Imaging(terms, gains, offsets)

    def absorbing(self, glow: Floats) -> "Imaging":
        """Cells that seem to fill the whole image add `glow` to each trial, just as an offset would.

        It is taken for an offset if the trials are known to have offsets of that size or more.
        """
        glow = self.gains * glow
        if self.offsets.std() <= glow.std():
            return self
        return replace(self, offsets=self.offsets + glow - glow.mean())


def _beyond_noise(values: Floats, variances: Floats) -> Floats:
    """The trials' departures from their mean, shrunk to nothing if sampling error could explain them."""
    departures = values - values.mean()
    real = max(float(np.mean(departures**2) - np.median(variances)), 0.0)
    return np.asarray(departures * real / (real + variances))
