"""The ways to run the experiment: one total per animal, counts by region, or counts by colour."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from wirework.connectome import Connectome
from wirework.pooled.planning import measures
from wirework.pooled.planning.miniature import (
    USUAL_EFFICIENCY,
    affordable_animals,
    miniature_of,
    stand_in_noise,
)
from wirework.pooled.planning.sweeps.runner import Job
from wirework.pooled.planning.sweeps.runs import Colours, Noise, Run
from wirework.pooled.planning.theory import Theory

_REGION_SWEEPS = 60  # a noisy region may take hundreds to settle, and gains next to nothing by them
_FEWEST_ANIMALS = 10
_FEWEST_COLOURED_ANIMALS, _MOST_COLOURED_ANIMALS = 4, 400  # with under 4, the uncertainties are unreliable
_FEWEST_SIMULATED_COLOURS = 8


@dataclass(frozen=True)
class Approach:
    name: str
    job: Job
    """What is simulated, but for its animals and seed."""
    theory: Callable[[float], float]
    """The animals that an r² should need in what is simulated."""
    real_theory: Callable[[float], float]
    extrapolated: bool
    efficiency: float
    fewest: int
    most: float
    """Animals past which a simulation takes too long."""

    def in_reality(self, animals: float, r2: float) -> float:
        """The animals that give the real circuit the `r2` that these gave in the simulation."""
        return animals * self.real_theory(r2) / self.theory(r2) if self.extrapolated else animals


class Circuit:
    def __init__(self, wiring: Connectome, noise: Noise, seed: int) -> None:
        self.wiring, self.noise, self.theory = wiring, noise, Theory(wiring.chemical)
        self.simulated = miniature_of(wiring, self.theory, np.random.default_rng([seed, 3]))
        self._small = self.theory if self.simulated is wiring else Theory(self.simulated.chemical)

    def by_total(self, rate: float, r2: float, *, thrift: float = 1.0) -> Approach:
        most = affordable_animals(self._small.pairs)
        noise = stand_in_noise(self.theory, self._small, self.noise, rate, r2, most / thrift)
        return Approach(
            name="one total",
            job=Job(
                self.simulated, Run(animals=_FEWEST_ANIMALS, rate=rate, noise=noise), measures.measure_total
            ),
            theory=partial(self._small.animals, noise=noise, rate=rate),
            real_theory=partial(self.theory.animals, noise=self.noise, rate=rate),
            extrapolated=noise is not self.noise,
            efficiency=USUAL_EFFICIENCY,
            fewest=_FEWEST_ANIMALS,
            most=2 * most,
        )

    @cached_property
    def _crowded(self) -> tuple[Theory, Theory]:
        real, small = (
            Theory(each.chemical, max(measures.CROWDED_SHARE, 1 / each.chemical.nnz))
            for each in (self.wiring, self.simulated)
        )
        return real, real if self.simulated is self.wiring else small

    def by_region(self, rates: tuple[float, ...], r2: float) -> Approach:
        """At the rate that theory prefers. The regions' additive noises add up to that of the total."""
        (real, small), most = self._crowded, affordable_animals(self._small.pairs) / 8
        own = replace(self.noise, additive_noise=self.noise.additive_noise / math.sqrt(measures.REGIONS))
        rate = min(rates, key=lambda rate: real.animals(r2, own, rate))
        noise = stand_in_noise(real, small, own, rate, r2, most)
        run = Run(animals=_FEWEST_ANIMALS, rate=rate, noise=noise, max_iterations=_REGION_SWEEPS)
        return Approach(
            name=f"{measures.REGIONS} regions",
            job=Job(self.simulated, run, measures.measure_crowded_regions),
            theory=partial(small.animals, noise=noise, rate=rate),
            real_theory=partial(real.animals, noise=own, rate=rate),
            extrapolated=noise is not own,
            efficiency=1.0,
            fewest=_FEWEST_ANIMALS,
            most=4 * most,
        )

    def by_colour(self, colours: Colours) -> Approach:
        """A miniature gets fewer colours, so that its pairs of codes are about as crowded."""
        fewer = 2 * round(math.log(self.theory.edges / self._small.edges, 4))
        shown = max(colours.colours - fewer, min(colours.colours, _FEWEST_SIMULATED_COLOURS))
        scatter = self.noise.variability + colours.missed + colours.misread
        run = Run(
            animals=1,
            noise=Noise(variability=self.noise.variability),
            colours=replace(colours, colours=shown),
        )
        return Approach(
            name=f"{colours.colours} colours",
            job=Job(self.simulated, run, measures.measure_colours),
            theory=partial(_coloured_animals, self._small, shown, scatter),
            real_theory=partial(_coloured_animals, self.theory, colours.colours, scatter),
            extrapolated=self.simulated is not self.wiring,
            efficiency=1.0,
            fewest=_FEWEST_COLOURED_ANIMALS,
            most=_MOST_COLOURED_ANIMALS,
        )


def _coloured_animals(theory: Theory, colours: int, scatter: float, r2: float) -> float:
    """Each pair of codes is one sum. However many there are, a connection's own count still scatters."""
    load = scatter * theory.total
    own_scatter = load / (theory.variance * max(1 - r2, 1 / (theory.total + 1) / 20))
    return theory.sums_needed(r2, load) / (2 ** (colours / 2) - 1) ** 2 + own_scatter + 1
