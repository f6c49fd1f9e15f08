"""A list of cells to stimulate."""

from pathlib import Path

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS, unique_names
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.table import Table, heading_key

_HEADINGS = [
    word + ending for word in ("cell", "neuron", "name", "pre") for ending in ("", "s", "id", "name")
]


def read_candidates(path: StrPath) -> list[str]:
    """The column headed cell, neuron, name or pre."""
    for grid in read_grids(Path(path).expanduser()):
        for row in range(min(len(grid.rows) - 1, HEADER_SEARCH_ROWS)):
            if set(map(heading_key, grid.row(row))).intersection(_HEADINGS):
                table = Table.under(grid, row)
                return unique_names(table, table.find(_HEADINGS) or 0, "cell")
    raise WireworkError(f"{path} has no column headed cell. Put that heading above the names.")
