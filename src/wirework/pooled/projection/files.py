"""A projection experiment's files: pre, and either a table of voxels or a folder of images."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pyarrow as pa

from wirework.errors import WireworkError
from wirework.formats.output import StrPath, new_folder
from wirework.formats.tables.labelled import Labelled
from wirework.formats.tables.writing import save
from wirework.pooled.arrays import Floats
from wirework.pooled.estimate import Estimate
from wirework.pooled.experiment_files.layouts import TABLES
from wirework.pooled.experiment_files.sources import Source, pick, require, sources_in, table_key
from wirework.pooled.experiment_files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.experiment_files.writing import by_trial, write_tables
from wirework.pooled.projection import images
from wirework.pooled.projection.experiment import ProjectionExperiment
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


def write(experiment: ProjectionExperiment, path: StrPath, *, force: bool = False) -> None:
    tables = {"pre": by_trial(experiment.trials, experiment.pre_cells, experiment.pre)}
    shape = experiment.image_shape
    if shape is None:
        tables["signal"] = by_trial(experiment.trials, experiment.post_cells, experiment.signal)
    if Path(path).suffix.lower() == ".xlsx":
        if shape:
            raise WireworkError(f"{path}: a workbook cannot hold images. Give the name of a folder.")
        write_tables(tables, path, force=force)
        return
    with experiment_folder(path, force=force) as folder:
        for name, table in tables.items():
            save(table, folder / f"{name}.csv")
        if shape:
            (folder / "signal").mkdir()
            for trial, voxels in zip(experiment.trials, experiment.signal, strict=True):
                images.write_image(folder / "signal" / images.file_name(trial), voxels.reshape(shape))


@contextmanager
def experiment_folder(path: StrPath, *, force: bool) -> Iterator[Path]:
    """A `new_folder` in which nothing is left of an earlier experiment."""
    pictures = Path(path).expanduser() / "signal"
    earlier = [f"signal/{file.name}" for file in images.tiffs_in(pictures)]
    stale = [*(f"{name}.csv" for name in TABLES), "truth/edges.csv", *earlier]
    with new_folder(path, force=force, stale=stale) as folder:
        yield folder
    with suppress(OSError):
        pictures.rmdir()  # only if it is now empty


def write_extras(estimate: Estimate, experiment: ProjectionExperiment, folder: Path) -> None:
    if experiment.image_shape:
        maps = estimate.weights.reshape(-1, *experiment.image_shape)
        images.write_maps(folder / "maps.tif", maps, estimate.pre_cells)
