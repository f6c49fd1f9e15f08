"""A tracer experiment's tables: starters in post (retrograde) or pre (anterograde), and signal."""

from pathlib import Path

import numpy as np

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.pooled.estimate import Estimate
from wirework.pooled.experiment_files.one_sided import by_trial
from wirework.pooled.experiment_files.sources import pick, sources_in
from wirework.pooled.experiment_files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.experiment_files.writing import write_tables
from wirework.pooled.tracer.experiment import SIGNAL_REMEDY, STARTER_REMEDY, TracerExperiment, not_binary
from wirework.progress import Progress

_TABLES = "pre", "post", "signal"
_NEEDS = (
    "A tracer experiment (--binary) needs the table signal, and the starters in one table: "
    "post if the tracer is retrograde, or pre if it is anterograde."
)


def read(path: Path, progress: Progress) -> TracerExperiment:
    sources = sources_in(path, _TABLES)
    pre, post, signal = (pick(sources, table, path) for table in _TABLES)
    if pre and post:
        raise WireworkError(
            f"{path} has both {pre.name} and {post.name}. {_NEEDS} Keep one, or drop --binary."
        )
    if not (signal and (labels := pre or post)):
        found = ", ".join(source.name for source in sources[:8]) or "no table"
        raise WireworkError(f"{path} has {found}. {_NEEDS}")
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
