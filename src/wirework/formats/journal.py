"""Finished runs, kept in a file so that interrupted work can resume."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.output import StrPath

Outcome = dict[str, Any]
"""What was measured, as JSON can hold it."""

_HEADER = b"Wirework's finished runs, kept to resume from. Deleting this file loses only time."


class Journal:
    """A line of JSON for each outcome, under a key. A line that was cut short is passed over."""

    def __init__(self, path: StrPath | None) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self._path = None if path is None else Path(path).expanduser()
        if self._path is None or not self._path.exists():
            return
        if not _is_journal(self._path):
            raise WireworkError(f"{path} is not a file of Wirework's finished runs. Move it out of the way.")
        for line in self._path.read_bytes().splitlines()[1:]:
            with suppress(ValueError, TypeError, KeyError):
                entry = json.loads(line)
                self.outcomes[entry["key"]] = dict(entry["outcome"])

    def add(self, key: str, outcome: Outcome) -> None:
        line = json.dumps({"key": key, "outcome": outcome})
        self.outcomes[key] = json.loads(line)["outcome"]  # just what a later reading will give
        if self._path is None:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                # The line break comes first, so that a line cut short does not spoil this one.
                file.write((b"" if file.tell() else _HEADER) + b"\n" + line.encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            lost = f"Cannot write {self._path}: {error.strerror}. The work goes on, but could not be resumed."
            self._path = None
            warnings.warn(lost, WireworkWarning, stacklevel=2)


@contextmanager
def journal_beside(output: StrPath) -> Iterator[Path]:
    """The place for an output's journal, which is removed if the block succeeds."""
    target = Path(output).expanduser().resolve()
    path = target.parent / f"{target.name}.resume"
    yield path
    with suppress(OSError):
        path.unlink()


def _is_journal(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_HEADER)) in (_HEADER, b"")
