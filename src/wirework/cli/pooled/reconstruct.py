"""`wirework reconstruct`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import wirework
from wirework.cli.console import say_written, shown_progress
from wirework.cli.options import EdgeKind, Folder, Force, NoReport, Scheduler, Seed
from wirework.cli.pooled import options
from wirework.wording import counted

if TYPE_CHECKING:
    from wirework.pooled.model.kinds import DesignName


class Method(StrEnum):
    bayes = "bayes"
    lasso = "lasso"
    projections = "projections"
    least_norm = "least-norm"
    triggered = "triggered"


class Design(StrEnum):
    stimulation = "stimulation"
    projection = "projection"


def reconstruct(
    experiment: Annotated[
        Path, typer.Argument(metavar="EXPERIMENT", help="A folder of tables, a workbook or a single table.")
    ],
    output: Folder,
    method: Annotated[
        Method, typer.Option(help="bayes needs no tuning; the others are the papers'.")
    ] = Method.bayes,
    signed: options.Signed = False,
    dose: options.Dose = False,
    design: Annotated[
        Design | None, typer.Option(help="What tables with no post table are. Stimulation if left out.")
    ] = None,
    binary: options.Binary = False,
    penalty: Annotated[
        float | None,
        typer.Option(
            "--lambda",
            metavar="λ",
            help="The penalty of lasso; 0 is the exact L1 problem. Cross-validated if left out.",
        ),
    ] = None,
    max_iterations: Annotated[int | None, typer.Option(metavar="N", help="Stop after this many.")] = None,
    seed: Seed = 0,
    truth: Annotated[
        str | None,
        typer.Option(metavar="CONNECTOME", help="Compare with this in the report. The method never sees it."),
    ] = None,
    reference: options.Reference = None,
    kind: options.Kind = EdgeKind.chemical,
    pair_values: options.PairValues = None,
    positions: options.Positions = None,
    cell_types: options.CellTypes = None,
    low_rank: options.LowRank = False,
    bootstrap: Annotated[
        int | None, typer.Option(metavar="N", help="Solve again on this many resamples of the trials.")
    ] = None,
    folds: Annotated[
        int | None, typer.Option(metavar="N", help="Predict each of this many parts from the other trials.")
    ] = None,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    force: Force = False,
) -> None:
    """Recover every connection from an experiment's tables."""
    from wirework.connectome.wiring import as_chemical
    from wirework.formats.output import check_new_folder
    from wirework.pooled.files import knowledge

    if binary and design:
        raise typer.BadParameter("--binary is a design of its own. Leave out --design.")
    chosen: DesignName | None = "tracer" if binary else design.value if design else None
    check_new_folder(output, force=force)
    with shown_progress() as progress:
        known = None if truth is None else as_chemical(wirework.read_connectome(truth), kind.value)
        priors: dict[str, Any] = {
            "reference": knowledge.read_references(reference or [], kind.value),
            "pair_values": knowledge.read_pair_values(pair_values or []),
            "positions": positions and knowledge.read_cell_positions(positions),
            "cell_types": cell_types and knowledge.read_classes(cell_types),
        }
        trials = wirework.read_experiment(experiment, design=chosen, progress=progress)
        estimate = wirework.reconstruct(
            trials,
            method=method.value,
            signed=signed,
            dose=dose,
            penalty=penalty,
            max_iterations=max_iterations,
            seed=seed,
            **priors,
            low_rank=low_rank,
            bootstrap=bootstrap,
            folds=folds,
            scheduler=scheduler,
            progress=progress,
        )
        progress("Writing the result", 0, None)
        wirework.write_result(estimate, trials, output, truth=known, report=not no_report, force=force)
    typer.echo(outcome(estimate))
    if estimate.held_out_r2 is not None and not estimate.exact:
        typer.echo(f"Held-out signals are predicted with r² {estimate.held_out_r2:.3f}.")
    if "priors" in estimate.tables:
        for row in estimate.tables["priors"].query("helpful").to_dict("records"):
            typer.echo(
                f"The {row['source']} raised the odds of the connections {row['odds_factor']:.1f}-fold."
            )
    say_written(output, "edges.csv", report=not no_report)


def outcome(estimate: "wirework.Estimate") -> str:
    edges = estimate.edges()
    if estimate.probability is None:
        found = counted(len(edges), "nonzero weight")
    else:
        found = counted(
            int((edges["probability"] > 0.5).sum()), "connection" if estimate.exact else "probable connection"
        )
    ending = "Exact" if estimate.exact else "Converged" if estimate.converged else "Did not converge"
    return f"{ending}: {found}, after {estimate.iterations:,} iterations and {estimate.seconds:.2f} s."
