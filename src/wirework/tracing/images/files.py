"""Where a section's image is, and whether a file is still that image."""

import glob
import hashlib
import os
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.tracing.images.naming import natural
from wirework.tracing.records import Section

_SUFFIXES = ".tif", ".tiff", ".btf", ".png", ".jpg", ".jpeg"
_SAMPLES, _SAMPLE_BYTES = 64, 4096


def fingerprint(path: Path) -> str:
    """A hash of the file's length and of samples from all over it, which is quick at any size."""
    status = path.stat()
    return _fingerprint(path, status.st_size, status.st_mtime_ns, status.st_ino)


@lru_cache(maxsize=4096)
def _fingerprint(path: Path, size: int, *_version: int) -> str:
    digest = hashlib.blake2b(str(size).encode(), digest_size=12)
    with path.open("rb", buffering=0) as file:
        for start in range(0, size, max(size // _SAMPLES, _SAMPLE_BYTES)):
            file.seek(start)
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()


def reference(path: Path, folder: Path | None) -> dict[str, Any]:
    """The fields by which a section finds this file, whether or not it moves along with the `folder`."""
    fields = {"image": path.as_posix(), "image_base": None, "fingerprint": fingerprint(path)}
    if folder and folder.anchor == path.anchor:
        fields |= {"image": Path(os.path.relpath(path, folder)).as_posix(), "image_base": folder.as_posix()}
    return fields


def locate(section: Section, folder: Path | None) -> Path:
    """The section's image: beside the project as it was when added, or else at its old address."""
    if not section.image:
        raise WireworkError(
            f"Section {section.number} has no image. Add it with `wirework trace add-images`."
        )
    bases = [base for base in (folder, section.image_base) if base] or [""]
    places = [Path(os.path.normpath(Path(base, section.image))) for base in bases]
    found = [place for place in places if place.is_absolute() and os.path.isfile(place)]  # noqa: PTH113
    try:
        for place in found:
            if section.fingerprint in (None, fingerprint(place)):
                return place
    except OSError as error:
        raise WireworkError(f"Cannot read {error.filename}: {error.strerror}. Check your rights.") from None
    state = f"{found[0]}, has changed since it was added" if found else f"{places[-1]}, is missing"
    raise WireworkError(
        f"The image of section {section.number}, {state}. "
        "Run `wirework trace relink PROJECT FOLDER` with the folder that holds it now."
    )


def is_found(section: Section, folder: Path | None) -> bool:
    try:
        locate(section, folder)
    except WireworkError:
        return False
    return True


def image_files(places: StrPath | Iterable[StrPath], *, deep: bool = False) -> list[Path]:
    """Files, the images in folders, and what wildcards match, each once and in natural order."""
    found: set[Path] = set()
    for place in [places] if isinstance(places, str | os.PathLike) else places:
        given = Path(place).expanduser()
        # Windows leaves wildcards to the program.
        matches = [given] if given.exists() else [Path(name) for name in glob.glob(str(given))]  # noqa: PTH207
        if not matches:
            raise WireworkError(f"{place} does not exist. Check the path.")
        for match in matches:
            if match.is_dir():
                found.update(_images_in(match.resolve(), deep))
            elif match.is_file():
                found.add(match.parent.resolve() / match.name)  # a link's own name carries the number
            else:
                raise WireworkError(f"{match} is not an ordinary file. Give images, or their folder.")
    if not found:
        raise WireworkError(
            "No TIFF, PNG or JPEG file was found. Give the images, or the folder that holds them."
        )
    return sorted(found, key=lambda path: (natural(path), path))


def _images_in(folder: Path, deep: bool) -> Iterator[Path]:
    for path in folder.rglob("*") if deep else folder.iterdir():
        if (
            path.suffix.lower() in _SUFFIXES
            and not path.name.startswith(".")
            and (path.is_file() or not deep)
        ):
            if not path.is_file():
                raise WireworkError(
                    f"{path} is not an ordinary file, or is a broken link. Mend or remove it."
                )
            yield path
