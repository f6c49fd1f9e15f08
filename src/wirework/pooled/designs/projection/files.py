"""A projection experiment's files: pre, and either a table of voxels or a folder of images."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.formats.output import StrPath, new_folder
from wirework.formats.tables.labelled import Labelled
from wirework.formats.tables.writing import save
from wirework.pooled.designs.projection import images
from wirework.pooled.designs.projection.experiment import ProjectionExperiment
from wirework.pooled.files.layouts import TABLES
from wirework.pooled.files.sources import Source, pick, require, sources_in, table_key
from wirework.pooled.files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.files.writing import TABLE_FILES, by_trial, is_workbook, write_tables
from wirework.progress import Progress


def read(path: Path, progress: Progress) -> ProjectionExperiment:
    sources = sources_in(path, TABLES)
    labels = read_labels(require(sources, "pre", path).read())
    if signal := pick(sources, "signal", path):
        progress("Reading the voxels", 0, None)
        values, voxels = _read_table(signal, labels)
    else:
        folders = (entry for entry in sorted(path.iterdir()) if table_key(entry.name) == "signal")
        values, voxels = images.read_images(next(folders, path / "signal"), labels.row_names, progress), None
    return ProjectionExperiment(
        pre=labels.values,
        signal=values,
        pre_cells=labels.column_names,
        voxels=voxels,
        trials=labels.row_names,
    )


def _read_table(signal: Source, labels: Labelled[np.float32]) -> tuple[Floats, list[str]]:
    table = read_signal(*trial_table(signal.read()))
    values, voxels = table.values[rows_matching(labels, table)], table.column_names
    del table
    pa.default_memory_pool().release_unused()  # the solve needs the room that the fields' text took
    return values, voxels


def tables(experiment: ProjectionExperiment) -> dict[str, pa.Table]:
    found = {"pre": by_trial(experiment.trials, experiment.pre_cells, experiment.pre)}
    if experiment.image_shape is None:
        found["signal"] = by_trial(experiment.trials, experiment.post_cells, experiment.signal)
    return found


def write(
    experiment: ProjectionExperiment, tables: Mapping[str, pa.Table], path: StrPath, *, force: bool
) -> None:
    """With the images, and with none left of an earlier experiment."""
    shape = experiment.image_shape
    if is_workbook(path):
        if shape:
            raise WireworkError(f"{path}: a workbook cannot hold images. Give the name of a folder.")
        write_tables(tables, path, force=force)
        return
    pictures = Path(path).expanduser() / "signal"
    earlier = [f"signal/{file.name}" for file in images.tiffs_in(pictures)]
    with new_folder(path, force=force, stale=[*TABLE_FILES, *earlier]) as folder:
        for name, table in tables.items():
            save(table, folder / f"{name}.csv")
        if shape:
            (folder / "signal").mkdir()
            for trial, voxels in zip(experiment.trials, experiment.signal, strict=True):
                images.write_image(folder / "signal" / images.file_name(trial), voxels.reshape(shape))
    with suppress(OSError):
        pictures.rmdir()  # only if it is now empty
