"""Outputs that appear whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wirework.errors import WireworkError

StrPath = str | os.PathLike[str]


def check_new_file(path: StrPath, *, force: bool) -> None:
    target = Path(path).expanduser()
    if target.is_dir():
        raise WireworkError(f"{path} is a folder. Give the name of a file to write.")
    if target.exists() and not target.is_file():
        raise WireworkError(f"{path} is not an ordinary file. Give the name of a file to write.")
    if target.exists() and not force:
        raise WireworkError(f"{path} already exists. Choose another name, or use --force to replace it.")


@contextmanager
def new_file(path: StrPath, *, force: bool = False) -> Iterator[Path]:
    """Yield a path of the same name to write to. It becomes `path` if the block succeeds."""
    check_new_file(path, force=force)
    target = Path(path).expanduser()
    destination = target.resolve()
    with _workspace(destination.parent, path) as workspace:
        yield workspace / target.name
        check_new_file(path, force=force)
        destination.parent.mkdir(parents=True, exist_ok=True)
        (workspace / target.name).replace(destination)


def check_new_folder(path: StrPath, *, force: bool) -> None:
    """Refuse now, before long work, what `new_folder` would refuse after it."""
    _check_folder(path, force)
    with _workspace(Path(path).expanduser().resolve(), path):
        pass


def _check_folder(path: StrPath, force: bool, ours: Path | None = None) -> None:
    target = Path(path).expanduser().resolve()
    if target.exists() and not target.is_dir():
        raise WireworkError(f"{path} is a file, and the output is a folder. Choose another name.")
    if not force and target.exists() and any(entry != ours for entry in target.iterdir()):
        raise WireworkError(f"{path} already exists and is not empty. Choose another folder, or use --force.")


@contextmanager
def new_folder(path: StrPath, *, force: bool = False, stale: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder to fill. Its entries appear in `path` if the block succeeds.

    With `force`, entries of the same names are replaced and those named in `stale` are removed.
    Everything else in `path` is kept, in its subfolders too.
    """
    target = Path(path).expanduser().resolve()

    _check_folder(path, force)
    with _workspace(target, path) as workspace:
        fresh = workspace / "new"
        fresh.mkdir()
        yield fresh
        _check_folder(path, force, ours=workspace)
        if target.exists():
            _merge(fresh, target, stale, attic=workspace)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            fresh.rename(target)


@contextmanager
def _workspace(near: Path, shown: StrPath) -> Iterator[Path]:
    """A hidden folder in the nearest one that exists, so that a move out of it is a rename."""
    home = next(folder for folder in (near, *near.parents) if folder.exists())
    try:
        workspace = Path(tempfile.mkdtemp(prefix=".wirework-", dir=home))
    except OSError as error:
        raise WireworkError(
            f"Cannot write {shown}: {error.strerror} ({home}). Choose another place."
        ) from error
    try:
        yield workspace
    finally:
        shutil.rmtree(workspace, ignore_errors=True)


def _merge(fresh: Path, target: Path, stale: Iterable[str], attic: Path) -> None:
    arrivals = list(_arrivals(fresh, target))
    leaving = dict.fromkeys([place for _, place in arrivals] + [target / name for name in stale])
    old = [place for place in leaving if place.is_symlink() or place.is_file()]
    moves = [(place, attic / f"old{number}") for number, place in enumerate(old)] + arrivals
    begun = []
    try:
        for source, destination in moves:
            begun.append((source, destination))
            source.rename(destination)
    except BaseException:
        for source, destination in reversed(begun):
            if not os.path.lexists(source):
                with suppress(OSError):
                    destination.rename(source)
        raise


def _arrivals(fresh: Path, target: Path) -> Iterator[tuple[Path, Path]]:
    for entry in sorted(fresh.iterdir()):
        place = target / entry.name
        if entry.is_dir() and place.is_dir():
            yield from _arrivals(entry, place)
        elif place.exists() and entry.is_dir() != place.is_dir():
            raise WireworkError(f"{place} is in the way of the output. Move it, or choose another folder.")
        else:
            yield entry, place
