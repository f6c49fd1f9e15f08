"""A projection experiment's files: pre, and either a table of voxels or a folder of images."""

from pathlib import Path

from wirework.errors import WireworkError
from wirework.formats.output import StrPath, new_folder
from wirework.formats.tables.writing import save
from wirework.pooled.estimate import Estimate
from wirework.pooled.experiment_files.layouts import TABLES
from wirework.pooled.experiment_files.one_sided import by_trial
from wirework.pooled.experiment_files.sources import pick, sources_in
from wirework.pooled.experiment_files.trial_tables import read_labels, read_signal, rows_matching, trial_table
from wirework.pooled.experiment_files.writing import write_tables
from wirework.pooled.projection import images
from wirework.pooled.projection.experiment import ProjectionExperiment
from wirework.progress import Progress

_TABLES = "pre", "post", "signal"
_NEEDS = (
    "Projection maps need the table pre, no post, and either the table signal with a column per voxel "
    "or the images signal/<trial>.tif."
)


def read(path: Path, progress: Progress) -> ProjectionExperiment:
    sources = sources_in(path, _TABLES)
    pre, post, signal = (pick(sources, table, path) for table in _TABLES)
    has_images = bool(images.tiffs_in(path / "signal"))
    if post or not pre or has_images == bool(signal):
        found = [source.name for source in sources[:8]]
        if (path / "signal").is_dir():
            found.append("images in signal/" if has_images else "no TIFF in signal/")
        raise WireworkError(f"{path} has {', '.join(found) or 'no table'}. {_NEEDS}")
    labels = read_labels(pre.read())
    if signal:
        progress("Reading the voxels", 0, None)
        table = read_signal(*trial_table(signal.read()))
        values, voxels = table.values[rows_matching(labels, table)], table.column_names
    else:
        values, voxels = images.read_images(path / "signal", labels.row_names, progress), None
    return ProjectionExperiment(
        pre=labels.values,
        signal=values,
        pre_cells=labels.column_names,
        voxels=voxels,
        trials=labels.row_names,
    )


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
    with new_folder(path, force=force, stale=stale_in(path)) as folder:
        for name, table in tables.items():
            save(table, folder / f"{name}.csv")
        if shape:
            (folder / "signal").mkdir()
            for trial, voxels in zip(experiment.trials, experiment.signal, strict=True):
                images.write_image(folder / "signal" / images.file_name(trial), voxels.reshape(shape))


def stale_in(path: StrPath) -> list[str]:
    """What an earlier experiment in this folder would mix into a new one."""
    earlier = (f"signal/{file.name}" for file in images.tiffs_in(Path(path).expanduser() / "signal"))
    return [*(f"{name}.csv" for name in TABLES), "truth/edges.csv", *earlier]


def write_extras(estimate: Estimate, experiment: ProjectionExperiment, folder: Path) -> None:
    if experiment.image_shape:
        maps = estimate.weights.reshape(-1, *experiment.image_shape)
        images.write_maps(folder / "maps.tif", maps, estimate.pre_cells)
