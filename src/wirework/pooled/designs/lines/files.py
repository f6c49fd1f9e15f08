"""The tables lines, pre_lines, post_lines and signal."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from wirework.connectome.names import match_key
from wirework.errors import WireworkError
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.labelled import Labelled, find_header, read_labelled
from wirework.formats.tables.numbers import YES_NO
from wirework.formats.tables.table import Table, heading_key
from wirework.pooled.designs.lines.experiment import LineExperiment
from wirework.pooled.files.calibration_table import calibration_among
from wirework.pooled.files.layouts import TABLES
from wirework.pooled.files.sources import require, sources_in
from wirework.pooled.files.trial_tables import (
    read_labels,
    read_signal,
    rows_matching,
    trial_columns,
    trial_table,
)
from wirework.pooled.files.writing import tables_of
from wirework.pooled.model.experiment import Experiment
from wirework.progress import Progress

_HEADINGS = ["line", "lines", "linename", "lineid", "driver", "driverline", "gal4", "name", "id"]
_MARKS = {"": 0.0, "-": 0.0, "–": 0.0, "−": 0.0, **YES_NO}


def read(path: Path, progress: Progress) -> LineExperiment:
    sources = sources_in(path, TABLES)

    def grid(table: str, number: int) -> Grid:
        progress("Reading table", number, 4)
        return require(sources, table, path).read()

    library = _read_library(grid("lines", 1))
    pre, post = read_labels(grid("pre_lines", 2)), read_labels(grid("post_lines", 3))
    for used in pre, post:
        _check_lines_known(used, library)
        _check_binary(used, "Write 1 if the animal carries the line, and 0 if not.")
    signal = read_signal(*trial_table(grid("signal", 4)))
    by_line = Experiment(
        pre=pre.values,
        post=post.values[rows_matching(pre, post)],
        signal=signal.values[rows_matching(pre, signal)],
        pre_cells=pre.column_names,
        post_cells=post.column_names,
        signal_columns=signal.column_names,
        trials=pre.row_names,
        calibration=calibration_among(sources, path),
    )
    try:
        return LineExperiment(
            by_line=by_line, expression=library.values, lines=library.row_names, cells=library.column_names
        )
    except WireworkError as error:
        raise WireworkError(f"{path}: {error}") from error


def _read_library(grid: Grid) -> Labelled[np.float32]:
    header = find_header(grid, _HEADINGS)
    named = any(heading_key(heading) in _HEADINGS for heading in grid.row(header))
    table = Table.under(grid, header, may_lack_corner=not named)
    names, columns = trial_columns(table, table.used_columns(), _HEADINGS)
    remedy = "Give a row per line and a column per cell, with 1 if the line labels the cell and 0 if not."
    library = read_labelled(table, names, columns, what="line", words=_MARKS, remedy=remedy, dtype=np.float32)
    _check_binary(library, remedy)
    return library


def _check_binary(found: Labelled[np.float32], remedy: str) -> None:
    found.refuse_any((found.values != 0) & (found.values != 1), remedy)


def _check_lines_known(used: Labelled[np.float32], library: Labelled[np.float32]) -> None:
    known = set(map(match_key, library.row_names))
    for name, column in zip(used.column_names, used.columns, strict=True):
        if match_key(name) not in known:
            turned = match_key(name) in map(match_key, library.column_names)
            remedy = (
                "It is a column there: that table needs a row per line and a column per cell, "
                "and this one a column per line."
                if turned
                else "Add a row for it there, or correct its name."
            )
            used.table.refuse(
                f"the line {name!r} has no row in {library.table.where()}. {remedy}", -1, column
            )


def tables(experiment: LineExperiment) -> dict[str, pa.Table]:
    marks = np.ascontiguousarray(experiment.expression.T, np.uint8)
    columns = [pa.array(experiment.lines, pa.string()), *map(pa.array, marks)]
    renamed = {"pre": "pre_lines", "post": "post_lines"}
    return {
        "lines": pa.table(columns, names=["line", *experiment.cells]),
        **{renamed.get(name, name): table for name, table in tables_of(experiment.by_line).items()},
    }
