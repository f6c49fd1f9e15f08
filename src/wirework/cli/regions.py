"""Simulate puncta counted by region."""

from typing import Annotated

import typer

from wirework.cli import options
from wirework.cli.console import Force, shown_progress

commands = typer.Typer()


@commands.command(rich_help_panel=options.OTHER_EXPERIMENTS)
def simulate_regions(
    source: Annotated[
        str, typer.Argument(help="A connectome, or varshney2011. With --grid, a table of synapse positions.")
    ],
    output: options.ExperimentOutput,
    animals: options.Animals,
    grid: Annotated[
        str | None,
        typer.Option(metavar="12,4,3", help="Slices along each coordinate column, in the file's order."),
    ] = None,
    blur: Annotated[
        str | None,
        typer.Option(metavar="1,50,50", help="The sd of a punctum's position, in each column's units."),
    ] = None,
    seed: options.Seed = 0,
    rate: options.Rate = 0.5,
    variability: options.Variability = 0.0,
    relative_noise: options.RelativeNoise = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    force: Force = False,
) -> None:
    """Simulate puncta counted per part of the body: on a 12 × 12 cylinder, or at real positions."""
    from wirework.formats import read_connectome
    from wirework.pooled.experiment_files import write_experiment
    from wirework.pooled.regions import simulation
    from wirework.pooled.regions.positions import read_positions

    with shown_progress() as progress:
        progress("Simulating", 0, None)
        experiment = simulation.simulate_regions(
            read_connectome(source) if grid is None else read_positions(source),
            animals=animals,
            grid=options.listed(grid, int, "--grid"),
            blur=options.listed(blur, float, "--blur"),
            seed=seed,
            rate=rate,
            variability=variability,
            relative_noise=relative_noise,
            additive_noise=additive_noise,
        )
        write_experiment(experiment, output, force=force)
    typer.echo(
        f"Wrote {animals:,} simulated animals with {len(experiment.signal_columns):,} regions to {output}"
    )
