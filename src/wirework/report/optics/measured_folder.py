"""The folder that `optics measure` leaves."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wirework.formats import write_table
from wirework.formats.journal import journal_beside
from wirework.formats.output import StrPath, new_folder
from wirework.optics.measuring.measurement import Measurement
from wirework.pooled.files import write_experiment
from wirework.pooled.files.layouts import TABLES
from wirework.report.summary import write_summary

_JOURNAL = "animals.resume"


def write_measurement(
    measurement: Measurement, path: StrPath, *, report: bool = True, force: bool = False
) -> None:
    """Write the experiment's tables, and beside them `quality.csv`, `cells.csv`, `synapses.csv`, `nuclei/`,
    `summary.json` and `report.html`. The report's pictures are taken from the stacks."""
    with new_folder(path, force=force, stale=_stale_files(path)) as folder:
        write_experiment(measurement.experiment, folder)
        _write_tables(folder, measurement)
        if report:
            from wirework.report.optics.measuring import render_measurement

            (folder / "report.html").write_text(render_measurement(measurement), encoding="utf-8")


def _stale_files(path: StrPath) -> list[str]:
    """Those of an earlier measurement, which would be taken for part of a new one."""
    tables = []
    for file in Path(path).expanduser().glob("nuclei/*.csv"):
        with suppress(OSError), file.open("rb") as lines:
            tables += [f"nuclei/{file.name}"] * (b",name,probability,tag_" in lines.readline(1000))
    return ["report.html", *(f"{name}.csv" for name in TABLES), *tables]


@contextmanager
def journal_of(output: StrPath) -> Iterator[Path]:
    """The file to resume from, which lies beside the output and at the end moves into it."""
    kept = Path(output).expanduser() / _JOURNAL
    with journal_beside(output) as journal:
        if kept.is_file() and not journal.exists():
            with suppress(OSError):
                shutil.copyfile(kept, journal)
        yield journal
        with suppress(OSError):
            journal.replace(kept)


def _write_tables(folder: Path, measurement: Measurement) -> None:
    for name in "quality", "cells", "synapses":
        write_table(getattr(measurement, name), folder / f"{name}.csv")
    for trial, table in measurement.nuclei.items():
        write_table(table, folder / "nuclei" / f"{trial}.csv")
    summary = {
        "animals": measurement.quality["status"].value_counts().to_dict(),
        "named_right": round(measurement.cells["named_right"].mean(), 3),
        "label_doubt": round(measurement.cells["label_doubt"].mean(), 3),
        "seconds": measurement.seconds,
    }
    write_summary(folder, summary, warnings=measurement.warnings, settings=measurement.settings)
