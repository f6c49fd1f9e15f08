"""The table `trial, pre_code, post_code, count`."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.connectome.names import match_key
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS
from wirework.formats.tables.numbers import read_numbers
from wirework.formats.tables.table import Table, heading_key
from wirework.pooled.designs.colours.experiment import CODE_REMEDY, COUNT_REMEDY, are_codes, are_counts
from wirework.pooled.files.trial_tables import TRIAL_HEADINGS

_CODE_ENDINGS = "code", "codes", "colourcode", "colorcode", "colour", "color", "colours", "colors", ""
_PRE, _POST = (
    [side + form + ending for ending in _CODE_ENDINGS for form in ("", "synaptic")]
    for side in ("pre", "post")
)
_COUNT = "count", "counts", "puncta", "punctacount", "npuncta", "n", "number", "synapses", "signal"
_LAYOUT = "Give it the columns trial, pre_code, post_code and count."


def read_puncta(grid: Grid, trials: Sequence[str], named_in: str) -> Floats:
    """The four columns, with each trial as its place in `trials`, which are the rows of `named_in`."""
    table = Table.under(grid, _header(grid))
    found = {"pre_code": _PRE, "post_code": _POST, "count": _COUNT, "trial": TRIAL_HEADINGS}
    columns = {name: table.find(headings) for name, headings in found.items()}
    if columns["trial"] is None:  # as in every other table, the first column names the trial
        first = table.used_columns()[0]
        columns["trial"] = None if first in columns.values() else first
    pre, post, count, trial = (_required(table, name, column) for name, column in columns.items())
    puncta = np.empty((len(table.rows), 4), order="F")
    if len(puncta):
        puncta[:, 0] = _trials(table, trial, trials, named_in)
        puncta[:, 1] = _numbers(table, pre, are_codes, CODE_REMEDY)
        puncta[:, 2] = _numbers(table, post, are_codes, CODE_REMEDY)
        puncta[:, 3] = _numbers(table, count, are_counts, COUNT_REMEDY)
        _warn_of_repeats(table, puncta)
    return puncta


def _header(grid: Grid) -> int:
    for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
        keys = set(map(heading_key, grid.row(row)))
        if keys.intersection(_PRE + _POST) and len(keys - {""}) > 1:
            return row
    raise WireworkError(f"{grid.place}: no header row names a pre_code or a post_code. {_LAYOUT}")


def _required(table: Table, name: str, column: int | None) -> int:
    if column is None:
        table.refuse(
            f"there is no column {name} among {', '.join(filter(None, table.headings))}. {_LAYOUT}", -1
        )
    return column


def _trials(table: Table, column: int, trials: Sequence[str], named_in: str) -> Floats:
    codes, names = table.names([column], "trial")
    known = {match_key(name): place for place, name in enumerate(trials)}
    places = np.array([known.get(match_key(name), -1) for name in names], float)
    if (places < 0).any():
        row, _, name = table.locate(codes[places < 0], [column])
        remedy = "Trials are matched by name: give each a row in both tables of codes."
        table.refuse(f"the trial {name!r} is not in {named_in}. {remedy}", row, column)
    return places[np.searchsorted(codes, table.codes[:, column])]


def _numbers(table: Table, column: int, are_valid: Callable[[Floats], Mask], remedy: str) -> Floats:
    values = read_numbers(table, [column], {}, remedy, np.float64)[:, 0]
    if not (valid := are_valid(values)).all():
        row = int(valid.argmin())
        table.refuse(f"cannot use {values[row]:g}. {remedy}", row, column)
    return values


def _warn_of_repeats(table: Table, puncta: Floats) -> None:
    """A row per punctum repeats its codes by design; otherwise rows may have been pasted twice."""
    if (puncta[:, 3] == 1).all():
        return
    keys = np.zeros(len(puncta), np.uint64)
    for column in puncta.T[:3]:  # a hash of 64 bits, which sorts far faster than three columns
        keys = (keys ^ keys >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15) + column.astype(np.uint64)
    ordered = np.sort(keys)
    if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        first, second = np.flatnonzero(keys == repeated[0])[:2]
        warnings.warn(
            f"{table.where(second)}: the trial and codes of row {table.rows[first]} are repeated. "
            f"The counts of repeated rows were added ({len(repeated):,} in all).",
            WireworkWarning,
            stacklevel=2,
        )
