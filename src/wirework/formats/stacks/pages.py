"""A box of voxels from a TIFF's pages, decoding only the strips and tiles that it touches."""

import itertools
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray

from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Box
from wirework.memory import require_memory

_UNCHECKED_BYTES = 100e6


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The open file. Whatever goes wrong in it becomes a refusal that names it."""
    complaints: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            complaints.append(record.getMessage().rpartition("> ")[2])
        return False

    # tifffile logs a broken chain of pages and goes on with those before it.
    logger = logging.getLogger("tifffile")
    logger.addFilter(note)
    try:
        with tifffile.TiffFile(path) as tiff:
            yield tiff
        if broken := [text for text in complaints if "page" in text or "corrupted" in text]:
            raise ValueError(broken[0])
    except (WireworkError, FileNotFoundError, PermissionError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in a decoder
        raise WireworkError(
            f"{path} cannot be read as a TIFF ({error}). If it was cut short, copy it again. "
            "Export other formats as OME-TIFF, as Fiji's Bio-Formats does."
        ) from error
    finally:
        logger.removeFilter(note)


@dataclass(frozen=True)
class TiffVoxels:
    """The pages of `series`, one after another, are an array of shape `dimensions`."""

    path: Path
    series: tuple[int, ...]
    dimensions: tuple[int, ...]
    axes: str
    """A letter for each dimension: Z, Y, X, T, or C, which may occur more than once."""
    frame: int

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(math.prod(self._sizes(axis)) for axis in "CZYX")

    def read(self, channels: Sequence[int], box: Box) -> NDArray[Any]:
        spatial = [axis for axis in self.axes if axis in "ZYX"]
        order = [spatial.index(axis) for axis in "ZYX" if axis in spatial]
        size = [part.stop - part.start for part in box]
        with opened(self.path) as tiff:
            parts = [tiff.series[number] for number in self.series]
            found = np.empty((len(channels), *size), parts[0].dtype.newbyteorder("="))
            for place, channel in enumerate(channels):
                values = _read(parts, self.dimensions, self._ranges(channel, box))
                kept = [length for length, axis in zip(values.shape, self.axes, strict=True) if axis in "ZYX"]
                found[place] = values.reshape(kept).transpose(order).reshape(size)
        return found

    def _sizes(self, wanted: str) -> list[int]:
        return [size for size, axis in zip(self.dimensions, self.axes, strict=True) if axis == wanted]

    def _ranges(self, channel: int, box: Box) -> list[slice]:
        fixed = {"C": map(int, np.unravel_index(channel, self._sizes("C") or [1])), "T": iter([self.frame])}
        return [
            slice(start := next(fixed[axis]), start + 1) if axis in fixed else box["ZYX".index(axis)]
            for axis in self.axes
        ]


def _read(parts: Sequence[Any], dimensions: tuple[int, ...], ranges: list[slice]) -> NDArray[Any]:
    key = parts[0].keyframe
    split = next(axis for axis in range(len(dimensions) + 1) if math.prod(dimensions[axis:]) <= key.size)
    if math.prod(dimensions[split:]) != key.size:
        raise ValueError("its pages do not fit its stated shape")
    pages_per_part = parts[0].size // key.size
    found = np.empty([part.stop - part.start for part in ranges], parts[0].dtype)
    for offset in np.ndindex(*found.shape[:split]):
        index = [part.start + step for part, step in zip(ranges, offset, strict=False)]
        number = int(np.ravel_multi_index(index, dimensions[:split])) if split else 0
        part, number = divmod(number, pages_per_part)
        found[offset] = _from_page(parts[part], number, dimensions[split:], tuple(ranges[split:]))
    return found


def _from_page(series: Any, number: int, shape: tuple[int, ...], ranges: tuple[slice, ...]) -> NDArray[Any]:
    key = series.keyframe
    stored = np.dtype(key.parent.byteorder + series.dtype.char)
    if series.dataoffset is not None:  # ImageJ gives a file of over 4 GB only its first page
        file, start = key.parent.filehandle, series.dataoffset + number * key.nbytes
        return np.array(np.memmap(file.path, stored, "r", start, shape)[ranges])
    page = series[number]
    if page is None:
        raise ValueError(f"plane {number + 1} is missing, or is in another file that is missing")
    if page.keyframe.is_final:
        return np.array(
            np.memmap(page.parent.filehandle.path, stored, "r", page.dataoffsets[0], shape)[ranges]
        )
    wanted = iter(part for part, size in zip(ranges, shape, strict=True) if size > 1)
    if [size for size in key.shaped if size > 1] != [size for size in shape if size > 1]:
        _require(key.nbytes, page)
        return np.asarray(page.asarray()).reshape(shape)[ranges]
    within = [next(wanted) if size > 1 else slice(0, 1) for size in key.shaped]
    return _from_segments(page, within).reshape([part.stop - part.start for part in ranges])


def _from_segments(page: Any, ranges: list[slice]) -> NDArray[Any]:
    """`ranges` are of separate samples, depth, rows, columns and interleaved samples."""
    key = page.keyframe
    strip = 1, key.rowsperstrip, key.imagewidth
    extent = 1, *((key.tiledepth, key.tilelength, key.tilewidth) if key.is_tiled else strip)
    _require(2 * math.prod(extent) * key.shaped[-1] * key.dtype.itemsize, page)
    grid = [-(-size // step) for size, step in zip(key.shaped, extent, strict=False)]
    touched = [
        range(part.start // step, -(-part.stop // step)) for part, step in zip(ranges, extent, strict=False)
    ]
    found = np.zeros([part.stop - part.start for part in ranges], key.dtype)
    file = page.parent.filehandle
    with Path(file.path).open("rb") as data:
        for place in itertools.product(*touched):
            number = int(np.ravel_multi_index(place, grid))
            if not page.databytecounts[number]:
                continue
            data.seek(page.dataoffsets[number])
            packed = data.read(min(page.databytecounts[number], file.size))
            segment = key.decode(packed, number, jpegtables=page.jpegtables, jpegheader=key.jpegheader)[0]
            source, target = [], []
            for part, index, step in zip(ranges, place, extent, strict=False):
                first, end = max(part.start, index * step), min(part.stop, (index + 1) * step)
                source.append(slice(first - index * step, end - index * step))
                target.append(slice(first - part.start, end - part.start))
            found[tuple(target)] = segment[np.newaxis][(*source, ranges[-1])]
    return found


def _require(size: int, page: Any) -> None:
    if size > _UNCHECKED_BYTES:
        work = f"Unpacking one piece of {page.parent.filehandle.path}"
        require_memory(size, work, "Save it uncompressed, or in tiles.")
