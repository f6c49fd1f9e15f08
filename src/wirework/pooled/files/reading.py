"""Read an experiment from a folder, a workbook or a single table."""

from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import numpy as np

from wirework.checks import check_choice
from wirework.connectome.names import spelt_as
from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.pooled.files import layouts, lookalikes
from wirework.pooled.files.calibration_table import calibration_among
from wirework.pooled.files.single_table import find_single_header, read_single_table
from wirework.pooled.files.sources import Source, pick, require, sources_in
from wirework.pooled.files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import DesignName, SpecialExperiment, part_of
from wirework.progress import Progress, silent


def read_experiment(
    path: StrPath, *, design: DesignName | None = None, progress: Progress = silent
) -> Experiment | SpecialExperiment:
    """Read an experiment's tables from a folder or a workbook, or the single-table form.

    The tables' names say which design it is. Trials are matched by name and keep the order of pre.
    Without post, it is a stimulation experiment, unless `design` says otherwise.
    """
    if design is not None:
        check_choice("design", design, get_args(DesignName))
    path = Path(path).expanduser()
    progress("Reading the experiment", 0, None)
    sources = sources_in(path, layouts.TABLES)
    experiment = _read_single(path, sources) if design in (None, "stimulation") else None
    if experiment is None:
        layout = layouts.recognise(path, sources, design)
        if layout.package:
            special: SpecialExperiment = part_of(layout.package, "files").read(path, progress)
            return special
        if layout is layouts.STIMULATION:
            lookalikes.refuse_misnamed_post(sources, path)
        experiment = _read_tables(sources, path, progress)
    lookalikes.check(experiment, path, design)
    return experiment


def _read_single(path: Path, sources: Sequence[Source]) -> Experiment | None:
    named = layouts.tables_in(path, sources) - {"calibration"}
    if layouts.any_complete(named) or (path.is_dir() and named):
        return None
    others = [source for source in sources if source.key != "calibration"]
    grids = [source.read() for source in others] if len(others) == 1 or not path.is_dir() else []
    singles = [(grid, row) for grid in grids if (row := find_single_header(grid)) is not None]
    if len(singles) > 1:
        sheets = " and ".join(repr(grid.sheet) for grid, _ in singles[:2])
        raise WireworkError(f"{path}: the sheets {sheets} each hold an experiment. Keep one to a file.")
    return read_single_table(*singles[0], calibration_among(sources, path)) if singles else None


def _read_tables(sources: Sequence[Source], path: Path, progress: Progress) -> Experiment:
    pre, signal = (require(sources, table, path) for table in ("pre", "signal"))
    post = pick(sources, "post", path)
    progress("Reading table", 1, 3 if post else 2)
    pre_table = read_labels(pre.read())
    post_labels = post_cells = None
    if post:
        progress("Reading table", 2, 3)
        post_table = read_labels(post.read())
        post_labels = post_table.values[rows_matching(pre_table, post_table)]
        post_cells = list(spelt_as(post_table.column_names, pre_table.column_names))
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
        signal_columns=signal_columns if post else spelt_as(signal_columns, pre_table.column_names),
        trials=pre_table.row_names,
        calibration=calibration_among(sources, path),
    )
