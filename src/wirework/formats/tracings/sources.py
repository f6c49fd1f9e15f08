"""The files to import: one, a folder or a zip of them, gzipped or not, in any Unicode encoding."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from wirework.errors import WireworkError
from wirework.formats import limits
from wirework.formats.tables import dialect, streams
from wirework.memory import require_memory

MOST_BYTES = 1 * limits.GB
MOST_FILES = 100_000

_SUFFIX = re.compile(r"(?:\.(sql|e?swc|nml)|(?<=^annotation)\.xml)(?:\.gz)?$", re.IGNORECASE)
_MEMORY_PER_BYTE = 15
_SQL = re.compile(
    rb"^\s*(?:--|/\*|(?:CREATE|DROP) (?:TABLE|DATABASE)|INSERT |REPLACE |SET |USE )",
    re.IGNORECASE | re.MULTILINE,
)
_SWC = re.compile(rb'(?:^|\r)(?:[ \t,;"]*+[-+.\d]\S*+){7}|(?:^|\r)(?:"?[-+.\d]++"?[,;]){6}', re.MULTILINE)


@dataclass(frozen=True)
class Source:
    place: str
    stem: str
    format: str
    """sql, swc or nml."""
    data: bytes
    """UTF-8, unless the file is in a code page."""

    def refusal(self, position: int, complaint: str) -> WireworkError:
        line = max(self.data.count(end, 0, position) for end in (b"\n", b"\r")) + 1
        return WireworkError(f"{self.place}, line {line:,}: {complaint}")


def read_sources(path: Path) -> list[Source]:
    """All of one format, in the order of their names."""
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if _is_wanted(file.name) and file.is_file()]
        _check_size(path, sum(file.stat().st_size for file in files), len(files))
        sources, total = [], 0
        for file in files:
            sources.append(_from_file(file))
            _check_size(path, total := total + len(sources[-1].data), memory=False)
    else:
        if path.is_file():
            _check_size(path, path.stat().st_size)
        sources = (
            _from_zip(path) if streams.first_bytes(path).startswith(b"PK\x03\x04") else [_from_file(path)]
        )
    formats = sorted({source.format for source in sources})
    if not formats:
        raise WireworkError(f"{path} holds no Wirework project, and no .sql, .swc or .nml file.")
    if len(formats) > 1 or (formats == ["sql"] and len(sources) > 1):
        names = ", ".join(Path(source.place).name for source in sources[:5])
        raise WireworkError(f"{path} holds more than one thing to import ({names}). Give the one you mean.")
    return sources


def as_text(data: bytes) -> str:
    """UTF-8 if it is that, and otherwise what MySQL calls latin1 and Windows calls ANSI."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1").translate(_WINDOWS)


_WINDOWS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}


def _is_wanted(name: str) -> bool:
    return bool(_SUFFIX.search(name)) and not name.startswith(".")


def _check_size(path: Path, size: int, files: int = 1, *, memory: bool = True) -> None:
    if size > MOST_BYTES or files > MOST_FILES:
        raise WireworkError(
            f"{path} is too large: the limit is {MOST_BYTES / limits.GB:g} GB unpacked, in "
            f"{MOST_FILES:,} files. Import fewer skeletons, or leave the derived tables out of the dump."
        )
    if memory:
        require_memory(size * _MEMORY_PER_BYTE, f"Importing {path}", "Use a larger machine.")


def _from_file(path: Path) -> Source:
    _format_of(str(path), _unicode(streams.first_bytes(path, 1 << 16), "ignore"))
    with streams.unpacked(path, MOST_BYTES) as stream:
        streams.refuse_runaway(path)
        data = stream.read()
    if streams.is_gzipped(path):
        _check_size(path, len(data))
    return _source(str(path), path.name, data)


def _from_zip(path: Path) -> list[Source]:
    with _unzipping(path) as archive:
        members = [entry for entry in archive.infolist() if _is_wanted(PurePosixPath(entry.filename).name)]
        # No more than the stated size of a member is ever unpacked.
        size = sum(entry.file_size for entry in members)
        _check_size(path, size, len(members))
        if size > max(limits.SUSPECT_UNPACKED_BYTES, limits.SUSPECT_RATIO * path.stat().st_size):
            raise WireworkError(f"{path} is compressed over {limits.SUSPECT_RATIO}-fold. Unpack it first.")
        contents = {entry.filename: archive.read(entry) for entry in members}
    return [_source(f"{path}/{name}", PurePosixPath(name).name, contents[name]) for name in sorted(contents)]


@contextmanager
def _unzipping(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise WireworkError(f"{path} cannot be unzipped ({error}). Unpack it, or copy it again.") from error


def _source(place: str, name: str, data: bytes) -> Source:
    try:
        data = _unicode(data, "strict")
    except UnicodeError:
        raise WireworkError(
            f"{place} is cut short or damaged: it is not whole text. Copy it again."
        ) from None
    stem = _SUFFIX.sub("", name) if _SUFFIX.search(name) else Path(name).stem
    return Source(place, stem, _format_of(place, data[: 1 << 16]), data)


def _unicode(data: bytes, errors: str) -> bytes:
    encoding = dialect.encodings_to_try(data[:4096])[0]
    if encoding == "utf-8-sig":
        return data.removeprefix(b"\xef\xbb\xbf")
    return data.decode(encoding, errors).encode()


def _format_of(place: str, start: bytes) -> str:
    if not start.strip():
        raise WireworkError(f"{place} is empty. Copy or export it again.")
    suffix = _SUFFIX.search(Path(place).name)
    if b"\x00\x00" not in start[:1000]:
        if start.lstrip().startswith(b"<"):
            return "nml"
        if suffix and suffix[1] and suffix[1].lower() != "nml":
            return suffix[1].lower()[-3:]
        if _SQL.search(start):
            return "sql"
        if _SWC.search(start):
            return "swc"
    raise WireworkError(f"{place} is not an SQL dump, SWC or NML. Give one of those, or a Wirework project.")
