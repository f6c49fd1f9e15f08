"""The folder that a reconstruction leaves."""

import json
from dataclasses import asdict
from pathlib import Path

from wirework._version import __version__
from wirework.connectome import Connectome
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.pooled.estimate import Estimate
from wirework.pooled.experiment import Experiment
from wirework.pooled.kinds import SpecialExperiment, part_of

OPTIONAL_FILES = (
    "report.html",
    "undirected_edges.csv",
    "edges_by_region.csv",
    "regions.csv",
    "recorded_cells.csv",
    "groups.csv",
    "maps.tif",
    "priors.csv",
    "bootstrap.csv",
    "ruined_trials.csv",
)


def write_result(
    estimate: Estimate,
    experiment: Experiment | SpecialExperiment,
    path: StrPath,
    *,
    truth: Connectome | None = None,
    report: bool = True,
    force: bool = False,
) -> None:
    """Write `edges.csv`, `summary.json` and `report.html`, which compares with `truth` if that is given."""
    with new_folder(path, force=force, stale=OPTIONAL_FILES) as folder:
        fill_result(folder, estimate, experiment, truth=truth, report=report)


def fill_result(
    folder: Path,
    estimate: Estimate,
    experiment: Experiment | SpecialExperiment,
    *,
    truth: Connectome | None,
    report: bool,
) -> None:
    edges = estimate.edges()
    write_table(edges, folder / "edges.csv")
    if not estimate.directed:
        once = edges[edges["pre"] < edges["post"]].rename(columns={"pre": "cell_a", "post": "cell_b"})
        write_table(
            once.assign(weight=2 * once["weight"], sd=2 * once["sd"]),
            folder / "undirected_edges.csv",
        )
    for name, table in estimate.tables.items():
        write_table(table, folder / f"{name}.csv")
    if isinstance(experiment, SpecialExperiment):
        part_of(experiment.design, "files").write_extras(estimate, experiment, folder)
    summary = {
        "method": estimate.method,
        "converged": estimate.converged,
        "exact": estimate.exact,
        "iterations": estimate.iterations,
        "seconds": estimate.seconds,
        "noise_sd": estimate.noise_sd,
        "expected_r2": estimate.expected_r2,
        "held_out_r2": estimate.held_out_r2,
        "held_out_error": estimate.held_out_error,
        "animal_variation": estimate.animal_variation and asdict(estimate.animal_variation),
        "ruined_trials": estimate.ruined_trials,
        "priors": estimate.tables["priors"].to_dict("records") if "priors" in estimate.tables else [],
        "whole_numbers": estimate.whole_numbers,
        "directed": estimate.directed,
        "trials": len(experiment.trials),
        "pre_cells": len(estimate.pre_cells),
        "post_cells": len(estimate.post_cells),
        "warnings": estimate.warnings,
        "settings": estimate.settings,
        "version": __version__,
    }
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
    if report:
        from wirework.report.pooled import render_report

        (folder / "report.html").write_text(
            render_report(estimate, experiment, truth=truth), encoding="utf-8"
        )
