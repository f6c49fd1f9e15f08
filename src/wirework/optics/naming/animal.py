"""The animal to be named, and what its nuclei would look like if the atlas said nothing about them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from wirework.arrays import Floats
from wirework.optics.naming.frames import girth, straighten
from wirework.optics.naming.modes import colour_levels

_POSITION_BLUR, _COLOUR_BLUR = 0.8, 0.6  # in girths; in levels


class Animal(NamedTuple):
    positions: Floats  # straightened
    log_crowding: Floats  # the density of a stray nucleus, per µm³, where each lies
    levels: Floats | None  # of colour; a row of NaN where unknown
    log_commonness: Floats  # the density of a stray nucleus's colour


def animal_of(positions: Floats, colours: Floats | None) -> Animal:
    straight = straighten(positions)
    crowding = _log_density(straight, _POSITION_BLUR * girth(straight))
    commonness = np.zeros(len(positions))
    if colours is None:
        return Animal(straight, crowding, None, commonness)
    levels = colour_levels(colours)
    known = np.isfinite(levels[:, 0])
    commonness[known] = _log_density(levels[known], _COLOUR_BLUR)
    return Animal(straight, crowding, levels, commonness)


def _log_density(points: Floats, blur: float) -> Floats:
    near = np.exp(-cdist(points, points, "sqeuclidean") / (2 * blur**2))
    density: Floats = np.log(near.mean(1) / (2 * np.pi * blur**2) ** 1.5)
    return density
