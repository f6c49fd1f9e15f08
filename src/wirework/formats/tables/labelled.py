"""Tables with a name for each row and each column: matrices, and an experiment's tables."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Self

import numpy as np
from numpy.typing import NDArray

from wirework.connectome.names import first_repeat
from wirework.errors import WireworkWarning
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.numbers import F, are_values, read_numbers
from wirework.formats.tables.table import Table, heading_key, headings_in

HEADER_SEARCH_ROWS = 50
_NOTES = {"note", "remark", "comment", "description", "date"}
_TOTALS = {"total", "totals", "sum", "grandtotal", "all", "rowsum", "rowtotal", "colsum", "columntotal"}


@dataclass(frozen=True)
class Labelled(Generic[F]):
    """`values` is `row_names` × `column_names`; `columns` are their places in `table`."""

    table: Table
    columns: list[int]
    row_names: list[str]
    column_names: list[str]
    values: NDArray[F]

    def refuse_any(self, faulty: NDArray[np.bool_], remedy: str) -> None:
        """Refuse the first of `values` that is `faulty`, by its place in the file."""
        if faulty.any():
            row, column = np.argwhere(faulty)[0]
            self.table.refuse(f"cannot use {self.values[row, column]:g}. {remedy}", row, self.columns[column])

    def without_totals(self) -> Self:
        """Leave out a row or column that is called a total and is one."""
        rows = _not_totals(self.row_names, self.values, self.table, "row")
        columns = _not_totals(self.column_names, self.values.T, self.table, "column")
        if rows.all() and columns.all():
            return self
        return replace(
            self,
            table=self.table.keep(rows),
            columns=np.compress(columns, self.columns).tolist(),
            row_names=[name for name, kept in zip(self.row_names, rows, strict=True) if kept],
            column_names=[name for name, kept in zip(self.column_names, columns, strict=True) if kept],
            values=self.values[rows][:, columns],
        )


def find_header(grid: Grid, corners: Collection[str]) -> int:
    """The row of the grid that names the columns, below any titles, notes and group headings.

    `corners` are the keys of likely headings for the column of names.
    """
    filled = np.count_nonzero(grid.codes[:HEADER_SEARCH_ROWS], axis=1)
    wide = [int(row) for row in np.flatnonzero(2 * filled >= filled.max())]
    first_column = int(grid.codes[-1000:].any(axis=0).argmax())
    # A lone entry is a title, unless it heads the only column of values under a blank corner.
    wide = [row for row in wide if filled[row] > 1 or not grid.codes[row, first_column]] or wide

    def has_corner(row: int) -> bool:
        headings = headings_in(grid, row)
        return not headings[first_column] or any(heading_key(text) in corners for text in headings)

    header = wide[0]
    for below in wide[1:]:
        entries = list(filter(None, grid.row(below)))
        wordy = len(entries) >= filled[header] and not are_values(entries[1:]).any()
        distinct = len(set(entries)) == len(entries)
        short = grid.separator is not None and grid.lengths[header] < grid.lengths[below] - 1
        if has_corner(header):
            is_above_header = wordy and has_corner(below) and not are_values(entries[:1]).any()
        else:
            is_above_header = distinct and (wordy or has_corner(below))
        if not (is_above_header or (short and distinct)):
            break
        header = below
    return header


def read_labelled(
    table: Table,
    name_column: int,
    columns: Sequence[int],
    *,
    what: str,
    words: Mapping[str, float],
    remedy: str,
    dtype: type[F],
) -> Labelled[F]:
    """Read `columns` as numbers. `what` is the word for a row, and the rest is as in `read_numbers`."""
    columns = [column for column in columns if not _is_notes(table, column)]
    if not len(table.rows) or not columns:
        lacking = "rows under its header" if columns else f"columns beside the {what} names"
        table.refuse(f"the table is empty: it has no {lacking}. Give it a row per {what}, with values.")
    column_names = table.check_headings(columns)
    row_names = unique_names(table, name_column, what)
    values = read_numbers(table, columns, words, remedy, dtype)
    return Labelled(table, list(columns), row_names, column_names, values).without_totals()


def unique_names(table: Table, column: int, what: str) -> list[str]:
    table.names([column], what)
    names = table.column(column)
    if repeat := first_repeat(names):
        first, second = repeat
        table.refuse(
            f"the {what} {names[second]!r} is repeated; row {table.rows[first]} is {names[first]!r}. "
            f"Give each {what} one row and its own name.",
            second,
            column,
        )
    return names


def _is_notes(table: Table, column: int) -> bool:
    if heading_key(table.headings[column]).removesuffix("s") not in _NOTES:
        return False
    message = f"{table.where()}: the column {table.headings[column]!r} was taken for notes, and left out."
    warnings.warn(message, WireworkWarning, stacklevel=2)
    return True


def _not_totals(names: list[str], values: NDArray[F], table: Table, what: str) -> NDArray[np.bool_]:
    kept = np.ones(len(names), bool)
    for index in {0, len(names) - 1} if len(names) > 2 else ():
        if heading_key(names[index]) in _TOTALS:
            line = np.nan_to_num(values[index])
            # The corner where two totals meet is often left blank.
            agrees = np.isclose(2 * line, np.nansum(values, axis=0, dtype=np.float64), rtol=1e-3)
            if line.any() and (agrees[:-1].all() if len(line) > 2 else agrees.all()):
                kept[index] = False
                message = f"{table.where()}: the {what} {names[index]!r} sums the others, and was left out."
                warnings.warn(message, WireworkWarning, stacklevel=2)
    return kept
