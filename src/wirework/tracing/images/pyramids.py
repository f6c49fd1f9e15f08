"""A picture cut into JPEG tiles at every magnification, and kept in one zip file."""

import hashlib
import os
import tempfile
import zipfile
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple

import imagecodecs
import numpy as np
import platformdirs
import pyvips
from numpy.typing import NDArray

from wirework.errors import WireworkError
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

    def tile(self, level: int, column: int, row: int) -> bytes:
        return self._zip.read(f"tiles_files/{self.layout.levels - 1 - level}/{column}_{row}.jpg")

    def region(self, level: int, left: int, top: int, width: int, height: int) -> Grey:
        """Grey values in that level's pixels, with NaN outside the picture."""
        found = np.full((height, width), np.nan, np.float32)
        columns, rows = self.layout.grid(level)
        for row in range(max(top // TILE_SIZE, 0), min((top + height - 1) // TILE_SIZE + 1, rows)):
            for column in range(max(left // TILE_SIZE, 0), min((left + width - 1) // TILE_SIZE + 1, columns)):
                tile = imagecodecs.jpeg8_decode(self.tile(level, column, row), outcolorspace="GRAYSCALE")
                x, y = column * TILE_SIZE - left, row * TILE_SIZE - top
                part = tile[max(-y, 0) : height - y, max(-x, 0) : width - x]
                found[max(y, 0) :, max(x, 0) :][: part.shape[0], : part.shape[1]] = part
        return found

    def whole(self, level: int) -> Grey:
        return self.region(level, 0, 0, *self.layout.size(level))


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
            with tempfile.TemporaryDirectory(prefix=".making-", dir=cache) as workspace:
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
    with decoding(path):
        image = eight_bit(path, page)
    target, failures = pyvips.TargetCustom(), []
    with file.open("wb") as output, decoding(path):

        def write(chunk: bytes) -> int:
            try:
                return output.write(chunk)
            except OSError as error:  # a full disk is no fault of the image
                failures.append(error)
                return -1

        target.on_write(write)
        try:
            image.dzsave_target(
                target,
                imagename="tiles",
                tile_size=TILE_SIZE,
                overlap=0,
                depth="onetile",
                container="zip",
                suffix=f".jpg[Q={_QUALITY},keep=none]",
            )
        except pyvips.Error:
            if not failures:
                raise
    if failures:
        raise failures[0]
    with zipfile.ZipFile(file, "a") as archive:
        archive.comment = f"{image.width} {image.height}".encode()
