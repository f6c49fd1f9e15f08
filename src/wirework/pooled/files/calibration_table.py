"""The table of true against measured signal."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS
from wirework.formats.tables.numbers import are_values, read_numbers
from wirework.formats.tables.table import Table, headings_in
from wirework.pooled.files.lookalikes import warn_of_misnamed_calibration
from wirework.pooled.files.sources import Source, pick
from wirework.pooled.model.calibration import Calibration
from wirework.pooled.model.calibration_headings import HEADING_REMEDY, find_columns


def calibration_among(sources: Sequence[Source], path: Path) -> Floats | None:
    """A row per point, true and then measured, if there is such a table."""
    source = pick(sources, "calibration", path)
    if source is None:
        warn_of_misnamed_calibration(sources, path)
        return None
    grid = source.read()
    table = Table.under(grid, _header(grid))
    columns = find_columns(table.headings)
    if columns is None:
        found = ", ".join(repr(heading) for heading in table.headings if heading)
        table.refuse(f"the headings {found} do not say which signal is which. {HEADING_REMEDY}", -1)
    if len(table.rows) < 2:
        table.refuse("the calibration has fewer than two rows. Give a row for each known signal.")
    points = read_numbers(table, columns, {}, "Write a number, or delete the row.", np.float64)
    try:
        Calibration(points)
    except WireworkError as error:
        raise WireworkError(f"{table.where()}: {error}") from error
    return points


def _header(grid: Grid) -> int:
    """The last row of words above two numbers, by preference one whose headings are understood."""
    rows = [headings_in(grid, row) for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS))]
    numeric = (row for row, texts in enumerate(rows[1:], 1) if are_values(texts).sum() > 1)
    above = range(next((row for row in numeric if not find_columns(rows[row])), 1))
    return next((row for row in reversed(above) if find_columns(rows[row])), above[-1])
