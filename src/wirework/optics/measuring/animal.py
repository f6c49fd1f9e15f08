"""All that is read from one animal's stack, before any other animal is known."""

import base64
import io
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.formats.journal import Outcome
from wirework.formats.stacks.reading import read_stack
from wirework.formats.stacks.stack import Stack
from wirework.optics.markers import POSITION
from wirework.optics.measuring.channels import Asked, Roles, choose_roles
from wirework.optics.measuring.frame import Warp
from wirework.optics.measuring.nuclei import Nuclei, find_nuclei
from wirework.optics.measuring.puncta import find_puncta
from wirework.optics.naming.atlas import Atlas
from wirework.optics.naming.identifying import identify
from wirework.optics.naming.nuclei import COLOURS

_LEAST_PLANES = 3
_FEWEST_NUCLEI = 8
_MOST_NUCLEI_PER_CELL = 4
_LEAST_PROBABILITY = 1e-4


@dataclass(frozen=True)
class Recipe:
    """Everything besides the file that a reading depends on."""

    atlas: Atlas
    channels: Asked
    mirrored: bool
    nucleus_diameter_um: float
    threshold: float | None
    opening: dict[str, Any]
    """The arguments of `read_stack`."""

    def open(self, path: Path) -> tuple[Stack, Roles]:
        stack = read_stack(path, **self.opening)
        roles = choose_roles(stack, self.channels)
        if stack.shape[0] < _LEAST_PLANES:
            raise WireworkError(f"{path} is not a 3D stack, which naming nuclei needs. Check --axes.")
        return stack, roles


@dataclass(frozen=True)
class Animal:
    """If its nuclei could not be named, `failure` says why, and it has no names and no puncta."""

    channels: dict[str, list[str]]
    """Their names, by role."""
    nuclei_um: Floats
    """Nuclei × (z, y, x)."""
    colours: Floats
    tags: Floats
    """Nuclei × channels, those of pre first."""
    names: Floats
    """A row for each name that a nucleus may have: the nucleus, the atlas's cell, and the probability."""
    pose_probability: float
    puncta_um: Floats
    puncta_in_atlas_um: Floats
    """Puncta × (x, y, z)."""
    puncta_codes: Floats
    failure: str = ""
    warnings: tuple[str, ...] = ()

    def probabilities(self, cells: int) -> Floats:
        """Nuclei × cells."""
        table = np.zeros((len(self.nuclei_um), cells))
        table[tuple(self.names[:, :2].astype(np.intp).T)] = self.names[:, 2]
        return table

    def to_outcome(self) -> Outcome:
        """The arrays are packed: as lists of numbers, those of many animals would not fit in memory."""
        arrays: dict[str, Any] = {
            name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        np.savez_compressed(packed := io.BytesIO(), **arrays)
        rest = {name: each for name, each in vars(self).items() if name not in arrays}
        return rest | {"arrays": base64.b64encode(packed.getvalue()).decode("ascii")}

    @classmethod
    def from_outcome(cls, outcome: Outcome) -> Self | None:
        """None if it was damaged."""
        try:
            values: dict[str, Any] = dict(outcome, warnings=tuple(outcome["warnings"]))
            values |= np.load(io.BytesIO(base64.b64decode(values.pop("arrays"))), allow_pickle=False)
            return cls(**values)
        except (ValueError, TypeError, KeyError, EOFError, BadZipFile, zlib.error):
            return None


def read_animal(path: Path, recipe: Recipe) -> Animal:
    stack, roles = recipe.open(path)
    nuclei = find_nuclei(stack, roles, recipe.nucleus_diameter_um, len(recipe.atlas.cells))
    channels = {role: [stack.channels[place] for place in places] for role, places in vars(roles).items()}
    seen = channels, nuclei.positions_um.round(3), nuclei.colours.round(4), nuclei.tags.round(5)
    try:
        probabilities, pose_probability = _name(nuclei, recipe)
    except WireworkError as error:
        none = np.empty((0, 3))
        return Animal(*seen, none, 0.0, none, none, np.empty((0, 2)), str(error))
    possible = probabilities >= _LEAST_PROBABILITY
    names = np.column_stack([np.argwhere(possible), probabilities[possible].round(5)])
    likeliest = recipe.atlas.positions_um[probabilities.argmax(axis=1)]
    to_atlas = Warp.fit(nuclei.positions_um, likeliest, probabilities.max(axis=1) + 1e-6)
    puncta, codes = find_puncta(
        stack, roles, nuclei.positions_um, recipe.nucleus_diameter_um, recipe.threshold
    )
    return Animal(
        *seen, names, pose_probability, puncta.round(3), to_atlas(puncta).round(3), codes.astype(np.float64)
    )


def _name(nuclei: Nuclei, recipe: Recipe) -> tuple[Floats, float]:
    found, cells = len(nuclei.positions_um), len(recipe.atlas.cells)
    if found < _FEWEST_NUCLEI:
        raise WireworkError(f"Its nuclei are too few to name: {found}.")
    if found > _MOST_NUCLEI_PER_CELL * cells:
        raise WireworkError(
            f"It shows {found:,} nuclei, and the atlas has {cells:,}. "
            "Check --nucleus-diameter-um and the pixel size."
        )
    columns = POSITION + COLOURS[: nuclei.colours.shape[1]]
    table = pd.DataFrame(np.hstack([nuclei.positions_um, nuclei.colours]), columns=columns)
    naming = identify(table, recipe.atlas, mirrored=recipe.mirrored)
    return np.asarray(naming.probabilities, np.float64), float(naming.pose_probability)
