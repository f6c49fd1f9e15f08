"""`wirework simulate-tracer`."""

from enum import StrEnum
from typing import Annotated

import typer

import wirework
from wirework.cli.options import Animals, EdgeKind, Force, Seed, Sheet
from wirework.cli.pooled import options
from wirework.cli.pooled.simulate import save, simulating


class Direction(StrEnum):
    retrograde = "retrograde"
    anterograde = "anterograde"


def simulate_tracer(
    connectome: options.Source,
    output: options.ExperimentOutput,
    animals: Animals,
    seed: Seed = 0,
    rate: Annotated[float, options.share("Of the cells, that are starters.")] = 0.03,
    direction: Annotated[
        Direction, typer.Option(help="retrograde: from a starter to the cells that synapse onto it.")
    ] = Direction.retrograde,
    missed: Annotated[float, options.share("Of the reached cells, that look dark: 0.2 is 20%.")] = 0.0,
    stray: Annotated[float, options.share("Of the other cells, that look lit.")] = 0.0,
    transfer: Annotated[
        float, options.share("The chance of crossing each one synapse of a connection.")
    ] = 1.0,
    kind: options.Kind = EdgeKind.chemical,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate a tracer virus on a connectome. Reconstruct it with --binary."""
    with simulating(output, force):
        experiment = wirework.simulate_tracer(
            wirework.read_connectome(connectome, sheet=sheet),
            animals=animals,
            seed=seed,
            rate=rate,
            direction=direction.value,
            missed=missed,
            stray=stray,
            transfer=transfer,
            kind=kind.value,
        )
    save(experiment, output, force)
