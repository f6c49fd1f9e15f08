"""Newton steps of a regression with one row per pair."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.model.design import blocks
from wirework.threads import in_parts

_BLOCK_PAIRS = 4096
_FIRST_SCALE = 0.15  # of the coefficients of standardised features
_TAILS = 2.0  # degrees of freedom of their Student distribution
_ROUNDS = 8


@dataclass(frozen=True)
class Coefficients:
    mean: Floats
    covariance: Floats


@dataclass(frozen=True)
class Quadratic:
    """A log likelihood of coefficients `c`: `right @ c − c @ hessian @ c / 2`."""

    hessian: Floats
    right: Floats

    def given(self, direction: Floats, value: float, variance: float) -> "Quadratic":
        """With a measurement of `direction @ c` added."""
        weighted = direction.astype(np.float64) / variance
        return Quadratic(self.hessian + np.outer(weighted, direction), self.right + weighted * value)

    def solve(self, shrunk: slice) -> Coefficients:
        """The `shrunk` coefficients have heavy tails about zero, on a scale that is learned.

        So features that predict nothing cost next to nothing, and a strong one is not held back.
        """
        ridge = np.zeros(len(self.right))
        ridge[shrunk] = _FIRST_SCALE**-2
        for _ in range(_ROUNDS):
            covariance = np.linalg.inv(self.hessian + np.diag(ridge))
            mean = covariance @ self.right
            square_scale = (len(ridge[shrunk]) + 2) / (ridge.sum() + 2 * _FIRST_SCALE**-2)
            ridge[shrunk] = (_TAILS + 1) / (_TAILS * square_scale + mean**2 + covariance.diagonal())[shrunk]
        return Coefficients(mean, covariance)


def weighted_gram(table: Floats, weights: Floats) -> Floats:
    """Of the rows of `table`, which is features × pairs."""

    def of_part(part: slice) -> Floats:
        total = np.zeros((len(table), len(table)))
        for block in blocks(part, _BLOCK_PAIRS):
            total += (table[:, block] * weights[block]) @ table[:, block].T
        return total

    return np.asarray(np.sum(in_parts(of_part, len(weights), 2.0 * table.size * len(table)), axis=0))
