"""Tables with a row per trial."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from wirework.arrays import Indices
from wirework.connectome.names import match_key
from wirework.errors import WireworkWarning
from wirework.formats.tables.grid import BLANK, Grid
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS, Labelled, find_header, read_labelled
from wirework.formats.tables.numbers import MISSING, YES_NO, are_values
from wirework.formats.tables.table import Table, heading_key

_THINGS = "trial", "animal", "worm", "fly", "mouse", "subject", "specimen", "sample", "hologram", "sweep"
_ENDINGS = "", "s", "id", "name", "number", "no", "nr"
TRIAL_HEADINGS = [thing + ending for thing in _THINGS for ending in _ENDINGS] + ["id", "name"]
_INDEX_HEADINGS = {"", "x", "index", "row", "rownames", "level0"}

_LABELS = {"": 0.0, "-": 0.0, "–": 0.0, "−": 0.0, **YES_NO}
_SIGNALS = {"": np.nan, **YES_NO, **MISSING}


def trial_table(grid: Grid) -> tuple[Table, int, list[int]]:
    """The table under its header, its column of trial names, and its other columns."""
    header = find_header(grid, TRIAL_HEADINGS)
    if "trial" not in map(heading_key, grid.row(header)):
        # Notes above the header can be as wide as a narrow table.
        later = range(header, min(len(grid.rows), HEADER_SEARCH_ROWS))
        header = next((row for row in later if _says_trial(grid.row(row))), header)
    named = any(heading_key(heading) in TRIAL_HEADINGS for heading in grid.row(header))
    table = Table.under(grid, header, may_lack_corner=not named)
    return table, *trial_columns(table, table.used_columns())


def _says_trial(row: list[str]) -> bool:
    return "trial" in map(heading_key, row) and sum(map(bool, row)) > 1


def trial_columns(
    table: Table, columns: list[int], headings: Sequence[str] = TRIAL_HEADINGS
) -> tuple[int, list[int]]:
    """Among `columns`, the one that names the trials, and the others but for row numbers."""
    trial = table.find(headings)
    if trial is None:
        sample = table.codes[:20]
        textual = (column for column in columns if _all_names(table.grid.spell(sample[:, column])))
        trial = next(textual, columns[0])

    def is_index(column: int) -> bool:
        if column > trial or heading_key(table.headings[column]) not in _INDEX_HEADINGS:
            return False
        return not table.headings[column] or table.counts_rows(column)

    return trial, [column for column in columns if column != trial and not is_index(column)]


def _all_names(texts: list[str]) -> bool:
    return all(texts) and len(set(texts)) == len(texts) and not are_values(texts).any()


def read_labels(grid: Grid) -> Labelled[np.float32]:
    remedy = "Write 1 for a labelled cell and 0 for another, or a count or a fraction."
    found = read_labelled(*trial_table(grid), what="trial", words=_LABELS, remedy=remedy, dtype=np.float32)
    table, values = found.table, found.values
    if values.min() < 0:
        row, column = np.argwhere(values < 0)[0]
        table.refuse(f"the label {values[row, column]:g} is negative. {remedy}", row, found.columns[column])
    blank = table.block(found.columns) == BLANK
    # Blanks are how a table of marks says no. Among written zeros, they may be gaps in the record.
    if 0 < (count := np.count_nonzero(blank)) < np.count_nonzero(values == 0):
        row, column = np.argwhere(blank)[0]
        warnings.warn(
            f"{table.where(row, found.columns[column])}: a blank among zeros was read as not labelled "
            f"({count:,} in all). If the label is unknown, leave the trial's signal blank.",
            WireworkWarning,
            stacklevel=2,
        )
    return found


def read_signal(table: Table, trial: int, columns: Sequence[int]) -> Labelled[np.float64]:
    remedy = "Write what was measured, or leave it blank if it is missing."
    found = read_labelled(
        table, trial, columns, what="trial", words=_SIGNALS, remedy=remedy, dtype=np.float64
    )
    _check_marks(found, remedy)
    if np.isnan(found.values).all():
        table.refuse("every signal is blank or missing. Write what was measured in each trial.")
    return found


def _check_marks(signal: Labelled[np.float64], remedy: str) -> None:
    """Yes and no are a signal only if all of it is; among measurements, an x is a note."""
    table, values = signal.table, signal.values
    if not ((values == 0) | (values == 1) | np.isnan(values)).all():
        codes = table.grid.distinct(table.codes[:, signal.columns][(values == 0) | (values == 1)])
        marks = codes[np.array([text.lower() in YES_NO for text in table.grid.spell(codes)], bool)]
        if len(marks):
            row, column, text = table.locate(marks, signal.columns)
            table.refuse(f"{text!r} is not a finite number. {remedy}", row, column)


def rows_matching(wanted: Labelled[Any], other: Labelled[Any]) -> Indices | slice:
    """The rows of `other` in the order of the trials of `wanted`. Each trial must be in both."""
    if wanted.row_names == other.row_names:
        return slice(None)
    ours, theirs = ({match_key(name): row for row, name in enumerate(t.row_names)} for t in (wanted, other))
    for has, lacks, only in (wanted, other, _only(ours, theirs)), (other, wanted, _only(theirs, ours)):
        if only:
            _refuse_unmatched(has, lacks, only)
    return np.array([theirs[key] for key in ours])


def _only(rows: dict[str, int], others: dict[str, int]) -> list[int]:
    return [row for key, row in rows.items() if key not in others]


def _refuse_unmatched(has: Labelled[Any], lacks: Labelled[Any], rows: list[int]) -> None:
    name = has.row_names[rows[0]]
    known = set(map(match_key, has.row_names))
    strays = [row for row, other in enumerate(lacks.row_names) if match_key(other) not in known]
    complaint = f"the trial {name!r} is not in {lacks.table.where()}"
    if len(rows) > 1:
        complaint += f", nor are {len(rows) - 1:,} more"
    if strays:
        complaint += (
            f"; its row {lacks.table.rows[strays[0]]} has {lacks.row_names[strays[0]]!r}, which is not here"
        )
    remedy = "Trials are matched by name: give each a row in every table, with a blank for a missing signal."
    if match_key(name) in map(match_key, lacks.table.headings):
        remedy = "There it is in the header: every table needs a header row, and then a row per trial."
    has.table.refuse(f"{complaint}. {remedy}", rows[0])
