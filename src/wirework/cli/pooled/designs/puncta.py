"""Simulate other ways to read the puncta: by region, by colour, or through a read-out that saturates."""

from typing import Annotated

import typer

import wirework
from wirework.cli.options import CONNECTOME, Animals, EdgeKind, Force, Rate, Seed, Sheet, listed
from wirework.cli.pooled import options
from wirework.cli.pooled.simulate import save, simulating
from wirework.wording import counted


def simulate_regions(
    connectome: Annotated[
        str,
        typer.Argument(metavar="CONNECTOME", help=f"{CONNECTOME} With --grid, a table of synapse positions."),
    ],
    output: options.ExperimentOutput,
    animals: Animals,
    grid: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="Slices along each coordinate column, in the file's order."),
    ] = None,
    blur: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="The sd of a punctum's position, in each column's units."),
    ] = None,
    seed: Seed = 0,
    rate: Rate = 0.5,
    variability: options.Variability = 0.0,
    relative_noise: options.RelativeNoise = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate puncta counted per part of the body: on a 12 × 12 cylinder, or at real positions."""
    from wirework.pooled.designs.regions.positions import read_positions

    if grid is not None and sheet is not None:
        raise typer.BadParameter("--sheet has no use with --grid. Leave it out.")
    with simulating(output, force):
        experiment = wirework.simulate_regions(
            wirework.read_connectome(connectome, sheet=sheet) if grid is None else read_positions(connectome),
            animals=animals,
            grid=listed(grid, int, "--grid"),
            blur=listed(blur, float, "--blur"),
            seed=seed,
            rate=rate,
            variability=variability,
            relative_noise=relative_noise,
            additive_noise=additive_noise,
        )
    save(experiment, output, force, of=counted(len(experiment.signal_columns), "region"))


def simulate_colours(
    connectome: options.Source,
    output: options.ExperimentOutput,
    animals: Animals,
    colours: Annotated[
        int,
        typer.Option(
            "--colours", "--colors", metavar="N", help="How many in all: half mark pre, and half post."
        ),
    ] = 20,
    seed: Seed = 0,
    rate: Rate = 0.5,
    missed: options.Missed = 0.0,
    misread: options.Misread = 0.0,
    variability: options.Variability = 0.0,
    kind: options.Kind = EdgeKind.chemical,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate puncta counted by the colour codes of their two cells."""
    with simulating(output, force) as progress:
        experiment = wirework.simulate_colours(
            wirework.read_connectome(connectome, sheet=sheet),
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
    save(experiment, output, force)


def simulate_saturation(
    connectome: options.Source,
    output: options.ExperimentOutput,
    animals: Animals,
    ceiling: Annotated[
        float | None,
        typer.Option(
            metavar="SIGNAL", help="The largest possible reading. The mean true signal if left out."
        ),
    ] = None,
    seed: Seed = 0,
    rate: Rate = 0.5,
    relative_noise: options.RelativeNoise = 0.0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate a pooled experiment whose read-out saturates, with its calibration table."""
    with simulating(output, force) as progress:
        wiring = wirework.read_connectome(connectome, sheet=sheet)
        linear = wirework.simulate(wiring, animals=animals, seed=seed, rate=rate, progress=progress)
        experiment = wirework.saturate(linear, ceiling=ceiling, relative_noise=relative_noise, seed=seed)
    save(experiment, output, force)
