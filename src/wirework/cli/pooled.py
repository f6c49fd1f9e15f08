"""Commands of the pooled route."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wirework.cli import knowledge, options
from wirework.cli.connectomes import EdgeKind, Sheet
from wirework.cli.console import Force, shown_progress
from wirework.cli.options import Folder

if TYPE_CHECKING:
    from wirework.pooled.estimate import Estimate
    from wirework.pooled.kinds import DesignName

commands = typer.Typer()


class Construct(StrEnum):
    independent = "independent"
    exclusive = "exclusive"


class Readout(StrEnum):
    counts = "counts"
    brightness = "brightness"


class Method(StrEnum):
    bayes = "bayes"
    lasso = "lasso"
    projections = "projections"
    least_norm = "least-norm"
    triggered = "triggered"


class Design(StrEnum):
    stimulation = "stimulation"
    projection = "projection"


@commands.command()
def demo(output: Folder = Path("wirework-demo"), force: Force = False) -> None:
    """Simulate an experiment on the worm, write its tables, and recover the worm from them."""
    from wirework import demonstration

    with shown_progress() as progress:
        estimate, score = demonstration.demo(output, force=force, progress=progress)
    typer.echo(f"Simulated {demonstration.ANIMALS:,} animals on the worm of Varshney et al. (2011).")
    typer.echo(_outcome(estimate))
    wrong = f"{score.wrong_pairs:,} of {len(estimate.pre_cells) ** 2:,} pairs wrong"
    typer.echo(f"Against the truth: r² {score.r2:.4f}, {wrong}.")
    typer.echo(f"Tables to copy for your own data: {output / 'experiment'}")
    typer.echo(f"Open in a browser: {output / 'result' / 'report.html'}")
    if score.wrong_pairs:
        raise typer.Exit(1)


@commands.command()
def simulate(
    connectome: Annotated[str, typer.Argument(help="A connectome file, or varshney2011.")],
    output: options.ExperimentOutput,
    animals: options.Animals,
    seed: options.Seed = 0,
    rate: options.Rate = 0.5,
    construct: Annotated[
        Construct, typer.Option(help="exclusive: a cell is post just when it is not pre.")
    ] = Construct.independent,
    readout: Annotated[
        Readout, typer.Option(help="Count the puncta, or add up their brightness.")
    ] = Readout.counts,
    variability: options.Variability = 0.0,
    relative_noise: options.RelativeNoise = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    misidentified: Annotated[
        float, typer.Option(help="The share of cells whose names are shuffled in each animal: 0.06 is 6%.")
    ] = 0.0,
    kind: Annotated[EdgeKind, typer.Option(help="Which edges the marker shows.")] = EdgeKind.chemical,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate a pooled experiment on a connectome."""
    from wirework.formats import read_connectome
    from wirework.pooled import simulation
    from wirework.pooled.experiment_files import write_experiment

    with shown_progress() as progress:
        experiment = simulation.simulate(
            read_connectome(connectome, sheet=sheet),
            animals=animals,
            seed=seed,
            rate=rate,
            construct=construct.value,
            readout=readout.value,
            variability=variability,
            relative_noise=relative_noise,
            additive_noise=additive_noise,
            misidentified=misidentified,
            kind=kind.value,
            progress=progress,
        )
        progress("Writing the tables", 0, None)
        write_experiment(experiment, output, force=force)
    typer.echo(f"Wrote {animals:,} simulated animals of {len(experiment.pre_cells):,} cells to {output}")


@commands.command()
def reconstruct(
    experiment: Annotated[Path, typer.Argument(help="A folder of tables, a workbook or a single table.")],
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
            "--lambda", help="The λ of lasso; 0 is the exact L1 problem. Cross-validated if left out."
        ),
    ] = None,
    max_iterations: Annotated[int | None, typer.Option(metavar="N", help="Stop after this many.")] = None,
    seed: Annotated[int, typer.Option(help="For sampling, resampling and cross-validation.")] = 0,
    truth: Annotated[
        str | None,
        typer.Option(metavar="CONNECTOME", help="Compare with this in the report. The method never sees it."),
    ] = None,
    reference: knowledge.Reference = None,
    kind: knowledge.ReferenceKind = EdgeKind.chemical,
    pair_values: knowledge.PairValues = None,
    positions: knowledge.Positions = None,
    cell_types: knowledge.CellTypes = None,
    low_rank: knowledge.LowRank = False,
    bootstrap: Annotated[
        int | None, typer.Option(metavar="N", help="Solve again on this many resamples of the trials.")
    ] = None,
    folds: Annotated[
        int | None, typer.Option(metavar="N", help="Predict each of this many parts from the other trials.")
    ] = None,
    scheduler: options.Scheduler = None,
    no_report: options.NoReport = False,
    force: Force = False,
) -> None:
    """Recover every connection from an experiment's tables."""
    from wirework.formats import read_connectome
    from wirework.formats.output import new_folder
    from wirework.pooled import reconstruction
    from wirework.pooled.experiment_files import read_experiment
    from wirework.report.result_folder import OPTIONAL_FILES, fill_result

    if binary and design:
        raise typer.BadParameter("--binary is a design of its own. Leave out --design.")
    chosen: DesignName | None = "tracer" if binary else design.value if design else None
    # The folder is claimed first, so that a refusal comes before the long work.
    with new_folder(output, force=force, stale=OPTIONAL_FILES) as folder, shown_progress() as progress:
        known = None if truth is None else read_connectome(truth)
        priors = knowledge.read_knowledge(reference, kind, pair_values, positions, cell_types)
        trials = read_experiment(experiment, design=chosen, progress=progress)
        estimate = reconstruction.reconstruct(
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
        fill_result(folder, estimate, trials, truth=known, report=not no_report)
    typer.echo(_outcome(estimate))
    if estimate.held_out_r2 is not None and not estimate.exact:
        typer.echo(f"Held-out trials are predicted with r² {estimate.held_out_r2:.3f}.")
    if "priors" in estimate.tables:
        for row in estimate.tables["priors"].query("helpful").to_dict("records"):
            typer.echo(
                f"The {row['source']} raised the odds of the connections {row['odds_factor']:.1f}-fold."
            )
    typer.echo(f"Wrote {output / 'edges.csv'}" + ("" if no_report else f" and {output / 'report.html'}"))


def _outcome(estimate: "Estimate") -> str:
    from wirework.report.wording import counted

    edges = estimate.edges()
    if estimate.probability is None:
        found = counted(len(edges), "nonzero weight")
    else:
        found = counted(
            int((edges["probability"] > 0.5).sum()), "connection" if estimate.exact else "probable connection"
        )
    ending = "Exact" if estimate.exact else "Converged" if estimate.converged else "Did not converge"
    return f"{ending}: {found}, after {estimate.iterations:,} iterations and {estimate.seconds:.2f} s."
