"""The bytes of a file, unpacked and within the limits."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wirework.errors import WireworkError
from wirework.formats import limits

_GZIP = b"\x1f\x8b"


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == _GZIP


def first_bytes(path: Path, count: int = 4096) -> bytes:
    """The start of the unpacked file, after refusing one that cannot be read at all."""
    try:
        if path.is_dir():
            raise WireworkError(f"{path} is a folder. Give the name of a file.")
        limits.check_bytes(path, path.stat().st_size, limits.FILE_BYTES)
        if not path.is_file():
            raise WireworkError(f"{path} is not an ordinary file. Save the table to a file first.")
        with unpacked(path) as stream:
            return stream.read(count)
    except FileNotFoundError:
        raise WireworkError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise WireworkError(f"{path} cannot be read: {error.strerror}. Check its path and rights.") from error


@contextmanager
def unpacked(path: Path, limit: int | None = None) -> Iterator[io.BufferedReader]:
    if not is_gzipped(path):
        limits.check_bytes(path, path.stat().st_size, limit or limits.FILE_BYTES)
        with path.open("rb") as file:
            yield file
        return
    try:
        with gzip.open(path) as packed:
            yield io.BufferedReader(_Counted(packed, path, limit or limits.UNPACKED_BYTES), 1 << 16)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise WireworkError(f"{path} is a damaged gzip file ({error}). Copy or download it again.") from error


def refuse_runaway(path: Path) -> None:
    """Refuse a small gzip file that unpacks to a huge one, before any of it is parsed."""
    if not is_gzipped(path):
        return
    with path.open("rb") as file:
        file.seek(-4, io.SEEK_END)
        # The stated size wraps at 4 GiB, so it is only a lower bound.
        limits.check_bytes(path, int.from_bytes(file.read(), "little"), limits.UNPACKED_BYTES, unpacked=True)
        file.seek(0)
        stream, size = gzip.GzipFile(fileobj=file), 0
        while block := stream.read(16 * limits.MB):
            size += len(block)
            if size < limits.SUSPECT_RATIO * file.tell():
                return
            place = f"{path}, which is compressed over {limits.SUSPECT_RATIO}-fold,"
            limits.check_bytes(place, size, limits.SUSPECT_UNPACKED_BYTES, unpacked=True)


class _Counted(io.RawIOBase):
    def __init__(self, stream: gzip.GzipFile, path: Path, limit: int) -> None:
        self._stream, self._path, self._limit = stream, path, limit

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        limits.check_bytes(self._path, self._stream.tell(), self._limit, unpacked=True)
        return count
