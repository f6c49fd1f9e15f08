"""Propose where a profile lies in another section."""

import numpy as np

from wirework.tracing import values
from wirework.tracing.images import following
from wirework.tracing.images.affines import frame, matrix_of, moved, rigid
from wirework.tracing.images.registration import clear_shift
from wirework.tracing.images.tiles import Tiles
from wirework.tracing.records import Section

_USUAL_PIXEL_NM = 4.0
_WIDER, _WIDE_SIDE = 4, 128


def propose(
    tiles: Tiles, section: Section | int, x: float, y: float, target: Section | int, *, centre: bool = True
) -> tuple[float, float]:
    """Where the profile at the raw pixel (x, y) of `section` lies in `target`, in that one's raw pixels.

    Without `centre`, the place follows the tissue and is not drawn into a profile, as suits a synapse.
    Where the pictures give no clue, it is the same place in the aligned view.
    """
    x, y = values.real(x, "x"), values.real(y, "y")
    section, target = tiles._section(section), tiles._section(target)
    sizes = {row.id: row.pixel_size_nm for row in tiles.project.series()}
    pixel_nm, target_nm = sizes[section.series], sizes[target.series]
    zoom = pixel_nm / target_nm if pixel_nm and target_nm else 1.0
    step = max(following.PIXEL_NM / (pixel_nm or _USUAL_PIXEL_NM), 1.0)
    source, pyramid = tiles._pyramid(section), tiles._pyramid(target)
    across = np.linalg.inv(matrix_of(target)) @ np.diag([zoom, zoom, 1]) @ matrix_of(section)

    # Large sections stretch, so one alignment can be off here by more than a profile's width.
    wide = frame(x, y, _WIDER * step, _WIDE_SIDE)
    dx, dy = clear_shift(source.patch(wide, _WIDE_SIDE), pyramid.patch(across @ wide, _WIDE_SIDE))
    if max(abs(dx), abs(dy)) > 1:
        across = across @ rigid(dx * _WIDER * step, dy * _WIDER * step)

    side = 2 * following.REACH + 1
    near = frame(x, y, step, side)
    place = following.follow(source.patch(near, side), pyramid.patch(across @ near, side), centre=centre)
    (x, y), (width, height) = moved(across @ near, *place), pyramid.size
    return min(max(x, 0.0), width - 1.0), min(max(y, 0.0), height - 1.0)
