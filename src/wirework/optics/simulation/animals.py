"""Colour-coded animals of a known connectome, rendered one at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from wirework.connectome import Connectome
from wirework.optics.codes import with_puncta
from wirework.optics.maps.synapses import DENSITY_PER_UM3, DIAMETERS_UM, random_synapses
from wirework.optics.simulation.imaging import Imaging
from wirework.optics.simulation.tissue import Simulation, image_of
from wirework.pooled.designs.colours import ColourExperiment, simulate_colours


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedAnimals(Mapping[str, Simulation]):
    """Each animal's `Simulation` by its trial name, rendered whenever it is asked for."""

    codes: ColourExperiment
    """The cells' codes, with no puncta."""
    _connectome: Connectome
    _imaging: Imaging
    _colours: int
    _density_per_um3: float
    _diameters_um: tuple[float, float]
    _rate: float
    _seed: int

    def __len__(self) -> int:
        return len(self.codes.trials)

    def __iter__(self) -> Iterator[str]:
        return iter(self.codes.trials)

    def __contains__(self, trial: object) -> bool:
        return trial in self.codes.trials

    def __getitem__(self, trial: str) -> Simulation:
        if trial not in self:
            raise KeyError(trial)
        animal, cells = self.codes.trials.index(trial), np.array(self.codes.pre_cells)
        rng = np.random.default_rng([self._seed, animal + 1])
        edges = self._connectome.to_scipy(self.codes.pre_cells).tocoo()
        pre, post = (np.repeat(ends, edges.data.astype(np.intp)) for ends in (edges.row, edges.col))
        synapses = random_synapses(
            len(pre),
            density_per_um3=self._density_per_um3,
            diameters_um=self._diameters_um,
            seed=int(rng.integers(2**62)),
        )
        pre_colours = self._colours - self._colours // 2
        both = self.codes.pre_codes[animal, pre] | self.codes.post_codes[animal, post] << pre_colours
        carried = (both[:, None] >> np.arange(self._colours) & 1).astype(bool)
        made = image_of(synapses, carried, self._imaging, rng, {"rate": self._rate, "seed": self._seed})
        return replace(made, truth=made.truth.assign(pre=cells[pre], post=cells[post]))


def simulate_animals(
    connectome: Connectome,
    imaging: Imaging | None = None,
    *,
    animals: int,
    colours: int = 20,
    rate: float = 0.5,
    density_per_um3: float = DENSITY_PER_UM3,
    diameters_um: tuple[float, float] = DIAMETERS_UM,
    seed: int = 0,
) -> SimulatedAnimals:
    """Give each cell random colours in each animal, as `simulate_colours` does, and image its synapses.

    Every chemical synapse is a disc at a random place, drawn anew in each animal.
    """
    drawn = simulate_colours(connectome, animals=animals, colours=colours, rate=rate, seed=seed)
    codes = with_puncta(drawn, [])
    return SimulatedAnimals(
        codes, connectome, imaging or Imaging(), colours, density_per_um3, diameters_um, rate, seed
    )
