"""Name one animal's nuclei."""

import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.special import softmax

from wirework.arrays import Floats
from wirework.errors import WireworkError, WireworkWarning
from wirework.optics.naming.animal import Animal, animal_of
from wirework.optics.naming.atlas import Atlas
from wirework.optics.naming.fitting import Fit
from wirework.optics.naming.nuclei import nuclei_of
from wirework.optics.naming.poses import search
from wirework.optics.naming.starts import Starts, any_pose, any_roll
from wirework.optics.naming.superposing import MIRROR
from wirework.parallel import Workers
from wirework.progress import Progress
from wirework.threads import own_threads

# How many poses go on, and the sharpness of each step that they then take. It stays under 1 because
# belief propagation is too sure of itself.
_STAGES = (12, (0.6, 0.7, 0.8, 0.8)), (5, (0.8,) * 5), (3, (0.85,) * 6)
_MIRROR_STAGES = (2, (0.6, 0.7, 0.8, 0.8)), (1, (0.8, 0.8, 0.85, 0.85, 0.85))
_SCORE_SD = 4.0
# What the best pose scores on a cloud that has nothing to do with the atlas, less a benefit of the doubt.
_CHANCE_SCORE_PER_NUCLEUS, _CHANCE_SCORE = -0.1, -3.0
_MIRROR_MARGIN = 15.0
_SURE_POSE = 0.9
_USUAL_SCALES = 0.5, 2.0


@dataclass(frozen=True, eq=False, repr=False)
class Naming:
    """`table` is the table that was given, with each nucleus's `name` and the `probability` that it is right.

    `probabilities` is nuclei × `cells`. What a row lacks of 1 is the chance that the nucleus is no cell of
    the atlas; what a column lacks, that the cell is not among the nuclei. They include the doubt about
    which way round the animal lies, whose share is 1 − `pose_probability`.
    """

    table: pd.DataFrame
    cells: tuple[str, ...]
    probabilities: Floats
    pose_probability: float
    warnings: tuple[str, ...]
    _aligned: Floats  # the nuclei in the atlas's frame
    _settings: dict[str, object]
    _seconds: float

    def __repr__(self) -> str:
        return f"<Naming of {len(self.table):,} nuclei, about {self.table['probability'].sum():,.0f} right>"


def identify(nuclei: pd.DataFrame, atlas: Atlas, *, mirrored: bool = False) -> Naming:
    """Name the nuclei of one animal, which may lie in any pose, lack some cells and have extra ones.

    The table has the columns `x_um`, `y_um` and `z_um`, and may have `red`, `green` and `blue`. Names that it
    already has are not used, and move to `given_name`. `mirrored` says that it is the atlas's mirror image.
    """
    naming = naming_of(nuclei, atlas, mirrored)
    for text in naming.warnings:
        warnings.warn(text, WireworkWarning, stacklevel=2)
    return naming


def identify_all(
    tables: Mapping[str, pd.DataFrame],
    atlas: Atlas,
    mirrored: bool,
    scheduler: str | None,
    progress: Progress,
) -> list[Naming]:
    for place, table in tables.items():
        nuclei_of(table, place)  # so that the last is not refused after the rest are done
    with Workers(scheduler) as workers:
        namings = workers.map(
            lambda table: naming_of(table, atlas, mirrored), list(tables.values()), progress, "Animal"
        )
    for place, naming in zip(tables, namings, strict=True):
        for text in naming.warnings:
            warnings.warn(f"{place}: {text}", WireworkWarning, stacklevel=2)
    return namings


def naming_of(table: pd.DataFrame, atlas: Atlas, mirrored: bool) -> Naming:
    if not isinstance(atlas, Atlas):
        raise WireworkError("`atlas` is not an Atlas. To read a file, call read_atlas.")
    started, nuclei = time.perf_counter(), nuclei_of(table, "The table")
    with own_threads():
        colours = nuclei.colours if atlas.has_colours else None
        animal = animal_of(nuclei.positions * (MIRROR if mirrored else 1), colours)
        fits = _best_fits(animal, atlas, any_pose(animal.positions, atlas._shape.means), _STAGES)
        other_hand = _mirror_gain(animal, atlas, fits[0]) > _MIRROR_MARGIN
    chance = _CHANCE_SCORE + _CHANCE_SCORE_PER_NUCLEUS * len(table)
    shares = softmax(np.array([*(fit.score for fit in fits), chance]) / _SCORE_SD)[:-1]
    probabilities = np.tensordot(shares, [fit.probabilities for fit in fits], 1)
    probabilities += (1 - shares.sum()).clip(0) / max(probabilities.shape)
    pose = min(float(shares @ [fit.lies_like(fits[0]) for fit in fits]), 1.0)
    return Naming(
        _with_names(table, any(nuclei.names), probabilities, atlas),
        atlas.cells,
        probabilities,
        pose,
        tuple(_doubts(fits[0], pose, other_hand, mirrored, atlas.has_colours and colours is None)),
        fits[0].positions,
        {"mirrored": mirrored, "colours_used": colours is not None},
        time.perf_counter() - started,
    )


def _mirror_gain(animal: Animal, atlas: Atlas, best: Fit) -> float:
    """How much better the animal's mirror image fits."""
    image = animal._replace(positions=animal.positions * MIRROR)
    starts = any_roll(best.positions * MIRROR, best.scale)
    return _best_fits(image, atlas, starts, _MIRROR_STAGES)[0].score - best.score


def _best_fits(
    animal: Animal, atlas: Atlas, starts: Starts, stages: Sequence[tuple[int, Sequence[float]]]
) -> list[Fit]:
    fits = [Fit(animal, atlas, pose) for pose in search(animal, atlas, starts, stages[0][0])]
    for count, steps in stages:
        fits = fits[:count]
        for fit in fits:
            for sharpness in steps:
                fit.step(sharpness)
        fits.sort(key=lambda fit: -fit.score)
    return fits


def _with_names(table: pd.DataFrame, had_names: bool, probabilities: Floats, atlas: Atlas) -> pd.DataFrame:
    """No name is used twice, and as many as can be are expected to be right."""
    rows, columns = linear_sum_assignment(probabilities, maximize=True)
    names, chances = np.full(len(table), "", object), np.zeros(len(table))
    names[rows], chances[rows] = np.array(atlas.cells, object)[columns], probabilities[rows, columns]
    kept = {"given_name": table["name"]} if had_names and "given_name" not in table else {}
    return table.assign(name=names, probability=chances.round(4), **kept)


def _doubts(best: Fit, pose: float, other_hand: bool, mirrored: bool, lacks_colours: bool) -> Iterator[str]:
    if other_hand:
        yield (
            "The mirror image fits the atlas better, so left and right may be swapped. Check the direction "
            f"of z, and try {'without' if mirrored else 'with'} --mirrored."
        )
    elif pose < _SURE_POSE:
        yield (
            "The nuclei fit the atlas in no one clear pose, so the names are doubtful. Check the voxel size, "
            "and that the table and the atlas are of the same part of the animal."
        )
    elif not _USUAL_SCALES[0] < best.scale < _USUAL_SCALES[1]:
        yield f"The animal is {1 / best.scale:.2g} times the atlas's size. Check that both are in µm."
    if lacks_colours:
        yield "The nuclei have no colours, so they are named by position alone, which is less sure."
