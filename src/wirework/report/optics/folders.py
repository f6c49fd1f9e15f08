"""The folders that `optics detect` and `optics decode` leave."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from wirework.errors import WireworkError
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.optics.codes import Assignment, assign_cells
from wirework.optics.decoding.synapses import Decoding
from wirework.optics.detection.synapses import Detection
from wirework.optics.markers import POSITION
from wirework.pooled.designs.colours import ColourExperiment
from wirework.pooled.files import write_experiment
from wirework.report.optics.pictures import fields_of
from wirework.report.summary import write_summary

DETECTION_EXTRAS = "report.html", "overlay.png"
DECODING_EXTRAS = (
    *DETECTION_EXTRAS,
    "edges.csv",
    *(f"experiment/{name}.csv" for name in ("pre_codes", "post_codes", "puncta")),
)

_FIELDS = 4


def write_detection(detection: Detection, path: StrPath, *, report: bool = True, force: bool = False) -> None:
    """Write `puncta.csv`, `summary.json`, `overlay.png` and `report.html`."""
    with new_folder(path, force=force, stale=DETECTION_EXTRAS) as folder:
        fill_detection(folder, detection, report=report)


def write_decoding(
    decodings: Decoding | Mapping[str, Decoding],
    path: StrPath,
    *,
    codes: ColourExperiment | None = None,
    report: bool = True,
    force: bool = False,
) -> None:
    """Write `synapses.csv`, `summary.json`, `overlay.png` and `report.html`, for one stack or one per trial.

    With the cells' `codes`, the synapses name their cells, and there are `edges.csv` and `experiment/` too.
    """
    with new_folder(path, force=force, stale=DECODING_EXTRAS) as folder:
        fill_decoding(
            folder,
            {"stack": decodings} if isinstance(decodings, Decoding) else decodings,
            codes,
            report=report,
        )


def fill_detection(folder: Path, detection: Detection, *, report: bool) -> None:
    write_table(detection.puncta, folder / "puncta.csv")
    summary = {
        "synapses": len(detection.puncta),
        "chance_pairs": detection.chance_pairs,
        "channels": detection.channels,
        "thresholds": detection.thresholds,
        "seconds": detection.seconds,
    }
    write_summary(folder, summary, warnings=detection.warnings, settings=detection.settings)
    if report:
        from wirework.report.optics.detection import render_detection

        centres = detection.puncta[POSITION].to_numpy(float)
        peaks = {place: spots.levels.typical for place, spots in detection._spots.values()}
        fields = fields_of(detection.stack, peaks, centres, _FIELDS)
        fields[0].picture(1, centres).save(folder / "overlay.png")
        (folder / "report.html").write_text(render_detection(detection, fields), encoding="utf-8")


def fill_decoding(
    folder: Path, decodings: Mapping[str, Decoding], codes: ColourExperiment | None, *, report: bool
) -> Assignment | None:
    if len({each.channels for each in decodings.values()}) != 1:
        raise WireworkError("Give one or more decodings, all with the same channels in the same order.")
    tables = {trial: each.puncta for trial, each in decodings.items()}
    warnings = [text for each in decodings.values() for text in each.warnings]
    assignment = None if codes is None else assign_cells(tables, codes)
    if assignment is None:
        write_table(pd.concat(tables, names=["trial"]).reset_index("trial"), folder / "synapses.csv")
    else:
        write_table(assignment.synapses, folder / "synapses.csv")
        write_table(assignment.connectome.to_pandas(), folder / "edges.csv")
        write_experiment(assignment.experiment, folder / "experiment")
        warnings += assignment.warnings
    first = next(iter(decodings.values()))
    summary = {
        "synapses": {trial: len(table) for trial, table in tables.items()},
        "channels": first.channels,
        "seconds": sum(each.seconds for each in decodings.values()),
    }
    write_summary(folder, summary, warnings=warnings, settings=first.settings)
    if report:
        from wirework.report.optics.decoding import render_decoding

        shown = dict(list(decodings.items())[:_FIELDS])
        centres = {trial: each.puncta[POSITION].to_numpy(float) for trial, each in shown.items()}
        fields = [
            (trial, field)
            for trial, each in shown.items()
            for field in fields_of(each.stack, each._peaks, centres[trial], _FIELDS // len(shown))
        ]
        trial, field = fields[0]
        field.picture(first._chosen.pre, centres[trial]).save(folder / "overlay.png")
        (folder / "report.html").write_text(render_decoding(decodings, fields, assignment), encoding="utf-8")
    return assignment
