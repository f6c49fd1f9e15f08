"""How three numbers for each cell, its position or its colour, vary between animals.

An animal's values are `means + modes @ a + scatter`. The amounts `a` are standard normal and shared by
all its cells; the scatter is each cell's own, and heavy-tailed.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.special import gammaln

from wirework.arrays import Floats

TAILS = 5.0  # Student's degrees of freedom
_LOG_PEAK = gammaln((TAILS + 3) / 2) - gammaln(TAILS / 2) - 1.5 * np.log(TAILS * np.pi)


def inverses(matrices: Floats) -> tuple[Floats, Floats]:
    """Of a stack of 3 × 3 matrices, with their determinants. LAPACK is slow on so small ones."""
    once, twice = matrices[:, [1, 2, 0]], matrices[:, [2, 0, 1]]
    cofactors = once[..., [1, 2, 0]] * twice[..., [2, 0, 1]] - once[..., [2, 0, 1]] * twice[..., [1, 2, 0]]
    determinants = (matrices[:, 0] * cofactors[:, 0]).sum(1)
    return cofactors.mT / determinants[:, None, None], determinants


def trust(distances: Floats) -> Floats:
    """The weight that heavy tails leave to a value at this squared distance."""
    return (TAILS + 3) / (TAILS + distances)


class Expectation(NamedTuple):
    """Where each cell is expected."""

    means: Floats
    covariances: Floats

    def compare(self, values: Floats) -> tuple[Floats, Floats]:
        """The log density and the squared distance of each value under each cell."""
        precisions, determinants = inverses(self.covariances)
        pulled = (precisions @ self.means[..., None])[..., 0]
        squares = (values[:, :, None] * values[:, None]).reshape(-1, 9)
        left = np.column_stack([squares, -2 * values, np.ones(len(values))])
        right = np.column_stack([precisions.reshape(-1, 9), pulled, (pulled * self.means).sum(1)])
        distances = np.maximum(left @ right.T, 0)
        peaks = _LOG_PEAK - np.log(determinants) / 2
        return peaks - (TAILS + 3) / 2 * np.log(1 + distances / TAILS), distances


class Amounts(NamedTuple):
    mean: Floats
    covariance: Floats


@dataclass(frozen=True, eq=False)
class Spread:
    means: Floats  # cells × 3
    modes: Floats  # cells × 3 × modes
    scatter: Floats  # cells × 3 × 3

    @cached_property
    def precisions(self) -> Floats:
        return inverses(self.scatter)[0]

    @cached_property
    def _roots(self) -> Floats:
        return np.linalg.cholesky(self.precisions).mT

    @cached_property
    def _white_modes(self) -> Floats:
        return self._roots @ self.modes

    def unseen(self) -> Expectation:
        """In an animal of which nothing is known."""
        return Expectation(self.means, self.scatter + self.modes @ self.modes.mT)

    def amounts(self, values: Floats, weights: Floats) -> Amounts:
        """Given a value for each cell, which counts as `weights` observations."""
        roots, count = np.sqrt(weights)[:, None, None], self.modes.shape[2]
        design = (roots * self._white_modes).reshape(-1, count)
        targets = (roots * self._roots @ (values - self.means)[..., None]).ravel()
        factor = cho_factor(design.T @ design + np.eye(count), check_finite=False)
        covariance = cho_solve(factor, np.eye(count), check_finite=False)
        return Amounts(covariance @ (targets @ design), covariance)

    def doubt(self, amounts: Amounts) -> Floats:
        """The covariance of each cell's displacement by the modes."""
        flat = self.modes.reshape(-1, self.modes.shape[2])
        covariances: Floats = (flat @ amounts.covariance).reshape(self.modes.shape) @ self.modes.mT
        return covariances

    def from_others(self, values: Floats, weights: Floats, amounts: Amounts) -> Expectation:
        """Each cell as the other cells alone predict it, so that a wrong name cannot confirm itself."""
        doubt = self.doubt(amounts)
        own = doubt @ self.precisions * weights[:, None, None]
        undo = inverses(np.eye(3) - own)[0]
        moved = (self.modes @ amounts.mean)[..., None] - own @ (values - self.means)[..., None]
        return Expectation(self.means + (undo @ moved)[..., 0], self.scatter + undo @ doubt)
