"""Choose the sheets of a workbook that together hold one connectome."""

import re
from collections.abc import Sequence

from wirework.errors import WireworkError
from wirework.formats.connectomes.found import names_gap_junctions

_KIND_WORDS = re.compile(
    r"\b(chem(ical)?|elec(trical|tric)?|gap ?(jn|junctions?)?|gj|synap(ses?|tic)|connections|a?symmetric)\b"
)


def diagram_name(sheet: str) -> str:
    """A sheet's name less the words for its kind of edge: "male gap jn symmetric" is "male"."""
    return " ".join(_KIND_WORDS.sub("", re.sub(r"[\W_]+", " ", sheet.casefold())).split())


def diagrams_in(sheets: Sequence[str]) -> dict[str, list[str]]:
    """The sheets of each connectome: one, or a chemical and an electrical one that share a name."""
    diagrams: dict[str, list[str]] = {}
    for sheet in sheets:
        # Cook's workbook gives its gap junctions twice, as a symmetric matrix and as half of one.
        twin = re.sub("asymmetric", "symmetric", sheet.casefold())
        if twin != sheet.casefold() and twin in map(str.casefold, sheets):
            continue
        name, kind = diagram_name(sheet), names_gap_junctions([sheet])
        partners = [
            other
            for other, members in diagrams.items()
            if len(members) == 1 and names_gap_junctions(members) != kind and _abbreviates(name, other)
        ]
        if partners:
            diagrams[partners[0]].append(sheet)
        else:
            diagrams[sheet if name in diagrams else name] = [sheet]
    return diagrams


def _abbreviates(first: str, second: str) -> bool:
    """Whether one name is the other or, like "herm", the start of it."""
    short, long = sorted([first, second], key=len)
    return short == long or (long.startswith(short) and (not short or long.isalpha()))


def choose(place: object, sheets: Sequence[str], wanted: str) -> list[str]:
    """The connectome of this name, or else the one sheet."""
    key = wanted.strip().casefold()
    diagrams = diagrams_in(sheets)
    if key in diagrams:
        return diagrams[key]
    if found := [sheet for sheet in sheets if sheet.strip().casefold() == key]:
        return found[:1]
    if len(begun := [name for name in diagrams if name.isalpha() and name.startswith(key)]) == 1:
        return diagrams[begun[0]]
    choices = ", ".join(map(repr, dict.fromkeys(filter(None, [*diagrams, *sheets]))))
    raise WireworkError(f"{place} has no connectome called {wanted!r}. Choose one of {choices}.")
