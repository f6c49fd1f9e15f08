"""The folder that a reconstruction leaves."""

from dataclasses import asdict
from pathlib import Path

from wirework.connectome import Connectome
from wirework.connectome.wiring import check_connectome
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.pooled.designs.projection import ProjectionExperiment
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment, check_experiment
from wirework.report.summary import write_summary

_OPTIONAL_FILES = (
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
    check_experiment(experiment)
    if truth is not None:
        check_connectome("the truth", truth)
    with new_folder(path, force=force, stale=_OPTIONAL_FILES) as folder:
        _fill(folder, estimate, experiment, truth=truth, report=report)


def _fill(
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
    if isinstance(experiment, ProjectionExperiment) and experiment.image_shape:
        from wirework.pooled.designs.projection.images import write_maps

        write_maps(
            folder / "maps.tif", estimate.weights.reshape(-1, *experiment.image_shape), estimate.pre_cells
        )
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
    }
    write_summary(folder, summary, warnings=estimate.warnings, settings=estimate.settings)
    if report:
        from wirework.report.pooled.reconstruction import render_report

        (folder / "report.html").write_text(
            render_report(estimate, experiment, truth=truth), encoding="utf-8"
        )
