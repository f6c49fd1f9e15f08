"""Propose where a profile lies in another section."""

import numpy as np

from wirework.tracing import values
from wirework.tracing.images import following
from wirework.tracing.images.affines import matrix_of, moved, rigid
from wirework.tracing.images.tiles import Tiles
from wirework.tracing.records import Section

_USUAL_PIXEL_NM = 4.0


def propose(
    tiles: Tiles, section: Section | int, x: float, y: float, target: Section | int, *, centre: bool = True
) -> tuple[float, float]:
    """Where the profile at the raw pixel (x, y) of `section` lies in `target`, in that one's raw pixels.

    Without `centre`, the place follows the tissue and is not drawn into a profile, as suits a synapse.
    Where the pictures give no clue, it is the same place in the aligned view.
    """
    x, y = values.real(x, "x"), values.real(y, "y")
    section, target = tiles._section(section), tiles._section(target)
    pixel_nm = next(row.pixel_size_nm for row in tiles.project.series() if row.id == section.series)
    step = max(following.PIXEL_NM / (pixel_nm or _USUAL_PIXEL_NM), 1.0)
    here = rigid(x, y) @ np.diag([step, step, 1]) @ rigid(-following.REACH, -following.REACH)
    there = np.linalg.inv(matrix_of(target)) @ matrix_of(section) @ here
    pyramid = tiles._pyramid(target)
    side = 2 * following.REACH + 1
    place = following.follow(
        tiles._pyramid(section).patch(here, side), pyramid.patch(there, side), centre=centre
    )
    x, y = moved(there, *place)
    return min(max(x, 0.0), pyramid.layout.width - 1.0), min(max(y, 0.0), pyramid.layout.height - 1.0)
