"""A picture cut into JPEG tiles at every magnification, and kept in one zip file."""

import errno
import hashlib
import math
import os
import shutil
import tempfile
import zipfile
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import imagecodecs
import numpy as np
import platformdirs
import pyvips
from numpy.typing import NDArray
from scipy import ndimage

from wirework.errors import WireworkError
from wirework.tracing.images.affines import Matrix, rigid
from wirework.tracing.images.files import fingerprint
from wirework.tracing.images.pictures import decoding, eight_bit

TILE_SIZE = 512
_QUALITY = 90
_CLOCK_SECONDS = 2  # the coarsest that file systems keep
_NO_QUEUE = nullcontext()

Grey = NDArray[np.float32]


class Layout(NamedTuple):
    """Level 0 has the raw pixels, and each further one half as many across, rounded up."""

    width: int
    height: int
    tile_size: int
    levels: int
    version: str
    """Changes whenever the pixels may have."""

    def size(self, level: int) -> tuple[int, int]:
        return -(-self.width >> level), -(-self.height >> level)

    def grid(self, level: int) -> tuple[int, int]:
        """How many columns and rows of tiles a level has."""
        width, height = self.size(level)
        return -(-width // self.tile_size), -(-height // self.tile_size)


def layout_of(width: int, height: int, version: str) -> Layout:
    return Layout(width, height, TILE_SIZE, ((max(width, height) - 1) // TILE_SIZE).bit_length() + 1, version)


def cache_folder(project_folder: Path | None) -> Path:
    if chosen := os.environ.get("WIREWORK_TILES"):
        return Path(chosen).expanduser()
    return (project_folder or platformdirs.user_cache_path("wirework")) / "tiles"


def key_of(path: Path, page: int) -> str:
    """The same for an image wherever it is moved to."""
    return hashlib.blake2b(os.fsencode(f"{fingerprint(path)} {page} {path.name}"), digest_size=12).hexdigest()


class Pyramid:
    """Threads may share one. Its file closes when the last of them lets go."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self._zip = zipfile.ZipFile(file)
        width, height = map(int, self._zip.comment.split())
        self.layout = layout_of(width, height, file.stem)

    @property
    def size(self) -> tuple[int, int]:
        return self.layout.size(0)

    def tile(self, level: int, column: int, row: int) -> bytes:
        return self._zip.read(f"tiles_files/{self.layout.levels - 1 - level}/{column}_{row}.jpg")

    def patch(self, to_raw: Matrix, side: int) -> Grey:
        """Grey values whose column i and row j show the raw place `to_raw @ (i, j, 1)`; NaN outside."""
        step = np.linalg.norm(to_raw[:2, :2], 2)
        level = min(max(round(math.log2(step)), 0), self.layout.levels - 1)
        to_level = rigid(-0.5, -0.5) @ np.diag([0.5**level, 0.5**level, 1]) @ to_raw
        corners = (to_level @ [[0, side, 0, side], [0, 0, side, side], [1, 1, 1, 1]])[:2]
        left, top = np.maximum(np.floor(corners.min(axis=1)) - 1, 0).astype(int).tolist()
        right, bottom = (
            np.minimum(np.ceil(corners.max(axis=1)) + 2, self.layout.size(level)).astype(int).tolist()
        )
        if right <= left or bottom <= top:
            return np.full((side, side), np.nan, np.float32)
        region = self._region(level, left, top, right - left, bottom - top).T
        if (excess := step / 2**level) > 1.5:  # past the last level, detail must be blurred away
            region = ndimage.uniform_filter(region, 2 * round(excess / 2) + 1)
        to_region = rigid(-left, -top) @ to_level
        patch: Grey = ndimage.affine_transform(region, to_region, 0, (side, side), order=1, cval=np.nan).T
        return patch

    def _region(self, level: int, left: int, top: int, width: int, height: int) -> Grey:
        found = np.empty((height, width), np.float32)
        for row in range(top // TILE_SIZE, (top + height - 1) // TILE_SIZE + 1):
            for column in range(left // TILE_SIZE, (left + width - 1) // TILE_SIZE + 1):
                x, y = column * TILE_SIZE - left, row * TILE_SIZE - top
                part = _decoded(self.tile(level, column, row))[
                    max(-y, 0) : height - y, max(-x, 0) : width - x
                ]
                found[max(y, 0) :, max(x, 0) :][: part.shape[0], : part.shape[1]] = part
        return found


@lru_cache(maxsize=96)
def _decoded(tile: bytes) -> NDArray[np.uint8]:
    return np.asarray(imagecodecs.jpeg8_decode(tile, outcolorspace="GRAYSCALE"), np.uint8)


def pyramid_of(path: Path, page: int, cache: Path, turn: AbstractContextManager[Any] = _NO_QUEUE) -> Pyramid:
    """From the cache. If it is not there, it is made while holding the lock `turn`."""
    file, status = cache / f"{key_of(path, page)}.zip", path.stat()
    if found := _cached(file, status):
        return found
    with turn:
        if found := _cached(file, status):
            return found
        try:
            cache.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(
                prefix=".making-", dir=cache, ignore_cleanup_errors=True
            ) as workspace:
                fresh = Path(workspace, "tiles.zip")
                _cut(path, page, fresh)
                os.utime(fresh, ns=(status.st_atime_ns, status.st_mtime_ns))
                fresh.replace(file)
        except OSError as error:
            raise WireworkError(
                f"Cannot keep tiles in {cache}: {error.strerror}. Set WIREWORK_TILES to a folder with room."
            ) from None
        return Pyramid(file)


def _cached(file: Path, image: os.stat_result) -> Pyramid | None:
    """None if it is absent, damaged, or of another date than the image."""
    with suppress(OSError, ValueError, zipfile.BadZipFile):
        if abs(file.stat().st_mtime - image.st_mtime) <= _CLOCK_SECONDS:
            return Pyramid(file)
    return None


def _cut(path: Path, page: int, file: Path) -> None:
    try:
        with decoding(path):
            image = eight_bit(path, page)
            image.dzsave_target(
                pyvips.Target.new_to_file(str(file)),
                imagename="tiles",
                tile_size=TILE_SIZE,
                overlap=0,
                depth="onetile",
                container="zip",
                suffix=f".jpg[Q={_QUALITY},keep=none]",
            )
    except WireworkError:
        if shutil.disk_usage(file.parent).free < 2**20:  # then it is no fault of the image
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from None
        raise
    with zipfile.ZipFile(file, "a") as archive:
        archive.comment = f"{image.width} {image.height}".encode()
