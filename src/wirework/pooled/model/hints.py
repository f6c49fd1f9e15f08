"""What is known of the pairs before the trials, as an estimator sees it. How far to trust it is learned."""

from dataclasses import dataclass, replace

import numpy as np

from wirework.arrays import Floats, Indices

FEATURES_OF_TYPES = 3


@dataclass(frozen=True)
class Hint:
    """One source of knowledge. Only those with a `name` are reported on."""

    name: str
    fixed: tuple[Floats, ...] = ()
    """Pre × post arrays that may predict the weights."""
    types: tuple[Indices, Indices] | None = None
    """A number for the type of each pre cell and of each post cell. Cells of a type may wire alike."""
    ranks: tuple[int, ...] = ()
    """The weights may be near a matrix of one of these ranks."""

    @property
    def n_features(self) -> int:
        return len(self.fixed) + FEATURES_OF_TYPES * (self.types is not None) + len(self.ranks)

    def among(self, rows: Indices, columns: Indices) -> "Hint":
        types = None if self.types is None else (self.types[0][rows], self.types[1][columns])
        return replace(self, fixed=tuple(each[np.ix_(rows, columns)] for each in self.fixed), types=types)

    def transposed(self) -> "Hint":
        types = None if self.types is None else (self.types[1], self.types[0])
        return replace(self, fixed=tuple(each.T for each in self.fixed), types=types)


@dataclass(frozen=True)
class Trust:
    """What the trials made of a hint."""

    log_factor: float
    """How far it raises the log odds of the connections found, against those of all pairs."""
    chi_squared: float
    """Of its coefficients against zero, with `terms` degrees of freedom."""
    terms: float
