"""From a stack of each animal to an experiment."""

import os
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from wirework.checks import check_positive
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.journal import Journal
from wirework.formats.output import StrPath
from wirework.formats.stacks.folders import stacks_by_name
from wirework.optics.decoding.channels import Channels
from wirework.optics.markers import POSITION
from wirework.optics.measuring import quality
from wirework.optics.measuring.animal import Animal, Recipe
from wirework.optics.measuring.batch import first_roles, read_animals
from wirework.optics.measuring.cell_lists import Cells, places_in
from wirework.optics.measuring.channels import Asked
from wirework.optics.measuring.cohort import Cohort
from wirework.optics.measuring.labels import best_names
from wirework.optics.measuring.nuclei import DIAMETER_UM
from wirework.optics.measuring.regions import checked_slices
from wirework.optics.measuring.tags import LEAST_SEPARATION
from wirework.optics.naming.atlas import Atlas
from wirework.optics.naming.nuclei import COLOURS, POSITIONS
from wirework.pooled.designs.colours import ColourExperiment
from wirework.pooled.model.experiment import Experiment
from wirework.progress import Progress, silent
from wirework.wording import counted, listed

_MOST_LISTED = 10
_COMMON = 0.2  # of the animals; a rarer warning, as of one that has no puncta, stays in the quality table


@dataclass(frozen=True, eq=False, repr=False)
class Measurement:
    """An experiment, and what it was made from."""

    experiment: Experiment | ColourExperiment
    quality: pd.DataFrame
    """A row per stack: its `status`, how well it was named, and the `reason` for any doubt."""
    cells: pd.DataFrame
    """A row per cell of the experiment: how well it was named, and what it is confused with."""
    nuclei: Mapping[str, pd.DataFrame]
    """By trial, a row per nucleus: its place, colours, `name` and `probability`, and `tag_<channel>`."""
    synapses: pd.DataFrame
    """A row per punctum of the experiment: its trial, and its place in the stack and in the atlas."""
    warnings: tuple[str, ...]
    settings: Mapping[str, object]
    seconds: float
    _files: Mapping[str, Path]
    _recipe: Recipe
    _cohort: Cohort

    def __repr__(self) -> str:
        return f"<Measurement: {len(self.experiment.trials):,} of {len(self.quality):,} animals used>"


def measure(
    stacks: StrPath | Sequence[StrPath],
    atlas: Atlas,
    *,
    nuclei: Channels | None = None,
    rgb: Channels | None = None,
    pre: Channels | None = None,
    post: Channels | None = None,
    puncta: Channels | None = None,
    cells: Cells | None = None,
    regions: int | Sequence[int] | None = None,
    best_guess: bool = False,
    mirrored: bool = False,
    nucleus_diameter_um: float = DIAMETER_UM,
    threshold: float | None = None,
    pixel_size_um: float | None = None,
    z_step_um: float | None = None,
    axes: str | None = None,
    channel_count: int | None = None,
    frame: int | None = None,
    series: int | None = None,
    resume: StrPath | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Measurement:
    """Find and name each animal's nuclei, read their tags, and count its puncta.

    `stacks` is a TIFF for each animal, or their folder. Channels that are left out are found by their
    names; `rgb` are those that colour the nuclei, to tell them apart.

    With one `pre` and one `post` channel, each label is the probability that the cell was tagged;
    with more, the experiment is colour-coded. `regions` cuts the atlas's x, y and z into so many slices.
    `pixel_size_um` to `series` are those of `read_stack`.

    Each animal is kept in the file `resume`, and is not read again unless its file or a setting has
    changed. `cells`, `regions` and `best_guess` may change freely.
    """
    started = time.perf_counter()
    if not isinstance(atlas, Atlas):
        raise WireworkError("`atlas` is not an Atlas. To read a file, call read_atlas.")
    check_positive("the nucleus's diameter", nucleus_diameter_um, most=50, unit="µm")
    if threshold is not None:
        check_positive("the threshold", threshold)
    chosen, slices = places_in(atlas.cells, cells), None if regions is None else checked_slices(regions)
    paths = [stacks] if isinstance(stacks, str | os.PathLike) else stacks
    files = stacks_by_name([Path(path).expanduser() for path in paths])
    opening = {"pixel_size_um": pixel_size_um, "z_step_um": z_step_um, "axes": axes}
    reading = opening | {"channel_count": channel_count, "frame": frame, "series": series}
    recipe = Recipe(
        atlas, Asked(nuclei, rgb, pre, post, puncta), mirrored, nucleus_diameter_um, threshold, reading
    )
    if first_roles(files, recipe).coded and slices is not None:
        raise WireworkError("Colour codes are not counted by region. Leave out --regions.")
    found = read_animals(files, recipe, Journal(resume), scheduler, progress)

    progress("Reading the tags", 0, None)
    rejected = quality.rejections(found)
    read = {trial: animal for trial, animal in found.items() if isinstance(animal, Animal)}
    if len(rejected) == len(found):
        trial, reason = next(iter(rejected.items()))
        raise WireworkError(
            f"No animal can be used. {trial}: {reason} Check the channels, the voxel size and the atlas."
        )
    cohort = Cohort(
        {trial: read[trial] for trial in read if trial not in rejected}, atlas.cells, chosen, slices
    )
    by_animal, by_cell = quality.quality_tables(found, rejected, cohort)
    experiment = cohort.experiment(best_guess=best_guess)
    doubts = tuple(_doubts(by_animal, cohort))
    for doubt in doubts:
        warnings.warn(doubt, WireworkWarning, stacklevel=2)
    settings = {
        "channels": next(iter(cohort.animals.values())).channels,
        "region_borders_um": cohort.grid and [cuts.round(3).tolist() for cuts in cohort.grid.borders],
        "best_guess": best_guess,
        "mirrored": mirrored,
        "nucleus_diameter_um": nucleus_diameter_um,
        "threshold": threshold,
    }
    tables = {trial: _nuclei_table(animal, cohort, trial) for trial, animal in read.items()}
    seconds = time.perf_counter() - started
    return Measurement(
        experiment,
        by_animal,
        by_cell,
        tables,
        cohort.synapses(),
        doubts,
        settings,
        seconds,
        files,
        recipe,
        cohort,
    )


def _nuclei_table(animal: Animal, cohort: Cohort, trial: str) -> pd.DataFrame:
    probabilities = animal.probabilities(len(cohort.known))
    rows, columns = best_names(probabilities)
    names, chances = np.full(len(probabilities), "", object), np.zeros(len(probabilities))
    names[rows], chances[rows] = np.array(cohort.known, object)[columns], probabilities[rows, columns]
    places = dict(zip(POSITION, animal.nuclei_um.T, strict=True))
    unread = np.full((len(names), len(cohort.tags)), np.nan)
    tagged = zip(_distinct(cohort.tag_names), cohort.tagged.get(trial, unread).round(4).T, strict=True)
    return pd.DataFrame(
        {axis: places[axis] for axis in POSITIONS}
        | dict(zip(COLOURS, animal.colours.T, strict=False))
        | {"name": names, "probability": chances.round(4)}
        | {f"tag_{channel}": values for channel, values in tagged}
    )


def _distinct(names: Sequence[str]) -> Sequence[str]:
    return names if len(set(names)) == len(names) else [f"{n}_{name}" for n, name in enumerate(names, 1)]


def _doubts(animals: pd.DataFrame, cohort: Cohort) -> Iterator[str]:
    for status, finding in (
        (quality.UNREADABLE, "Could not read {}"),
        (quality.LEFT_OUT, "Left out {} that could not be named"),
        (quality.DOUBTFUL, "Kept {} unlike the others"),
    ):
        if trials := animals["trial"][animals["status"] == status].tolist():
            stacks = counted(len(trials), "stack")
            yield f"{finding.format(stacks)}: {listed(trials)}. The quality table says why."
    for name, tags in zip(cohort.tag_names, cohort.tags, strict=True):
        if tags.separation < LEAST_SEPARATION:
            yield (
                f"In the channel {name}, the nuclei do not fall into a tagged and an untagged kind, so its "
                "labels cannot be trusted. Check that it is the right one."
            )
    if not any(len(animal.puncta_um) for animal in cohort.animals.values()):
        yield "No animal has any puncta. Check --puncta."
    notes = Counter(note for animal in cohort.animals.values() for note in animal.warnings)
    for note, count in notes.most_common(_MOST_LISTED):
        if count >= _COMMON * len(cohort.animals):
            yield f"In {count:,} of {counted(len(cohort.animals), 'animal')}: {note}"
