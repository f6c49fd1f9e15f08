"""The smooth map between an animal's own frame and the atlas's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wirework.arrays import Floats

_STIFFNESS = 0.3  # in nuclei: how strongly each bending term is held at zero
_ROUNDS = 4


@dataclass(frozen=True)
class Warp:
    """An affine map that may bend, twist and taper along the length of the points it was fitted to."""

    centre: Floats
    axes: Floats
    """Scaled, so that the points have a spread of 1 along each."""
    ends: tuple[float, float]
    coefficients: Floats

    @classmethod
    def fit(cls, points: Floats, targets: Floats, weights: Floats) -> Self:
        """Points that land far from their targets, as misnamed nuclei do, count for little."""
        centre, axes = points.mean(axis=0), np.linalg.eigh(np.cov(points.T))[1][:, ::-1]
        axes = axes / np.maximum(((points - centre) @ axes).std(axis=0), 1e-3)
        along = (points - centre) @ axes[:, 0]
        ends = float(along.min()), float(along.max())
        terms, trust = _terms((points - centre) @ axes, ends), weights
        penalty = np.diag([1e-9] * 4 + [_STIFFNESS] * (terms.shape[1] - 4))
        for _ in range(_ROUNDS):
            coefficients = np.linalg.solve((terms.T * trust) @ terms + penalty, (terms.T * trust) @ targets)
            misses = np.square(terms @ coefficients - targets).sum(axis=1)
            trust = weights / (1 + misses / (3 * np.average(misses, weights=trust) + 1e-9))
        return cls(centre, axes, ends, coefficients)

    def __call__(self, points: Floats) -> Floats:
        return _terms((points - self.centre) @ self.axes, self.ends) @ self.coefficients

    @property
    def linear(self) -> Floats:
        """What a small step at the centre is multiplied by, from the right."""
        return self.axes @ self.coefficients[1:4]


def _terms(places: Floats, ends: tuple[float, float]) -> Floats:
    along = places[:, :1].clip(*ends)  # beyond the last nucleus, nothing says how the body bends
    return np.hstack([np.ones_like(along), places, along**2, along * places[:, 1:]])
