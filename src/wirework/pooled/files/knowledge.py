"""The files behind --reference, --pair-values, --positions, --cell-types and --classes."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from wirework.connectome import Connectome
from wirework.connectome.wiring import Kind, as_chemical
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats import read_connectome
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS, unique_names
from wirework.formats.tables.numbers import MISSING, read_numbers
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.table import Table, heading_key, headings_in

_CELL = "cell", "cells", "neuron", "neurons", "cellname", "cellid", "name", "id"
_CLASS = "class", "classes", "cellclass", "neuronclass", "celltype", "type", "group"
_UNITS = {"": "", "um": "µm", "µm": "µm", "μm": "µm", "nm": "nm", "mm": "mm", "px": "px"}
_AXES = {
    prefix + axis + spelling: (axis, unit)
    for prefix in ("", "pos", "position", "soma")
    for axis in "xyz"
    for spelling, unit in _UNITS.items()
}
_IN_UM = {"µm": 1.0, "nm": 1e-3, "mm": 1e3}


def read_references(sources: Sequence[str], kind: Kind) -> dict[str, Connectome]:
    """By file name, with the edges of `kind` as the chemical ones."""
    return {name: as_chemical(read_connectome(source), kind) for name, source in _by_name(sources).items()}


def read_pair_values(sources: Sequence[str]) -> dict[str, Connectome]:
    with warnings.catch_warnings():
        # What is suspect in a connectome is usual here.
        warnings.filterwarnings("ignore", ".*(matrix is symmetric|is called weight)", WireworkWarning)
        return read_references(sources, "both")


def _by_name(sources: Sequence[str]) -> dict[str, str]:
    short = {Path(source).name: source for source in sources}
    return short if len(short) == len(set(sources)) else {source: source for source in sources}


def read_cell_positions(path: Path) -> pd.DataFrame:
    """A row per cell, and those of the columns x, y and z that the file has. Blanks are NaN."""
    for grid in read_grids(path.expanduser()):
        for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
            keys = list(map(heading_key, headings_in(grid, row)))
            if len(list(filter(None, keys))) > 1 and any(key in _AXES for key in keys):
                return _positions(Table.under(grid, row, may_lack_corner=True))
    raise WireworkError(f"{path} has no columns cell, x, y and z. Head them so, above a row for each cell.")


def _positions(table: Table) -> pd.DataFrame:
    keys = {column: heading_key(table.headings[column]) for column in table.used_columns()}
    name = next((column for wanted in (*_CELL, "") for column, key in keys.items() if key == wanted), None)
    if name is None or not len(table.rows):
        table.refuse("there is no column of cells' names. Head one cell, above a row for each cell.")
    columns = [column for column, key in keys.items() if key in _AXES]
    axes, units = zip(*(_AXES[keys[column]] for column in columns), strict=True)
    if len(set(axes)) < len(axes):
        table.refuse("an axis has two columns. Keep one each of x, y and z.", -1)
    if len(set(units)) > 1 and not set(units) <= set(_IN_UM):
        table.refuse("the axes are in different units. Give them all in one.", -1)
    blanks = dict.fromkeys(["", *MISSING], np.nan)
    values = read_numbers(table, columns, blanks, "Give a number, or leave it blank.", np.float64)
    scaled = values * [_IN_UM.get(unit, 1.0) for unit in units]
    return pd.DataFrame(scaled, index=unique_names(table, name, "cell"), columns=list(axes))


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
