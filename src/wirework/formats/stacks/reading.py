"""Open a TIFF as a stack that stays on disk."""

import math
from pathlib import Path
from typing import Any

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.formats.stacks.axes import settle_axes
from wirework.formats.stacks.metadata import Stated, stated_in
from wirework.formats.stacks.pages import TiffVoxels, opened
from wirework.formats.stacks.stack import Stack

MOST_VOXELS = 10**11  # of one channel
MOST_CHANNELS = 1_000


def read_stack(
    path: StrPath,
    *,
    pixel_size_um: float | None = None,
    z_step_um: float | None = None,
    axes: str | None = None,
    channel_count: int | None = None,
    frame: int | None = None,
    series: int | None = None,
) -> Stack:
    """Open an OME, ImageJ or plain TIFF. Its voxels are read later, a block at a time.

    The sizes and `axes` replace what the file says. `channel_count` splits a plain run of pages into
    channels. `frame` and `series`, counted from 1, choose a time point and one image among several.
    """
    place, file = str(path), Path(path).expanduser().resolve()
    for flag, size in ("--pixel-size-um", pixel_size_um), ("--z-step-um", z_step_um):
        if size is not None and not 0 < size < math.inf:
            raise WireworkError(f"Cannot use {size:g} for {flag}. Give a length in µm, above 0.")
    if not file.is_file():
        found = "is a folder" if file.is_dir() else "does not exist"
        raise WireworkError(f"{place} {found}. Give a TIFF file.")
    with opened(file) as tiff:
        chosen = _series(place, tiff, series)
        first = tiff.series[chosen[0]]
        if first.dtype.kind not in "biuf":
            raise WireworkError(f"{place} holds values of type {first.dtype}. Save it as integers or floats.")
        if first.dataoffset is not None and first.dataoffset + first.nbytes > tiff.filehandle.size:
            raise ValueError("it ends before its last plane")
        accounts = [Stated(z_step_um, pixel_size_um, pixel_size_um), *stated_in(tiff, chosen[0])]
        shape, letters = (len(chosen), *first.shape), "I" + first.axes
        is_rgb = first.keyframe.photometric in (2, 6) and "S" in letters and not tiff.is_lsm
    if len(chosen) == 1:
        shape, letters = shape[1:], letters[1:]
    z, y, x = (next(filter(None, (getattr(said, f"{axis}_um") for said in accounts)), None) for axis in "zyx")
    dimensions, letters = settle_axes(
        place, shape, letters, given=axes, channel_count=channel_count, has_z=z is not None
    )
    frames = dimensions[letters.index("T")] if "T" in letters else 1
    remedy = "; if they are really z or channels, say so with --axes"
    voxels = TiffVoxels(file, chosen, dimensions, letters, _one_of(place, frames, frame, "frame", remedy))
    count, depth = voxels.shape[:2]
    if count > MOST_CHANNELS or math.prod(voxels.shape[1:]) > MOST_VOXELS:
        raise WireworkError(
            f"{place} is too large: the limits are {MOST_CHANNELS:,} channels of {MOST_VOXELS:,} voxels. "
            "Check --axes, or crop it."
        )
    lacking = {"pixel size": "--pixel-size-um"} if not (y or x) else {}
    lacking |= {"z step": "--z-step-um"} if depth > 1 and not z else {}
    if lacking:
        raise WireworkError(
            f"{place} does not state its {' or '.join(lacking)}. Give {' and '.join(lacking.values())} in µm."
        )
    names = next((said.channels for said in accounts if len(said.channels) == count), None)
    if names is None and is_rgb and count in (3, 4):
        names = ("red", "green", "blue", "alpha")[:count]
    height, width = y or x or 0.0, x or y or 0.0
    return Stack(voxels, voxel_size_um=(z or height, height, width), channels=names, name=place)


def _series(place: str, tiff: Any, wanted: int | None) -> tuple[int, ...]:
    """The series to read: one, or all if they are the planes of a file that was written page by page."""
    if not tiff.series:
        raise ValueError("it holds no image")
    numbers = [number for number, part in enumerate(tiff.series) if not part.keyframe.is_reduced] or [0]
    kinds = {(tiff.series[number].shape, tiff.series[number].dtype) for number in numbers}
    if wanted is None and len(kinds) == 1 and not tiff.is_ome:
        return tuple(numbers)
    return (numbers[_one_of(place, len(numbers), wanted, "series")],)


def _one_of(place: str, count: int, wanted: int | None, what: str, remedy: str = "") -> int:
    if (wanted is None and count > 1) or (wanted is not None and not 1 <= wanted <= count):
        things = {"frame": "time point", "series": "image"}[what] + "s" * (count > 1)
        raise WireworkError(
            f"{place} holds {count:,} {things}. Choose one with --{what}, counted from 1{remedy}."
        )
    return (wanted or 1) - 1
