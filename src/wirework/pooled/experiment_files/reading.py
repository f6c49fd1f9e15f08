"""Read an experiment from a folder, a workbook or a single table."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wirework.connectome.names import match_key
from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.pooled.experiment import Experiment
from wirework.pooled.experiment_files.single_table import find_single_header, read_single_table
from wirework.pooled.experiment_files.sources import Source, pick, sources_in
from wirework.pooled.experiment_files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.kinds import DesignName, SpecialExperiment, part_of
from wirework.progress import Progress, silent

_TABLES = "pre", "post", "signal"
_LIKE_POST = re.compile(r"(?<![a-z])post(?![a-z])|post.?syn|post.?(label|cell)", re.IGNORECASE)


def read_experiment(
    path: StrPath, *, design: DesignName | None = None, progress: Progress = silent
) -> Experiment | SpecialExperiment:
    """Read the tables pre, post and signal from a folder or a workbook, or the single-table form.

    Trials are matched by name and keep the order of pre. Without post, it is a stimulation experiment,
    unless `design` says otherwise.
    """
    path = Path(path).expanduser()
    progress("Reading the experiment", 0, None)
    if special := _special_design(path, design):
        found: SpecialExperiment = part_of(special, "files").read(path, progress)
        return found
    sources = sources_in(path, _TABLES)
    pre, post, signal = (pick(sources, table, path) for table in _TABLES)
    if pre and signal:
        if not post:
            _refuse_misnamed_post(sources, path)
        return _read_tables(pre, post, signal, progress)
    if not (path.is_dir() and (pre or post or signal)):
        grids = [source.read() for source in sources] if len(sources) == 1 or not path.is_dir() else []
        singles = [(grid, row) for grid in grids if (row := find_single_header(grid)) is not None]
        if len(singles) > 1:
            sheets = " and ".join(repr(grid.sheet) for grid, _ in singles[:2])
            raise WireworkError(f"{path}: the sheets {sheets} each hold an experiment. Keep one to a file.")
        if singles:
            return read_single_table(*singles[0])
    raise _incomplete(path, sources, "signal" if pre else "pre")


def _special_design(path: Path, design: DesignName | None) -> str | None:
    if design in ("projection", "tracer"):
        return design
    if (path / "signal").is_dir():
        return "projection"
    return "colours" if pick(sources_in(path, (*_TABLES, "puncta")), "puncta", path) else None


def _read_tables(pre: Source, post: Source | None, signal: Source, progress: Progress) -> Experiment:
    progress("Reading table", 1, 3 if post else 2)
    pre_table = read_labels(pre.read())
    post_labels = post_cells = None
    if post:
        progress("Reading table", 2, 3)
        post_table = read_labels(post.read())
        post_labels = post_table.values[rows_matching(pre_table, post_table)]
        post_cells = _spelt_as(post_table.column_names, pre_table.column_names)
        if post_cells != pre_table.column_names and set(post_cells) == set(pre_table.column_names):
            column = {cell: index for index, cell in enumerate(post_cells)}
            post_cells = pre_table.column_names
            post_labels = post_labels[:, [column[cell] for cell in post_cells]]
    signal_table = read_signal(*trial_table(signal.read()))
    signal_columns = signal_table.column_names
    return Experiment(
        pre=np.ascontiguousarray(pre_table.values),
        post=None if post_labels is None else np.ascontiguousarray(post_labels),
        signal=np.ascontiguousarray(signal_table.values[rows_matching(pre_table, signal_table)]),
        pre_cells=pre_table.column_names,
        post_cells=post_cells,
        signal_columns=signal_columns if post else _spelt_as(signal_columns, pre_table.column_names),
        trials=pre_table.row_names,
    )


def _spelt_as(names: Sequence[str], models: Sequence[str]) -> list[str]:
    spelling = {match_key(model): model for model in models}
    return [spelling.get(match_key(name), name) for name in names]


def _refuse_misnamed_post(sources: Sequence[Source], path: Path) -> None:
    """Without its post table, an experiment would be taken for a stimulation."""
    names = [source.name for source in sources]
    if path.is_dir():
        names += [file.name for file in path.iterdir() if not file.name.startswith((".", "~$"))]
    if near := next(filter(_LIKE_POST.search, names), None):
        raise WireworkError(
            f"{path} has {near!r} but no table called post. Rename it to post (as in post.csv), "
            "or move it away if this is a stimulation experiment."
        )


def _incomplete(path: Path, sources: Sequence[Source], lacking: str) -> WireworkError:
    if path.is_file() and len(sources) == 1:
        is_part = Source(path.name, sources[0].read).key in _TABLES
        return WireworkError(
            f"{path} is one table, without the columns trial, pre, post and signal. "
            + (
                f"Give its folder, {path.parent}, instead."
                if is_part
                else "Name them so, or give a folder of tables."
            )
        )
    found = ", ".join(source.name for source in sources[:8]) or "no table"
    remedy = "An experiment needs the tables pre and signal, and post unless it is a stimulation."
    if (path / "experiment").is_dir():
        remedy = f"Did you mean {path / 'experiment'}?"
    return WireworkError(f"{path} has no table called {lacking}; it has {found}. {remedy}")
