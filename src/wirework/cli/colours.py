"""The command that simulates colour codes."""

from typing import Annotated

import typer

from wirework.cli.connectomes import EdgeKind, Sheet
from wirework.cli.console import Force, shown_progress
from wirework.cli.options import OTHER_EXPERIMENTS, Animals, ExperimentOutput, Seed, Variability

commands = typer.Typer()


@commands.command("simulate-colours", rich_help_panel=OTHER_EXPERIMENTS)
def simulate_colours(
    connectome: Annotated[str, typer.Argument(help="A connectome file, or varshney2011.")],
    output: ExperimentOutput,
    animals: Animals,
    colours: Annotated[
        int, typer.Option("--colours", "--colors", help="How many in all: half mark pre, and half post.")
    ] = 20,
    seed: Seed = 0,
    rate: Annotated[float, typer.Option(help="The share of cells that carry each colour.")] = 0.5,
    missed: Annotated[float, typer.Option(help="The share of puncta that are not found: 0.1 is 10%.")] = 0.0,
    misread: Annotated[float, typer.Option(help="The share of found puncta with one colour wrong.")] = 0.0,
    variability: Variability = 0.0,
    kind: Annotated[EdgeKind, typer.Option(help="Which edges the markers show.")] = EdgeKind.chemical,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate puncta counted by the colour codes of their two cells."""
    from wirework.formats import read_connectome
    from wirework.pooled.colours import files, simulation

    with shown_progress() as progress:
        experiment = simulation.simulate_colours(
            read_connectome(connectome, sheet=sheet),
            animals=animals,
            colours=colours,
            seed=seed,
            rate=rate,
            missed=missed,
            misread=misread,
            variability=variability,
            kind=kind.value,
            progress=progress,
        )
        progress("Writing the tables", 0, None)
        files.write(experiment, output, force=force)
    typer.echo(f"Wrote {animals:,} simulated animals of {len(experiment.pre_cells):,} cells to {output}")
