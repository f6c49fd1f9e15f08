"""What file names say: their order, their section numbers, and which known sections they belong to."""

import re
import unicodedata
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from pathlib import Path

from wirework.errors import WireworkError, WireworkWarning
from wirework.tracing.names import in_natural_order
from wirework.tracing.records import Section

_DIGITS = re.compile(r"([0-9]+)")
_LARGEST = 999_999  # beyond this it is a date or a camera's counter
_IN_ORDER = "use --first 1 to number them in the order of their names"


def natural(path: Path) -> list[list[tuple[int, str]]]:
    """A sort key by which s2 comes before s10."""
    return [in_natural_order(_plain(part)) for part in (*path.parent.parts, path.stem, path.suffix)]


def pattern_of(name: str) -> str:
    return _DIGITS.sub("/", _plain(name))


def numbers_in(paths: Sequence[Path], earlier: Iterable[str] = ()) -> list[int] | None:
    """The number that rises through these sorted names, or None if there is none.

    `earlier` names of the same pattern show which it is when there are few new ones.
    """
    runs = [_DIGITS.findall(path.stem) for path in paths]
    if not any(runs):
        return None
    if not all(runs):
        odd = paths[runs.index([])]
        raise WireworkError(f"{odd} has no number in its name, unlike others. Leave it out, or {_IN_ORDER}.")
    alike = [_DIGITS.findall(name) for name in earlier if pattern_of(name) == pattern_of(paths[0].stem)]
    shared, choices = min(map(len, runs)), []
    for place in (*range(shared), *range(-shared, 0)):
        numbers = [int(run[place]) for run in runs]
        if all(a < b for a, b in pairwise(numbers)) and numbers[-1] <= _LARGEST:
            variety = len({*numbers, *(int(run[place]) for run in alike)})
            choices.append(
                ((variety, numbers[0] - numbers[-1], len(runs[0][place]), place % shared), numbers)
            )
    if choices:
        return max(choices)[1]
    keys = [(path.parent, *map(int, run)) for path, run in zip(paths, runs, strict=True)]
    repeated, count = Counter(keys).most_common(1)[0]
    twins = len({path.with_suffix("") for path in paths}) < len(paths)
    if twins or (count > 1 and len({key[1:] for key in keys}) > 1):
        one, other, *_ = (path for path, key in zip(paths, keys, strict=True) if key == repeated)
        raise WireworkError(f"{one} and {other.name} have the same number. Leave one out, or {_IN_ORDER}.")
    warnings.warn(
        "No number in the file names rises from each to the next, so the sections are numbered in the "
        "order of the names, without gaps.",
        WireworkWarning,
        stacklevel=3,
    )
    return None


def by_name(sections: Iterable[Section], paths: Iterable[Path]) -> dict[int, Path]:
    """The file that each section names, whatever its case and extension. Folder names break ties."""
    files = defaultdict(list)
    for path in paths:
        files[_plain(path.stem)].append(path)
    of_section: dict[int, list[tuple[int, Path]]] = defaultdict(list)
    of_file: dict[tuple[Path, int], list[tuple[int, Section]]] = defaultdict(list)
    for section in sections:
        known = Path((section.image or "").replace("\\", "/"))
        for path in (
            path for name in {_plain(known.stem), _plain(section.name)} for path in files.get(name, ())
        ):
            folders = zip(reversed(known.parent.parts), reversed(path.parent.parts), strict=False)
            shared = len(list(takewhile(lambda pair: _plain(pair[0]) == _plain(pair[1]), folders)))
            score = 2 * shared + (_plain(known.suffix) == _plain(path.suffix))
            of_section[section.id].append((score, path))
            of_file[path, section.page].append((score, section))
    found: dict[int, Path] = {}
    for (path, _), claims in of_file.items():
        best = max(score for score, _ in claims)
        takers = [row for score, row in claims if score == best == max(of_section[row.id])[0]]
        if len(takers) > 1:
            one, other, *_ = (row.name or f"section {row.number}" for row in takers)
            raise WireworkError(f"{path} could be the image of {one} or of {other}. Say which with --series.")
        for row in takers:
            if row.id in found:
                raise WireworkError(
                    f"{found[row.id]} and {path} could both be section {row.number}. Give only one of them."
                )
            found[row.id] = path
    return found


def spans(numbers: Iterable[int | range], most: int = 12) -> str:
    """As in "1-4, 7"."""
    runs: list[list[int]] = []
    for first, last in sorted((n[0], n[-1]) if isinstance(n, range) else (n, n) for n in numbers):
        if runs and first <= runs[-1][1] + 1:
            runs[-1][1] = max(last, runs[-1][1])
        else:
            runs.append([first, last])
    words = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    return ", ".join(words[:most] + ["..."] * (len(words) > most))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()
