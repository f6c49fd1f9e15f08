"""Equations 9 to 11: how often counting noise and neighbours hide whether a synapse carries a marker."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from wirework.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Neighbourhoods:
    """Synapses, and the others whose centres lie within the resolution of each."""

    areas_um2: Floats
    owners: Indices
    neighbour_areas_um2: Floats
    ranks: Floats
    """From 0 to 1. Labelling a share of the synapses keeps the neighbours that rank below it."""

    def kept(self, share: float) -> Mask:
        return self.ranks < share

    def summed(self, values: Floats) -> Floats:
        return np.bincount(self.owners, values, len(self.areas_um2)).astype(np.float64)

    def signal_to_noise(self, fluorophores_per_um2: float, rate: float, share: float = 1.0) -> Floats:
        """ac / S, where S² = ac + A c + E c². The labelled area nearby has mean A and variance E."""
        own, others = (fluorophores_per_um2 * areas for areas in (self.areas_um2, self.neighbour_areas_um2))
        nearby = self.summed(self.kept(share) * (rate * others + rate * (1 - rate) * others**2))
        return np.asarray(own / np.sqrt(own + nearby))

    def error(self, fluorophores_per_um2: float, rate: float, share: float = 1.0) -> float:
        """Equation 10: the mean chance that the noise exceeds the synapse's own signal, either way."""
        return float(erfc(self.signal_to_noise(fluorophores_per_um2, rate, share) / math.sqrt(2)).mean())

    def largest_share(self, fluorophores_per_um2: float, rate: float, wanted: float) -> float:
        """Of the synapses, that can be labelled with an error of at most `wanted`."""
        low, high = 0.0, 1.0
        if self.error(fluorophores_per_um2, rate) <= wanted:
            return high
        for _ in range(16):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if self.error(fluorophores_per_um2, rate, middle) <= wanted else (low, middle)
            )
        return low

    def sampled_errors(
        self, fluorophores_per_um2: float, rate: float, rng: np.random.Generator
    ) -> tuple[float, float]:
        """By drawing labels and molecules: equation 10's event, and the errors of a real decision.

        The decision knows the synapse's area and its neighbours' mean light, and sets its threshold
        halfway. It so errs when the noise exceeds half the signal, not the whole.
        """
        own, others = (fluorophores_per_um2 * areas for areas in (self.areas_um2, self.neighbour_areas_um2))
        stray = rng.poisson(self.summed(others * (rng.random(len(others)) < rate))) - self.summed(
            rate * others
        )
        counted, carried = rng.poisson(own), rng.random(len(own)) < rate
        misread = (counted * carried + stray > own / 2) != carried
        return float((np.abs(counted - own + stray) >= own).mean()), float(misread.mean())
