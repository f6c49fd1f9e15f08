"""The animals that go into an experiment, with what is learned from all of them together."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from wirework.arrays import Floats, Indices
from wirework.optics.codes import SIDES
from wirework.optics.markers import POSITION
from wirework.optics.measuring import labels
from wirework.optics.measuring.animal import Animal
from wirework.optics.measuring.regions import Grid
from wirework.optics.measuring.tags import read_tags
from wirework.pooled.designs.colours import ColourExperiment
from wirework.pooled.model.experiment import Experiment


class Cohort:
    """`chosen` are the places of the experiment's cells among the atlas's, which are `known`."""

    def __init__(
        self,
        animals: Mapping[str, Animal],
        known: Sequence[str],
        chosen: Indices,
        slices: Sequence[int] | None,
    ) -> None:
        self.animals, self.known, self.chosen = animals, known, chosen
        self.cells = [known[place] for place in chosen]
        channels = next(iter(animals.values())).channels
        self.pre, self.tag_names = len(channels["pre"]), channels["pre"] + channels["post"]
        self.tags = [
            read_tags([animal.tags[:, column] for animal in animals.values()])
            for column in range(len(self.tag_names))
        ]
        by_animal = zip(*(tags.probabilities for tags in self.tags), strict=True)
        self.tagged = dict(zip(animals, map(np.column_stack, by_animal), strict=True))
        """For each trial, nuclei × tags of probabilities."""
        self._puncta_um = np.vstack([animal.puncta_in_atlas_um for animal in animals.values()])
        self.grid = None if slices is None else Grid.through(self._puncta_um, slices)

    @property
    def coded(self) -> bool:
        return len(self.tags) > 2

    @cached_property
    def labels(self) -> Floats:
        """Tags × trials × cells: the probability that the cell carries the tag."""
        return self._labels(best_guess=False)

    def experiment(self, *, best_guess: bool) -> Experiment | ColourExperiment:
        if self.coded:
            return self._colour_experiment(best_guess)
        pre, post = self._labels(best_guess) > 0.5 if best_guess else self.labels.round(4)
        grid = self.grid or Grid([np.empty(0)])
        counts = [
            np.bincount(grid.regions_of(animal.puncta_in_atlas_um), minlength=len(grid.names))
            for animal in self.animals.values()
        ]
        return Experiment(
            pre=pre,
            post=post,
            signal=counts,
            pre_cells=self.cells,
            post_cells=self.cells,
            signal_columns=["puncta"] if self.grid is None else grid.names,
            trials=list(self.animals),
        )

    def synapses(self) -> pd.DataFrame:
        animals = self.animals.values()
        places = np.hstack([np.vstack([animal.puncta_um for animal in animals]), self._puncta_um])
        table = pd.DataFrame(places, columns=[*POSITION, *(f"atlas_{axis}_um" for axis in "xyz")])
        table.insert(0, "trial", np.repeat(list(self.animals), [len(animal.puncta_um) for animal in animals]))
        if self.coded:
            table[list(SIDES)] = np.vstack([animal.puncta_codes for animal in animals]).astype(np.int64)
        if self.grid is not None:
            table["region"] = np.array(self.grid.names)[self.grid.regions_of(self._puncta_um)]
        return table

    def names_and_tags(self, best_guess: bool) -> Iterator[tuple[Floats, Floats]]:
        """For each animal, nuclei × cells and nuclei × tags of probabilities, which a best guess rounds."""
        for animal, tagged in zip(self.animals.values(), self.tagged.values(), strict=True):
            names = animal.probabilities(len(self.known))
            if best_guess:
                names, tagged = labels.best_guess(names), tagged.round()
            yield names[:, self.chosen], tagged

    def _labels(self, best_guess: bool) -> Floats:
        named, *tagged = np.stack(
            [
                np.vstack([names.sum(axis=0), tags.T @ names])
                for names, tags in self.names_and_tags(best_guess)
            ],
            axis=1,
        )
        return np.array([labels.label_probabilities(each, named) for each in tagged])

    def _colour_experiment(self, best_guess: bool) -> ColourExperiment:
        codes, tallies = [], []
        for row, (animal, (names, tags)) in enumerate(
            zip(self.animals.values(), self.names_and_tags(best_guess), strict=True)
        ):
            sides, shown = np.hsplit(tags, [self.pre]), animal.puncta_codes.astype(np.int64)
            codes.append([labels.cell_codes(names, side) for side in sides])
            kept = labels.accountable(shown, codes[-1], [labels.codes_of(side) for side in sides])
            pairs, counts = np.unique(shown[kept], axis=0, return_counts=True)
            tallies.append(np.column_stack([np.full(len(pairs), row), pairs, counts]))
        pre, post = np.stack(codes, axis=1)
        return ColourExperiment(
            pre_codes=pre,
            post_codes=post,
            puncta=np.vstack(tallies),
            pre_cells=self.cells,
            post_cells=self.cells,
            trials=list(self.animals),
        )
