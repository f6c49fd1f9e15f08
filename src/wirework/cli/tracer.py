"""The command that simulates a tracer virus."""

from enum import StrEnum
from typing import Annotated

import typer

from wirework.cli.connectomes import EdgeKind, Sheet
from wirework.cli.console import Force
from wirework.cli.options import (
    OTHER_EXPERIMENTS,
    Animals,
    ExperimentOutput,
    Seed,
)

commands = typer.Typer()


class Direction(StrEnum):
    retrograde = "retrograde"
    anterograde = "anterograde"


@commands.command("simulate-tracer", rich_help_panel=OTHER_EXPERIMENTS)
def simulate_tracer(
    connectome: Annotated[str, typer.Argument(help="A connectome file, or varshney2011.")],
    output: ExperimentOutput,
    animals: Animals,
    seed: Seed = 0,
    rate: Annotated[float, typer.Option(help="The share of cells that are starters.")] = 0.03,
    direction: Annotated[
        Direction, typer.Option(help="retrograde: from a starter to the cells that synapse onto it.")
    ] = Direction.retrograde,
    missed: Annotated[
        float, typer.Option(help="The share of reached cells that look dark: 0.2 is 20%.")
    ] = 0.0,
    stray: Annotated[float, typer.Option(help="The share of the other cells that look lit.")] = 0.0,
    transfer: Annotated[
        float, typer.Option(help="The chance of crossing each one synapse of a connection.")
    ] = 1.0,
    kind: Annotated[EdgeKind, typer.Option(help="Which edges the tracer crosses.")] = EdgeKind.chemical,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate a tracer virus on a connectome. Reconstruct it with --binary."""
    from wirework.formats import read_connectome
    from wirework.pooled.tracer import files, simulation

    experiment = simulation.simulate_tracer(
        read_connectome(connectome, sheet=sheet),
        animals=animals,
        seed=seed,
        rate=rate,
        direction=direction.value,
        missed=missed,
        stray=stray,
        transfer=transfer,
        kind=kind.value,
    )
    files.write(experiment, output, force=force)
    typer.echo(
        f"Wrote {animals:,} simulated tracer trials of {len(experiment.pre_cells):,} cells to {output}"
    )
