"""What a layout makes of one sheet."""

import re
import warnings
from dataclasses import dataclass

from wirework.connectome import Connectome
from wirework.errors import WireworkWarning
from wirework.formats.tables.table import Table

SAYS_ELECTRICAL = re.compile(r"(?<![a-z])(gap(?![a-z])|gap.?j|gj(?![a-z])|elec(trical|tric)?(?![a-z]))", re.I)
_SAYS_CHEMICAL = re.compile(r"(?<![a-z])chem(ical)?(?![a-z])", re.I)
_DENIES = re.compile(r"\b(no|not|without|exclud\w+|except|omitted|removed)\b", re.I)


@dataclass(frozen=True)
class Reading:
    """A connectome, and how it was read, in lines for its user."""

    connectome: Connectome
    how: list[str]


def names_gap_junctions(labels: list[str]) -> bool:
    """Whether the first of these labels to name one kind of edge names gap junctions."""
    for label in labels:
        electrical, chemical = bool(SAYS_ELECTRICAL.search(label)), bool(_SAYS_CHEMICAL.search(label))
        if electrical != chemical and not _DENIES.search(label):
            return electrical
    return False


def titles_of(table: Table) -> list[str]:
    """The sheet's name and the text above the header."""
    grid = table.grid
    above = range(int((grid.rows < table.heading_row).sum()))
    return [grid.sheet or "", " ".join(text for index in above for text in grid.row(index) if text)]


def warn(table: Table, message: str) -> None:
    warnings.warn(f"{table.where()}: {message}", WireworkWarning, stacklevel=3)
