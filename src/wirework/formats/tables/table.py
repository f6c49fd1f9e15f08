"""A grid under its header row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from wirework.connectome.names import first_repeat, rounded_id, rounding_complaint
from wirework.errors import WireworkError
from wirework.formats.tables.grid import BLANK, Grid, Ints

# What pandas and R call a column that had no name when they read it.
_NO_NAME = re.compile(r"Unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__")


def heading_key(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading.casefold())


def headings_in(grid: Grid, index: int) -> list[str]:
    return ["" if _NO_NAME.fullmatch(text) else text for text in grid.row(index)]


@dataclass(frozen=True)
class Table:
    """Columns keep their position in the file, so some may be empty and have no heading."""

    grid: Grid
    headings: list[str]
    heading_row: int
    codes: Ints
    rows: Ints

    @classmethod
    def under(cls, grid: Grid, index: int, *, may_lack_corner: bool = False) -> Self:
        """The table whose header is row `index` of the grid. Ragged rows are refused.

        R leaves the corner out of the header. That looks like a stray separator in every row, so it
        is believed only of numbered rows, or if `may_lack_corner`.
        """
        below = slice(index + 1, None)
        table = cls(
            grid, headings_in(grid, index), int(grid.rows[index]), grid.codes[below], grid.rows[below]
        )
        if grid.separator is None or not len(table.rows):
            return table
        length, lengths = int(grid.lengths[index]), grid.lengths[below]
        if (lengths == length + 1).all() and table.codes[:, length].any():
            distinct = len(grid.distinct(table.codes[:, 0])) == len(lengths)
            if distinct and (may_lack_corner or grid.separator != "," or table.counts_rows(0)):
                return replace(table, headings=["", *table.headings[:-1]])
        named = max((column + 1 for column, heading in enumerate(table.headings) if heading), default=0)
        ragged = (lengths < named) | table.codes[:, length:].any(axis=1)
        if ragged.any():
            row = int(ragged.argmax())
            table.refuse(
                f"the row is ragged: the header in row {table.heading_row} has {length} fields, and this row "
                f"has {lengths[row]}. Give it one field per column, and put quotes around any value that "
                f"contains {grid.separator!r}.",
                row,
            )
        return table

    def where(self, row: int | None = None, column: int | None = None) -> str:
        """`row` counts the rows of values from 0; -1 is the header."""
        parts = [self.grid.place]
        if row is not None and (number := self.heading_row if row < 0 else self.rows[row]):
            parts.append(f"row {number}")
        if column is not None:
            named = self.headings[column] and row != -1
            parts.append(f"column {self.headings[column]!r}" if named else f"column {column + 1}")
        return ", ".join(parts)

    def refuse(self, complaint: str, row: int | None = None, column: int | None = None) -> NoReturn:
        raise WireworkError(f"{self.where(row, column)}: {complaint}")

    def find(self, keys: Sequence[str]) -> int | None:
        """The column whose heading comes first in `keys`."""
        ours = [heading_key(heading) for heading in self.headings]
        for key in filter(ours.__contains__, keys):
            self.check_headings([column for column, our in enumerate(ours) if our == key])
            return ours.index(key)
        return None

    def used_columns(self) -> list[int]:
        return [column for column, name in enumerate(self.headings) if name or self.codes[:, column].any()]

    def block(self, columns: Sequence[int]) -> Ints:
        """The codes of these columns, without a copy if they are neighbours."""
        first, end = columns[0], columns[0] + len(columns)
        return (
            self.codes[:, first:end] if list(columns) == list(range(first, end)) else self.codes[:, columns]
        )

    def column(self, column: int, most: int | None = None) -> list[str]:
        return self.grid.spell(self.codes[:most, column])

    def counts_rows(self, column: int) -> bool:
        """Whether the column starts 0, 1, 2, … or 1, 2, 3, …, as an index does."""
        texts = self.column(column, 100)
        return any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1))

    def keep(self, rows: NDArray[np.bool_]) -> Self:
        return self if rows.all() else replace(self, codes=self.codes[rows], rows=self.rows[rows])

    def locate(self, codes: Ints | Sequence[int], columns: Sequence[int]) -> tuple[int, int, str]:
        """The row, column and text of the first of these codes in these columns."""
        found = np.isin(self.codes[:, columns], codes)
        row = int(found.any(axis=1).argmax())
        column = columns[int(found[row].argmax())]
        return row, column, self.grid.spell(self.codes[row, column : column + 1])[0]

    def names(self, columns: Sequence[int], what: str) -> tuple[Ints, list[str]]:
        """The codes and texts of the distinct names in these columns, none blank or rounded."""
        codes = self.grid.distinct(self.block(columns))
        if BLANK in codes:
            row, column, _ = self.locate([BLANK], columns)
            self.refuse(f"the {what} has no name. Name it, or delete the row.", row, column)
        names = self.grid.spell(codes)
        if rounded := rounded_id(names):
            row, column, _ = self.locate([codes[names.index(rounded)]], columns)
            self.refuse(rounding_complaint(rounded), row, column)
        return codes, names

    def check_headings(self, columns: Sequence[int]) -> list[str]:
        """The headings of these columns, none blank, rounded or repeated."""
        names = [self.headings[column] for column in columns]
        if "" in names:
            complaint = "the column has values but no name. Name it, or delete it."
            self.refuse(complaint, -1, columns[names.index("")])
        if rounded := rounded_id(list(dict.fromkeys(names))):
            self.refuse(rounding_complaint(rounded), -1, columns[names.index(rounded)])
        if repeat := first_repeat(names):
            first, second = repeat
            self.refuse(
                f"the name {names[second]!r} is repeated; column {columns[first] + 1} is {names[first]!r}. "
                "Give each column its own name, in a header row above the values.",
                -1,
                columns[second],
            )
        return names
