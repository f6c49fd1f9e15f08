"""Read many animals on many cores, keeping each as it is done."""

import hashlib
import json
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from wirework._version import __version__
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.journal import Journal
from wirework.optics.measuring.animal import Animal, Recipe, read_animal
from wirework.optics.measuring.channels import Roles
from wirework.parallel import Workers
from wirework.progress import Progress

T = TypeVar("T")


def read_animals(
    files: Mapping[str, Path], recipe: Recipe, journal: Journal, scheduler: str | None, progress: Progress
) -> dict[str, Animal | str]:
    """Each trial's animal, or why its stack cannot be read. Those in the `journal` are not read again."""
    settings = _fingerprint(recipe)
    keys = {trial: _key(path, settings) for trial, path in files.items()}
    kept = {trial: Animal.from_outcome(journal.outcomes.get(key, {})) for trial, key in keys.items()}
    found: dict[str, Animal | str] = {trial: animal for trial, animal in kept.items() if animal}
    waiting = [trial for trial in files if trial not in found]
    progress("Measuring animal", len(found), len(files))
    with Workers(scheduler) as workers:
        results = workers.as_done(
            partial(_attempt, recipe=recipe), [files[trial].absolute() for trial in waiting]
        )
        for (number, result), notes in _with_warnings(results):
            trial = waiting[number]
            if isinstance(result, Animal):
                result = replace(result, warnings=_without(str(files[trial].absolute()), notes))
                journal.add(keys[trial], result.to_outcome())
            found[trial] = result
            progress("Measuring animal", len(found), len(files))
    return {trial: found[trial] for trial in files}


def _without(path: str, notes: list[str]) -> tuple[str, ...]:
    """Without the file's name, a warning that every animal has can be told once."""
    return tuple(dict.fromkeys(note.removeprefix(f"{path}: ").replace(path, "it") for note in notes))


def _attempt(path: Path, recipe: Recipe) -> Animal | str:
    try:
        return read_animal(path, recipe)
    except (WireworkError, OSError) as error:
        return _reason(error, path)


def _reason(error: Exception, path: Path) -> str:
    return f"{path}: {error.strerror}." if isinstance(error, OSError) else str(error)


def first_roles(files: Mapping[str, Path], recipe: Recipe) -> Roles:
    """Those of the first stack that opens. A fault that every stack has is one of the settings."""
    if not files:
        raise WireworkError("There is no stack to measure. Give a TIFF for each animal, or their folder.")
    reasons = []
    for path in files.values():
        try:
            with warnings.catch_warnings(action="ignore", category=WireworkWarning):
                return recipe.open(path)[1]
        except (WireworkError, OSError) as error:
            reasons.append(_reason(error, path))
    raise WireworkError("No stack can be read. " * (len(reasons) > 1) + reasons[0])


def _fingerprint(recipe: Recipe) -> str:
    """Exact, and the same in every process, as neither a pickle nor an array's text is."""
    text = json.dumps(
        [__version__, asdict(recipe)],
        default=lambda value: value.tolist() if hasattr(value, "tolist") else repr(value),
    )
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _key(path: Path, settings: str) -> str:
    try:
        state = path.stat()
    except OSError:
        return ""
    return f"{settings} {state.st_size} {state.st_mtime_ns} {path.resolve()}"


def _with_warnings(results: Iterator[T]) -> Iterator[tuple[T, list[str]]]:
    """Each result, and what was warned of while waiting for it."""
    while True:
        with warnings.catch_warnings(record=True, action="always", category=WireworkWarning) as caught:
            result = next(results, None)
        if result is None:
            return
        yield result, [str(each.message) for each in caught if each.category is WireworkWarning]
