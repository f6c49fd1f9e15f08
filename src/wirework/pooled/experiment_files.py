"""An experiment's tables on disk."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from wirework.formats.output import StrPath, new_file, new_folder
from wirework.formats.tables.writing import save, save_workbook
from wirework.pooled.arrays import Floats
from wirework.pooled.experiment import Experiment
from wirework.progress import Progress, silent


def read_experiment(path: StrPath, *, progress: Progress = silent) -> Experiment:
    """Read a folder of plain CSV tables."""
    pre, post, signal = (
        pd.read_csv(file, index_col=0) if (file := Path(path) / f"{name}.csv").exists() else None
        for name in ("pre", "post", "signal")
    )
    assert pre is not None
    assert signal is not None
    return Experiment(
        pre=pre,
        post=None if post is None else post.loc[pre.index],
        signal=signal.loc[pre.index],
        trials=list(pre.index),
        pre_cells=list(pre),
        post_cells=None if post is None else list(post),
        signal_columns=list(signal),
    )


def write_experiment(experiment: Experiment, path: StrPath, *, force: bool = False) -> None:
    """Write a folder of CSV tables, or a workbook if `path` ends in .xlsx."""
    tables = {"pre": _table(experiment, experiment.pre_cells, experiment.pre)}
    if experiment.post is not None:
        tables["post"] = _table(experiment, experiment.post_cells, experiment.post)
    tables["signal"] = _table(experiment, experiment.signal_columns, experiment.signal)
    if Path(path).suffix.lower() == ".xlsx":
        with new_file(path, force=force) as draft:
            save_workbook(tables, draft)
        return
    with new_folder(path, force=force, stale=["post.csv"]) as folder:
        for name, table in tables.items():
            save(table, folder / f"{name}.csv")


def _table(experiment: Experiment, names: tuple[str, ...], values: Floats) -> pa.Table:
    # Integers are turned into text several times faster than floats.
    labels = bool(((values == 0) | (values == 1)).all())
    columns = np.ascontiguousarray((values.astype(np.uint8) if labels else values).T)
    arrays = [pa.array(column, from_pandas=True) for column in columns]
    return pa.table([pa.array(experiment.trials, pa.string()), *arrays], names=["trial", *names])
