"""The distribution of a connection's weight, given that there is one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.pooled.estimators.bayes.denoise import TILT_LIMIT

_STEP = np.log(1.35)  # between neighbouring Gaussians
_ATOMS = 16  # above this, Gaussians stand in for whole numbers at little cost
_FIRST_WIDTH = 1.0  # of the log-normal from which learning starts
_SMOOTHNESS = 3.0
_PSEUDO_EDGES = 3.0
# Noise hides the smallest weights, so their number follows from the curve's shape. Synapse counts and
# currents are near log-normal, with about this curvature in log weight. Clear evidence overrules it.
_BEND, _BEND_SD, _BEND_TAILS = 1.15, 0.2, 3.0
_TILTS = np.linspace(-TILT_LIMIT, TILT_LIMIT, 1601)


@dataclass(frozen=True)
class Slab:
    """A mixture on a fixed ladder of weights whose masses are learned, as a smooth curve.

    A pair's tilt multiplies each mass by |weight| ** tilt.
    """

    centres: Floats
    variances: Floats
    widths: Floats
    """Of each rung, in log weight."""
    sizes: Floats
    """Log |weight| of each rung, from the typical one."""
    log_masses: Floats
    first_masses: Floats
    whole: bool

    @classmethod
    def around(cls, typical: float, largest: float, *, whole: bool, signed: bool) -> "Slab":
        """A broad first guess with median `typical`, able to learn weights up to `largest`."""
        least = (_ATOMS + 0.5) * np.exp(_STEP / 2) if whole else typical / 12
        rungs = max(int(np.log(max(largest, 8 * typical) / least) / _STEP) + 2, 1)
        centres = least * np.exp(_STEP * np.arange(rungs))
        variances, widths = (0.55 * _STEP * centres) ** 2, np.full(rungs, _STEP)
        variances[-1] = centres[-1] ** 2 / 4
        if whole:
            atoms = np.arange(1.0, _ATOMS + 1)
            centres, variances = np.r_[atoms, centres], np.r_[0 * atoms, variances]
            widths = np.r_[np.log((atoms + 0.5) / (atoms - 0.5)), widths]
        if signed:
            centres, variances, widths = np.r_[centres, -centres], np.tile(variances, 2), np.tile(widths, 2)
        sizes = np.log(np.abs(centres) / typical)
        masses = widths * (np.exp(-0.5 * (sizes / _FIRST_WIDTH) ** 2) + 1e-9)
        masses /= masses.sum()
        return cls(centres, variances, widths, sizes - masses @ sizes, np.log(masses), masses, whole)

    @cached_property
    def components(self) -> Floats:
        """The table that `denoise` takes."""
        return np.stack([self.centres, self.variances, self.sizes, self.log_masses], 1).astype(np.float32)

    def recast(self) -> "Slab":
        """A first guess at the same weights that takes the other view on their being whole numbers."""
        typical = float(np.exp(np.exp(self.log_masses) @ np.log(np.abs(self.centres))))
        largest, signed = float(self.centres.max()), bool(self.centres.min() < 0)
        return Slab.around(
            typical if self.whole else max(typical, 0.5), largest, whole=not self.whole, signed=signed
        )

    def moment(self, power: int) -> float:
        """The mean of |weight| ** power, with no tilt."""
        return float(np.exp(self.log_masses) @ np.abs(self.centres) ** power)

    @cached_property
    def _tilted(self) -> tuple[Floats, Floats]:
        masses = np.exp(self.log_masses + _TILTS[:, None] * self.sizes)
        totals = masses.sum(1)
        return masses / totals[:, None], totals

    def log_total(self, levels: Indices) -> Floats:
        """The log of the summed masses at each level of tilt."""
        return np.log(self._tilted[1]).astype(np.float32).take(levels)

    def size_moments(self, levels: Indices) -> tuple[Floats, Floats]:
        """The mean and variance of `sizes` at each level of tilt."""
        masses = self._tilted[0]
        mean = masses @ self.sizes
        variance = masses @ self.sizes**2 - mean**2
        return mean.astype(np.float32).take(levels), variance.astype(np.float32).take(levels)

    def learned(self, counts: Floats, levels: Indices, probability: Floats, rate: float) -> "Slab":
        """A step toward the masses that would expect `counts` edges on each rung."""
        expected = np.bincount(levels, probability, len(_TILTS)) @ self._tilted[0]
        masses = np.exp(self.log_masses)
        exposure = (expected / masses + _PSEUDO_EDGES) * self.widths
        counts = counts + _PSEUDO_EDGES * self.first_masses
        before = self.log_masses - np.log(self.widths)
        density, (bends, spans), (thirds, gaps) = before.copy(), self._derivative(2), self._derivative(3)
        roughness = _SMOOTHNESS * (thirds.T * gaps) @ thirds
        for _ in range(6):  # Poisson regression with a penalty on roughness
            fitted = exposure * np.exp(density)
            off = bends @ density + _BEND
            held = bends.T * (spans * (_BEND_TAILS + 1) / (_BEND_TAILS * _BEND_SD**2 + off**2))
            curvature = np.diag(fitted + 1e-6) + roughness + held @ bends
            step = np.linalg.solve(curvature, counts - fitted - roughness @ density - held @ off)
            density += step / max(1.0, step.max() / 2)
        log_masses = np.maximum(self.log_masses + rate * (density - before), -25.0)
        return replace(self, log_masses=log_masses - np.logaddexp.reduce(log_masses))

    def tilted(self, tilt: float) -> "Slab":
        log_masses = self.log_masses + tilt * self.sizes
        return replace(self, log_masses=np.maximum(log_masses - np.logaddexp.reduce(log_masses), -25.0))

    def pull_to_first(self) -> tuple[float, float]:
        """The slope and curvature, in the tilt, of the log likelihood of a few edges from the first guess."""
        return _PSEUDO_EDGES * float(
            (self.first_masses - np.exp(self.log_masses)) @ self.sizes
        ), _PSEUDO_EDGES

    def _derivative(self, order: int) -> tuple[Floats, Floats]:
        """The matrix that takes it in log weight, and the span of log weight that each row stands for."""
        rows: list[Floats] = [np.zeros((0, len(self.centres)))]
        spans: list[Floats] = [np.zeros(0)]
        for side in (self.centres > 0, self.centres < 0):
            slope, at = np.eye(len(side))[side], self.sizes[side]
            if len(at) > order:
                for _ in range(order):
                    gaps = np.diff(at)
                    slope, at = np.diff(slope, axis=0) / gaps[:, None], at[1:] - gaps / 2
                rows.append(slope)
                spans.append(gaps)
        return np.concatenate(rows), np.concatenate(spans)


def tilt_levels(tilt: Floats) -> tuple[Indices, Floats]:
    """The nearest tabulated tilt to each: its index and its value."""
    step = np.float32(_TILTS[1] - _TILTS[0])
    levels = np.rint((np.clip(tilt, -TILT_LIMIT, TILT_LIMIT) + np.float32(TILT_LIMIT)) / step)
    return levels.astype(np.intp), levels * step - np.float32(TILT_LIMIT)
