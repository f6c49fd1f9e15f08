"""A small experiment as one table: trial, pre, post, signal, with names listed in pre and post."""

import re
import warnings

import numpy as np

from wirework.arrays import Floats
from wirework.connectome.assembly import merge_spellings
from wirework.connectome.names import first_repeat, rounded_id, rounding_complaint
from wirework.errors import WireworkWarning
from wirework.formats import limits
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS
from wirework.formats.tables.table import Table, heading_key
from wirework.pooled.files.trial_tables import TRIAL_HEADINGS, read_signal, trial_columns
from wirework.pooled.model.experiment import Experiment

_LIST_MARKS = re.compile(r"[;,|\n]")
_BRACKETS = re.compile(r"\[(.*)\]|c\((.*)\)", re.DOTALL)


def find_single_header(grid: Grid) -> int | None:
    for index in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
        keys = set(map(heading_key, grid.row(index)))
        if "pre" in keys and keys.intersection(["signal", *TRIAL_HEADINGS]):
            return index
    return None


def read_single_table(grid: Grid, header: int, calibration: Floats | None = None) -> Experiment:
    table = Table.under(grid, header)
    pre, post, signal = (table.find([name]) for name in ("pre", "post", "signal"))
    listed = [column for column in (pre, post) if column is not None]
    others = [column for column in table.used_columns() if column not in (pre, post, signal)]
    if not others:
        table.refuse("no column names the trials. Add a first column called trial.")
    trial, columns = trial_columns(table, others)
    if signal is not None and columns:
        unused = ", ".join(repr(table.headings[column] or column + 1) for column in columns)
        message = f"{table.where()}: the signal is the column 'signal'. Not used: {unused}."
        warnings.warn(message, WireworkWarning, stacklevel=2)
    found = read_signal(table, trial, columns if signal is None else [signal])
    sides = _labels(found.table, listed)
    post_cells, post_labels = sides[1] if len(sides) > 1 else (None, None)
    return Experiment(
        pre=sides[0][1],
        post=post_labels,
        signal=found.values,
        pre_cells=sides[0][0],
        post_cells=post_cells,
        signal_columns=found.column_names,
        trials=found.row_names,
        calibration=calibration,
    )


def _labels(table: Table, columns: list[int]) -> list[tuple[list[str], Floats]]:
    """For each column, the cells it names and the trials × cells labels."""
    texts = [table.column(column) for column in columns]
    # Spaces divide names only where nothing else does, since a name may hold one.
    marked = any(_LIST_MARKS.search(text) for column in texts for text in column)
    lists = [[_split(text, marked) for text in column] for column in texts]
    spellings = list({name for column in lists for names in column for name in names})
    _check_names(table, dict(zip(columns, lists, strict=True)), spellings)
    cells, positions = merge_spellings(spellings, table.where())
    limits.check_values(table.where(), len(table.rows), len(cells), limits.TABLE_VALUES)
    position = dict(zip(spellings, positions, strict=True))
    sides = []
    for column, rows in zip(columns, lists, strict=True):
        labels = np.zeros((len(rows), len(cells)), np.float32)
        for row, names in enumerate(rows):
            labels[row, [position[name] for name in names]] = 1
        used = np.flatnonzero(labels.any(axis=0))
        if not len(used):
            table.refuse("no cell is listed. List each trial's cells, or delete the column.", column=column)
        sides.append(([cells[index] for index in used], np.ascontiguousarray(labels[:, used])))
    return sides


def _split(text: str, marked: bool) -> list[str]:
    quotes = ""
    if bracketed := _BRACKETS.fullmatch(text):  # a list as Python or R prints it
        text, quotes = bracketed[1] or bracketed[2] or "", "'\""
    parts = _LIST_MARKS.split(text) if marked else text.split()
    return [name for part in parts if (name := part.strip().strip(quotes))]


def _check_names(table: Table, lists: dict[int, list[list[str]]], spellings: list[str]) -> None:
    known = set(spellings)
    faults = {
        name: f"{name!r} may be one cell or several. Put a semicolon between cells in every row."
        for name in spellings
        if " " in name and len(set(name.split()) & known) > 1
    }
    if rounded := rounded_id(sorted(spellings)):
        faults[rounded] = rounding_complaint(rounded)
    for column, rows in lists.items():
        for row, names in enumerate(rows):
            if faulty := next(filter(faults.__contains__, names), None):
                table.refuse(faults[faulty], row, column)
            if repeat := first_repeat(names):
                complaint = (
                    f"the cell {names[repeat[1]]!r} is repeated. List each once, divided by semicolons."
                )
                table.refuse(complaint, row, column)
