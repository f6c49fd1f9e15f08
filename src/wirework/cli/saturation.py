"""Simulate a read-out that saturates."""

from typing import Annotated

import typer

from wirework.cli import options
from wirework.cli.connectomes import Sheet
from wirework.cli.console import Force, shown_progress

commands = typer.Typer()


@commands.command(rich_help_panel=options.OTHER_EXPERIMENTS)
def simulate_saturation(
    connectome: Annotated[str, typer.Argument(help="A connectome file, or varshney2011.")],
    output: options.ExperimentOutput,
    animals: options.Animals,
    ceiling: Annotated[
        float | None, typer.Option(help="The largest possible reading. The mean true signal if left out.")
    ] = None,
    seed: options.Seed = 0,
    rate: options.Rate = 0.5,
    relative_noise: options.RelativeNoise = 0.0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate a pooled experiment whose read-out saturates, with its calibration table."""
    from wirework.formats import read_connectome
    from wirework.pooled.experiment_files import write_experiment
    from wirework.pooled.saturation import saturate
    from wirework.pooled.simulation import simulate

    with shown_progress() as progress:
        wiring = read_connectome(connectome, sheet=sheet)
        linear = simulate(wiring, animals=animals, seed=seed, rate=rate, progress=progress)
        experiment = saturate(linear, ceiling=ceiling, relative_noise=relative_noise, seed=seed)
        progress("Writing the tables", 0, None)
        write_experiment(experiment, output, force=force)
    typer.echo(f"Wrote {animals:,} simulated animals, and their calibration, to {output}")
