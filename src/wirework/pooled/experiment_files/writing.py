"""Write an experiment's tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from wirework.formats.output import StrPath, new_file, new_folder
from wirework.formats.tables.writing import save, save_workbook
from wirework.pooled.arrays import Floats
from wirework.pooled.experiment import Experiment
from wirework.pooled.experiment_files.layouts import TABLES
from wirework.pooled.kinds import SpecialExperiment, part_of


def write_experiment(
    experiment: Experiment | SpecialExperiment, path: StrPath, *, force: bool = False
) -> None:
    """Write a folder of CSV tables, or a workbook if `path` ends in .xlsx."""
    if isinstance(experiment, SpecialExperiment):
        part_of(experiment.design, "files").write(experiment, path, force=force)
        return
    write_tables(tables_of(experiment), path, force=force)


def tables_of(experiment: Experiment) -> dict[str, pa.Table]:
    tables = {"pre": by_trial(experiment.trials, experiment.pre_cells, experiment.pre)}
    if experiment.post is not None:
        tables["post"] = by_trial(experiment.trials, experiment.post_cells, experiment.post)
    tables["signal"] = by_trial(experiment.trials, experiment.signal_columns, experiment.recorded)
    if (calibration := experiment.calibration) is not None:
        tables["calibration"] = pa.table({"true": calibration.true, "measured": calibration.measured})
    return tables


def by_trial(trials: Sequence[str], columns: Sequence[str], values: Floats) -> pa.Table:
    marks = bool(((values == 0) | (values == 1)).all())
    by_column = np.ascontiguousarray((values.astype(np.uint8) if marks else values).T)
    arrays = [pa.array(column, from_pandas=True) for column in by_column]
    return pa.table([pa.array(trials, pa.string()), *arrays], names=["trial", *columns])


def write_tables(tables: Mapping[str, pa.Table], path: StrPath, *, force: bool) -> None:
    """As a workbook, or as a folder in which no table of an earlier experiment is left."""
    if Path(path).suffix.lower() == ".xlsx":
        with new_file(path, force=force) as draft:
            save_workbook(tables, draft)
        return
    with new_folder(path, force=force, stale=[f"{name}.csv" for name in TABLES]) as folder:
        for name, table in tables.items():
            save(table, folder / f"{name}.csv")
