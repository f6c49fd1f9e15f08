"""Write an experiment's tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import cast

import numpy as np
import pyarrow as pa

from wirework.arrays import Floats
from wirework.connectome import Connectome
from wirework.formats.output import StrPath, check_new_file, check_new_folder, new_file, new_folder
from wirework.formats.tables.writing import arrow_table, save, save_workbook
from wirework.pooled.files.layouts import TABLES
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment, check_experiment, part_of

TABLE_FILES = tuple(f"{name}.csv" for name in TABLES)


def write_experiment(
    experiment: Experiment | SpecialExperiment,
    path: StrPath,
    *,
    truth: Connectome | None = None,
    force: bool = False,
) -> None:
    """Write a folder of CSV tables, or a workbook if `path` ends in .xlsx.

    A simulation's `truth` is kept beside them as the table truth, which `read_experiment` ignores.
    """
    check_experiment(experiment)
    own = part_of(experiment.design, "files") if isinstance(experiment, SpecialExperiment) else None
    tables = own.tables(experiment) if own else tables_of(cast("Experiment", experiment))
    if truth is not None:
        tables["truth"] = arrow_table(truth.to_pandas())
    if own and hasattr(own, "write"):
        own.write(experiment, tables, path, force=force)
    else:
        write_tables(tables, path, force=force)


def tables_of(experiment: Experiment) -> dict[str, pa.Table]:
    tables = {"pre": by_trial(experiment.trials, experiment.pre_cells, experiment.pre)}
    if experiment.post is not None:
        tables["post"] = by_trial(experiment.trials, experiment.post_cells, experiment.post)
    tables["signal"] = by_trial(experiment.trials, experiment.signal_columns, experiment.recorded)
    if (calibration := experiment.calibration) is not None:
        tables["calibration"] = pa.table({"true": calibration[:, 0], "measured": calibration[:, 1]})
    return tables


def by_trial(trials: Sequence[str], columns: Sequence[str], values: Floats) -> pa.Table:
    marks = bool(((values == 0) | (values == 1)).all())
    by_column = np.ascontiguousarray((values.astype(np.uint8) if marks else values).T)
    arrays = [pa.array(column, from_pandas=True) for column in by_column]
    return pa.table([pa.array(trials, pa.string()), *arrays], names=["trial", *columns])


def write_tables(tables: Mapping[str, pa.Table], path: StrPath, *, force: bool) -> None:
    """As a workbook, or as a folder in which no table of an earlier experiment is left."""
    if is_workbook(path):
        with new_file(path, force=force) as draft:
            save_workbook(tables, draft)
        return
    with new_folder(path, force=force, stale=TABLE_FILES) as folder:
        for name, table in tables.items():
            save(table, folder / f"{name}.csv")


def is_workbook(path: StrPath) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def check_destination(path: StrPath, *, force: bool) -> None:
    """Refuse now, before long work, what `write_experiment` would refuse after it."""
    (check_new_file if is_workbook(path) else check_new_folder)(path, force=force)
