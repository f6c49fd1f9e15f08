"""The table that puts cells in classes."""

from pathlib import Path

from wirework.errors import WireworkError
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS, unique_names
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.table import Table, heading_key

_CELL = "cell", "cells", "neuron", "neurons", "cellname", "cellid", "name", "id"
_CLASS = "class", "classes", "cellclass", "neuronclass", "celltype", "type", "group"


def read_classes(path: Path) -> dict[str, str]:
    """The class of each cell, from a table with the columns cell and class."""
    for grid in read_grids(path.expanduser()):
        for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
            keys = set(map(heading_key, grid.row(row)))
            if keys.intersection(_CELL) and keys.intersection(_CLASS):
                table = Table.under(grid, row)
                cell, kind = table.find(_CELL), table.find(_CLASS)
                if cell is not None and kind is not None and len(table.rows):
                    return dict(zip(unique_names(table, cell, "cell"), table.column(kind), strict=True))
    raise WireworkError(f"{path} has no columns cell and class. Head them so, above a row for each cell.")
