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
        name = diagram_name(sheet)
        kinds = [names_gap_junctions([other]) for other in diagrams.get(name, [])]
        diagrams.setdefault(sheet if names_gap_junctions([sheet]) in kinds else name, []).append(sheet)
    return diagrams


def choose(place: object, sheets: Sequence[str], wanted: str) -> list[str]:
    """The connectome of this name, or else the one sheet."""
    key = wanted.strip().casefold()
    diagrams = diagrams_in(sheets)
    if key in diagrams:
        return diagrams[key]
    if found := [sheet for sheet in sheets if sheet.strip().casefold() == key]:
        return found[:1]
    choices = ", ".join(map(repr, dict.fromkeys(filter(None, [*diagrams, *sheets]))))
    raise WireworkError(f"{place} has no connectome called {wanted!r}. Choose one of {choices}.")
