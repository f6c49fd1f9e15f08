"""Labelled matrices, plain or with group headings and repeated names around them as in Cook's."""

from dataclasses import dataclass

import numpy as np

from wirework.connectome import Connectome
from wirework.connectome.assembly import merge_spellings, summed
from wirework.connectome.names import match_key
from wirework.formats.connectomes import orientation
from wirework.formats.connectomes.edge_columns import WEIGHT_HEADINGS
from wirework.formats.connectomes.found import SAYS_ELECTRICAL, Reading, names_gap_junctions, titles_of, warn
from wirework.formats.connectomes.junctions import describe_junctions
from wirework.formats.tables.grid import Grid, Ints
from wirework.formats.tables.labelled import find_header, read_labelled
from wirework.formats.tables.numbers import MISSING, YES_NO, are_values
from wirework.formats.tables.table import Table, heading_key, headings_in

_CORNERS = {
    "cell",
    "cells",
    "neuron",
    "neurons",
    "name",
    "names",
    "prepost",
    "postpre",
    "fromto",
    "tofrom",
    "gapjunctions",
}
_WORDS = {"": 0.0, "-": 0.0, "–": 0.0, ".": 0.0, **YES_NO, **MISSING}
_SAMPLE_ROWS = 2000


@dataclass(frozen=True)
class MatrixFrame:
    grid: Grid
    header: int
    name_column: int


def find_matrix(grid: Grid) -> MatrixFrame | None:
    """A matrix names the same cells along both sides, or has a corner that says what it is."""
    header = find_header(grid, _CORNERS)
    headings, body = headings_in(grid, header), grid.codes[header + 1 :][:_SAMPLE_ROWS]
    used = [int(column) for column in np.flatnonzero(body.any(axis=0))]
    if not used or grid.codes.shape[1] < 2:
        return None
    if (grid.lengths[header + 1 :] == grid.lengths[header] + 1).all() and body[:, -1].any():
        headings = ["", *headings[:-1]]  # R leaves the corner out
    keys = set(map(match_key, filter(None, headings)))
    shared = {}
    for column in used:
        codes = body[:, column]
        distinct = np.unique(codes[codes != 0])
        # Names are mostly distinct and mostly there; values that happen to equal a heading are not.
        if len(distinct) > len(codes) / 2:
            names = grid.spell(distinct)
            if column in used[:2] or not are_values(names).all() or not headings[column]:
                shared[column] = len(keys.intersection(map(match_key, names)))
    if not shared:
        return None
    column = min(shared, key=lambda column: (shared[column] < 0.9 * max(shared.values()), column))
    # A column under a number holds weights, which may happen to equal the names of numbered cells.
    numbered = are_values([headings[column]])[0] and are_values(grid.spell(body[:, column])).all()
    if shared[column] and not numbered:
        return MatrixFrame(grid, header, column)
    if any(heading_key(heading) in WEIGHT_HEADINGS for heading in headings if len(heading) > 1):
        return None  # an edge list that lacks a column
    textual = [column for column in shared if not are_values(grid.spell(body[:, column])).any()]
    column = textual[0] if textual else used[0]
    corner = headings[column]
    if heading_key(corner) in _CORNERS or SAYS_ELECTRICAL.search(corner) or _labels_both_sides(corner):
        return MatrixFrame(grid, header, column)
    unnamed = not corner or orientation.is_side_label(corner)
    return MatrixFrame(grid, header, column) if unnamed and column in shared and len(textual) < 2 else None


def _labels_both_sides(corner: str) -> bool:
    return orientation.names_a_side(corner) and any(mark in corner for mark in "\\/↓")


def read_matrix(frame: MatrixFrame) -> Reading:
    table, name_column = Table.under(frame.grid, frame.header, may_lack_corner=True), frame.name_column
    how: list[str] = []
    table, row_label = _without_row_label(table, name_column)
    table, columns = _without_margins(table, name_column, how)
    remedy = "Give a weight, or leave it blank for no connection."
    found = read_labelled(
        table, name_column, columns, what="cell", words=_WORDS, remedy=remedy, dtype=np.float64
    )
    if (missing := np.isnan(found.values)).any():
        row, column = np.argwhere(missing)[0]
        place = f"row {found.table.rows[row]}, column {found.column_names[column]!r}"
        warn(
            table, f"{missing.sum():,} values marked as missing were read as no connection, first at {place}."
        )
        found.values[missing] = 0
    cells, position = merge_spellings(found.row_names + found.column_names)
    rows, across = np.nonzero(found.values)
    listed = summed(
        position[rows], position[len(found.row_names) + across], found.values[rows, across], len(cells)
    )
    size = f"{len(found.row_names):,} rows × {len(found.column_names):,} columns"
    if names_gap_junctions([table.headings[name_column], *titles_of(table)]):
        how = [f"Layout: matrix of gap junctions, as it is labelled; {size}.", *how]
        return Reading(Connectome(cells, electrical=listed), how + describe_junctions(table, listed))
    label = orientation.transposing_label(table, name_column, row_label)
    direction = f"columns are presynaptic, by its label {label!r}" if label else "rows are presynaptic"
    how = [f"Layout: matrix, {size}; {direction}.", *how, "All edges are taken as chemical."]
    if len(cells) == len(found.row_names) + len(found.column_names):
        warn(table, "no cell names both a row and a column. Check that this is a matrix of connections.")
    elif listed.nnz > 10 and not (listed != listed.T).nnz:
        warn(
            table, "the matrix is symmetric. If it holds gap junctions, write 'gap junctions' in its corner."
        )
    return Reading(Connectome(cells, listed.T if label else listed), how)


def _without_row_label(table: Table, name_column: int) -> tuple[Table, str]:
    label = "".join(table.column(name_column, 1))
    alone = np.count_nonzero(table.codes[:1]) == 1 and label not in table.headings[name_column + 1 :]
    if alone and orientation.is_side_label(label):
        return table.keep(np.arange(len(table.rows)) > 0), label
    return table, ""


def _without_margins(table: Table, name_column: int, how: list[str]) -> tuple[Table, list[int]]:
    """Leave out group headings and row numbers at the left, and names repeated at the far sides."""

    def holds_names(codes: Ints) -> bool:
        return bool(codes.any() and are_values(table.grid.spell(codes[codes != 0])).mean() < 0.5)

    def repeats_names(column: int) -> bool:
        return holds_names(table.codes[:, column]) or (table.codes[:, column] == names).all()

    others = [column for column in table.used_columns() if column != name_column]
    named = table.codes[:, name_column] != 0
    filled = table.codes[:, [column for column in others if table.headings[column]]]
    margin = [row for row in np.flatnonzero(~named) if not filled[row].any() or holds_names(filled[row])]
    if margin:
        how.append(f"Left out row {table.rows[margin[-1]]}{' and others' * (len(margin) > 1)}, of headings.")
        table = table.keep(~np.isin(np.arange(len(named)), margin))
    names = table.codes[:, name_column]
    keys = set(map(match_key, table.column(name_column)))

    def is_margin(column: int) -> bool:
        if not table.headings[column]:
            return column < name_column or repeats_names(column)
        described = column < name_column and match_key(table.headings[column]) not in keys
        return described and holds_names(table.codes[:, column])

    if margins := list(filter(is_margin, others)):
        how.append(f"Left out column {', '.join(str(column + 1) for column in margins)}, of headings.")
    return table, [column for column in others if column not in margins]
