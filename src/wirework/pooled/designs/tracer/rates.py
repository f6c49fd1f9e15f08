"""How a tracer errs, learned from the same trials."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats

TRANSFERS = np.array([0.0, 0.25, 0.45, 0.65, 0.85, 1.0])
"""The chances with which a pair may pass the tracer on. Only an unconnected pair has the first."""

_FIRST_MASSES = np.array([0.04, 0.06, 0.1, 0.2, 0.6])
_PSEUDO_EDGES = 3.0
_LEAST, _MOST_MISSED, _MOST_STRAY = 1e-5, 0.9, 0.45
_LEAST_CONTRAST = 0.05  # by which a reached cell is likelier lit than another, lest the two swap roles
_STEPS = 6


@dataclass(frozen=True)
class Rates:
    unseen: float
    """The chance that a cell which the tracer reached is recorded as dark."""
    stray: float
    """The chance that a cell which it did not reach is recorded as lit."""
    masses: Floats
    """The share of the connections that have each of `TRANSFERS[1:]`."""

    @classmethod
    def first(cls, share_lit: float) -> "Rates":
        return cls(0.15, min(max(0.1 * share_lit, _LEAST), _MOST_STRAY), _FIRST_MASSES)

    @property
    def transfer(self) -> float:
        return float(self.masses @ TRANSFERS[1:])

    @property
    def missed(self) -> float:
        """The chance that a cell connected to one starter stays dark, for either reason."""
        return float(1 - self.lit(np.array(1 - self.transfer)))

    def lit(self, unreached: Floats) -> Floats:
        return np.asarray(self.stray * unreached + (1 - self.unseen) * (1 - unreached))

    def learned(self, of_lit: Floats, of_dark: Floats, likelihood: Floats, odds: Floats) -> "Rates":
        """Steps of expectation maximisation.

        `of_lit` and `of_dark` are the chances that the lit and the dark cells were not reached, by
        the other trials. `likelihood` is pairs × `TRANSFERS`, and `odds` are the pairs' prior odds.
        """
        unseen, stray, masses = self.unseen, self.stray, self.masses
        if_absent, if_present = likelihood[:, 0] / odds + np.float32(1e-30), likelihood[:, 1:].copy()
        for _ in range(_STEPS):
            strays = float(np.sum(stray * of_lit / (stray * of_lit + (1 - unseen) * (1 - of_lit))))
            misses = unseen * (1 - of_dark)
            lost = float(np.sum(misses / (misses + (1 - stray) * of_dark)))
            stray = min(max((strays + 0.1) / (strays + len(of_dark) - lost + 2), _LEAST), _MOST_STRAY)
            unseen = max((lost + 0.2) / (lost + len(of_lit) - strays + 2), _LEAST)
            unseen = min(unseen, _MOST_MISSED, 1 - stray - _LEAST_CONTRAST)
            counts = masses * ((1 / (if_absent + if_present @ masses.astype(np.float32))) @ if_present)
            masses = (counts + _PSEUDO_EDGES * _FIRST_MASSES) / (counts.sum() + _PSEUDO_EDGES)
        return Rates(unseen, stray, masses)
