"""A tracer experiment's tables: starters in post (retrograde) or pre (anterograde), and signal."""

from pathlib import Path

import pyarrow as pa

from wirework.pooled.designs.tracer.experiment import (
    SIGNAL_REMEDY,
    STARTER_REMEDY,
    TracerExperiment,
    not_binary,
)
from wirework.pooled.files.layouts import TABLES
from wirework.pooled.files.sources import pick, require, sources_in
from wirework.pooled.files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.files.writing import by_trial
from wirework.progress import Progress


def read(path: Path, progress: Progress) -> TracerExperiment:
    sources = sources_in(path, TABLES)
    pre, signal = pick(sources, "pre", path), require(sources, "signal", path)
    labels = pre or require(sources, "post", path)
    progress("Reading table", 1, 2)
    starters = read_labels(labels.read())
    progress("Reading table", 2, 2)
    reached = read_signal(*trial_table(signal.read()))
    starters.refuse_any(starters.values > 1, STARTER_REMEDY)
    reached.refuse_any(not_binary(reached.values), SIGNAL_REMEDY)
    return TracerExperiment(
        starters=starters.values,
        signal=reached.values[rows_matching(starters, reached)],
        direction="anterograde" if pre else "retrograde",
        starter_cells=starters.column_names,
        signal_cells=reached.column_names,
        trials=starters.row_names,
    )


def tables(experiment: TracerExperiment) -> dict[str, pa.Table]:
    side = "pre" if experiment.direction == "anterograde" else "post"
    return {
        side: by_trial(experiment.trials, experiment.starter_cells, experiment.starters),
        "signal": by_trial(experiment.trials, experiment.signal_cells, experiment.signal),
    }
