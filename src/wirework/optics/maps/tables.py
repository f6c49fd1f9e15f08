"""Tables of positions, with their unit in each heading."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS
from wirework.formats.tables.numbers import read_numbers
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.table import Table, heading_key
from wirework.optics.maps.synapses import LARGEST_AREA_UM2, Synapses, are_areas

# Folding the case turns the micro sign into a Greek mu.
_UM_PER_UNIT = {"um": 1.0, "μm": 1.0, "micron": 1.0, "microns": 1.0, "nm": 1e-3}


def table_under(path: Path, headings: Sequence[str], layout: str) -> Table:
    """The one table in the file whose header has one of these keys."""
    tables = []
    for grid in read_grids(path):
        rows = range(min(len(grid.rows), HEADER_SEARCH_ROWS))
        keys = (list(filter(None, map(heading_key, grid.row(row)))) for row in rows)
        header = next(
            (row for row, found in enumerate(keys) if len(found) > 1 and set(found) & set(headings)), None
        )
        if header is not None:
            tables.append(Table.under(grid, header))
    if len(tables) != 1:
        found = "has several sheets that could be meant; keep one" if tables else "has no such header row"
        raise WireworkError(f"{layout} {path} {found}.")
    if not len(tables[0].rows):
        tables[0].refuse("the table has no rows under its header.")
    return tables[0]


def read_positions(
    path: Path, voxel_size_um: Floats | None = None, *, counts_voxels: str = "give --map-voxel-um"
) -> tuple[Table, Floats, list[int]]:
    """The table, its rows' z, y and x in µm, and their columns. Headings with no unit count voxels."""
    layout = "A table of positions needs the columns z_um, y_um and x_um, or the same in nm."
    table = table_under(path, ["x", *(f"x{unit}" for unit in _UM_PER_UNIT)], layout)
    columns, scales = [], []
    for number, axis in enumerate("zyx"):
        column, scale = _with_unit(table, axis)
        if column is None and (column := table.find([axis])) is not None:
            if voxel_size_um is None:
                remedy = f"Call it {axis}_um or {axis}_nm; if it counts voxels, {counts_voxels}."
                table.refuse(f"the heading {table.headings[column]!r} has no unit. {remedy}", -1)
            scale = voxel_size_um[number]
        if column is None:
            table.refuse(f"there is no column {axis}_um. {layout}", -1)
        columns.append(column)
        scales.append(scale)
    positions = read_numbers(table, columns, {}, "Give every row its position.", np.float64) * scales
    return table, positions, columns


def read_synapse_table(path: Path, voxel_size_um: Floats | None, seed: int) -> Synapses:
    table, centres, _ = read_positions(path, voxel_size_um)
    return Synapses(centres, _areas(table), seed=seed)


def _with_unit(table: Table, name: str, power: str = "") -> tuple[int | None, float]:
    for unit, scale in _UM_PER_UNIT.items():
        if (column := table.find([name + unit + power, name + unit + power.replace("2", "²")])) is not None:
            return column, scale
    return None, math.nan


def _areas(table: Table) -> Floats | None:
    remedy = f"Give every synapse a size above 0, and of at most {LARGEST_AREA_UM2:g} µm²."
    for name, power, factor in ("area", "2", None), ("diameter", "", math.pi / 4), ("radius", "", math.pi):
        column, scale = _with_unit(table, name, power)
        if column is not None:
            sizes = read_numbers(table, [column], {}, remedy, np.float64)[:, 0]
            areas = (sizes if factor is None else factor * sizes * np.abs(sizes)) * scale**2
            if not (valid := are_areas(areas)).all():
                table.refuse(f"cannot use {sizes[valid.argmin()]:g}. {remedy}", int(valid.argmin()), column)
            return areas
    for column, heading in enumerate(table.headings):
        if heading_key(heading).startswith(("area", "diameter", "radius", "size")):
            remedy = "Call it area_um2, diameter_um or radius_um, or the same in nm."
            table.refuse(f"the heading {heading!r} has no unit that is known. {remedy}", -1, column)
    return None
