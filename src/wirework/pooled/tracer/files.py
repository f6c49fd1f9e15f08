"""A tracer experiment's tables: starters in post (retrograde) or pre (anterograde), and signal."""

from pathlib import Path

import numpy as np

from wirework.formats.output import StrPath
from wirework.pooled.estimate import Estimate
from wirework.pooled.experiment_files.layouts import TABLES
from wirework.pooled.experiment_files.sources import pick, require, sources_in
from wirework.pooled.experiment_files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.experiment_files.writing import by_trial, write_tables
from wirework.pooled.tracer.experiment import SIGNAL_REMEDY, STARTER_REMEDY, TracerExperiment, not_binary
from wirework.progress import Progress


def read(path: Path, progress: Progress) -> TracerExperiment:
    sources = sources_in(path, TABLES)
    pre, signal = pick(sources, "pre", path), require(sources, "signal", path)
    labels = pre or require(sources, "post", path)
    progress("Reading table", 1, 2)
    starters = read_labels(labels.read())
    progress("Reading table", 2, 2)
    reached = read_signal(*trial_table(signal.read()))
    for table, faulty, remedy in (
        (starters, starters.values > 1, STARTER_REMEDY),
        (reached, not_binary(reached.values), SIGNAL_REMEDY),
    ):
        if faulty.any():
            row, column = np.argwhere(faulty)[0]
            table.table.refuse(
                f"cannot use {table.values[row, column]:g}. {remedy}", row, table.columns[column]
            )
    return TracerExperiment(
        starters=starters.values,
        signal=reached.values[rows_matching(starters, reached)],
        direction="anterograde" if pre else "retrograde",
        starter_cells=starters.column_names,
        signal_cells=reached.column_names,
        trials=starters.row_names,
    )


def write(experiment: TracerExperiment, path: StrPath, *, force: bool = False) -> None:
    side = "pre" if experiment.direction == "anterograde" else "post"
    tables = {
        side: by_trial(experiment.trials, experiment.starter_cells, experiment.starters),
        "signal": by_trial(experiment.trials, experiment.signal_cells, experiment.signal),
    }
    write_tables(tables, path, force=force)


def write_extras(estimate: Estimate, experiment: TracerExperiment, folder: Path) -> None:
    """The common files hold all of a tracer's result."""
