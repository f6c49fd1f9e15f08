"""Which class each cell is in."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from wirework.arrays import Floats
from wirework.connectome.assembly import merge_spellings
from wirework.connectome.names import match_key
from wirework.errors import WireworkError

_NUMBERED = re.compile(r"([A-Za-z]{2,})\d{1,2}")
_SHORTEST_STEM = 3  # AVD is a class, not the dorsal AV


def membership(cells: Sequence[str], classes: Mapping[str, str] | None) -> tuple[list[str], Floats]:
    """The classes, and the cells × classes matrix that is 1 for a member.

    A cell that `classes` leaves out is a class of its own. Without `classes`, names decide.
    """
    if classes is None:
        of_cell = from_names(cells)
    else:
        given = {match_key(str(cell)): str(name).strip() for cell, name in classes.items()}
        if not any(match_key(cell) in given for cell in cells):
            raise WireworkError(
                f"The classes name none of the connectome's cells, such as {cells[0]!r}. Check the names."
            )
        of_cell = [given.get(match_key(cell)) or cell for cell in cells]
    spellings = list(dict.fromkeys(of_cell))
    names, places = merge_spellings(spellings)
    place = dict(zip(spellings, places, strict=True))
    members = np.zeros((len(cells), len(names)), np.float32)
    members[np.arange(len(cells)), [place[name] for name in of_cell]] = 1
    return list(names), members


def from_names(cells: Sequence[str]) -> list[str]:
    """As the worm's are named: AVAL is AVA, RMDDL is RMD and VA01 is VA, but AVL has no twin and stays."""
    sideless = _without_ending(cells, "LR", shortest=2)
    stems = _without_ending(sideless, "DV", shortest=_SHORTEST_STEM)
    numbered = (_NUMBERED.fullmatch(cell) for cell in cells)
    return [match[1] if match else stem for match, stem in zip(numbered, stems, strict=True)]


def _without_ending(names: Sequence[str], endings: str, *, shortest: int) -> list[str]:
    """Drop the last letter of names that occur with each of `endings`."""
    known = {name.upper() for name in names}

    def paired(name: str) -> bool:
        return name[-1] in endings and all(name[:-1] + ending in known for ending in endings)

    return [name[:-1] if len(name) > shortest and paired(name.upper()) else name for name in names]
