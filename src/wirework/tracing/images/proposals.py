"""Propose where a profile lies in another section."""

import math

import numpy as np
from scipy import ndimage

from wirework.tracing import values
from wirework.tracing.images import following
from wirework.tracing.images.affines import Matrix, matrix_of, moved, rigid
from wirework.tracing.images.pyramids import Grey, Pyramid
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
    place = following.follow(_patch(tiles._pyramid(section), here), _patch(pyramid, there), centre=centre)
    x, y = moved(there, *place)
    return min(max(x, 0.0), pyramid.layout.width - 1.0), min(max(y, 0.0), pyramid.layout.height - 1.0)


def _patch(pyramid: Pyramid, to_raw: Matrix) -> Grey:
    side = 2 * following.REACH + 1
    step = math.sqrt(abs(np.linalg.det(to_raw[:2, :2])))
    level = min(max(round(math.log2(step)), 0), pyramid.layout.levels - 1)
    to_level = rigid(-0.5, -0.5) @ np.diag([0.5**level, 0.5**level, 1]) @ to_raw
    corners = (to_level @ [[0, side, 0, side], [0, 0, side, side], [1, 1, 1, 1]])[:2]
    start = np.floor(corners.min(axis=1)) - 1
    width, height = np.minimum(np.ceil(corners.max(axis=1)) + 2 - start, 8 * side).astype(int)
    region = pyramid.region(level, int(start[0]), int(start[1]), int(width), int(height))
    to_region = rigid(-start[0], -start[1]) @ to_level
    patch: Grey = ndimage.affine_transform(
        region.T, to_region, output_shape=(side, side), order=1, cval=np.nan
    )
    return patch.T
