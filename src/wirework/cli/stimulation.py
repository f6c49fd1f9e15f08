"""Plan and simulate stimulation experiments."""

from typing import Annotated

import typer

from wirework.cli import options
from wirework.cli.console import Force, shown_progress

commands = typer.Typer()

Trials = Annotated[int, typer.Option(metavar="K", help="How many stimulations.")]
GroupSize = Annotated[int, typer.Option(metavar="N", help="How many cells are stimulated at once.")]


@commands.command()
def patterns(
    cells: Annotated[
        str, typer.Argument(help="How many candidate cells, or a table with their names in one column.")
    ],
    output: options.ExperimentOutput,
    trials: Trials,
    group_size: GroupSize = 20,
    seed: options.Seed = 0,
    force: Force = False,
) -> None:
    """Write balanced groups of cells to stimulate, and a blank table for the responses."""
    from wirework.pooled.experiment_files import write_experiment
    from wirework.pooled.stimulation.candidates import read_candidates
    from wirework.pooled.stimulation.patterns import stimulation_patterns

    with shown_progress() as progress:
        progress("Choosing groups", 0, None)
        candidates = int(cells) if cells.isdecimal() else read_candidates(cells)
        experiment = stimulation_patterns(candidates, trials=trials, group_size=group_size, seed=seed)
        write_experiment(experiment, output, force=force)
    uses = experiment.pre.sum(0)
    times = f"{uses.min():.0f}" + (f" or {uses.max():.0f}" if uses.max() > uses.min() else "")
    typer.echo(f"Wrote {trials:,} groups to {output}; each of {len(uses):,} cells is in {times} of them.")
    typer.echo("Fill in the signal table, with a column for each recorded cell, and reconstruct.")


@commands.command(rich_help_panel=options.OTHER_EXPERIMENTS)
def simulate_stimulation(
    connectome: Annotated[str, typer.Argument(help="A connectome file, or varshney2011.")],
    output: options.ExperimentOutput,
    record: Annotated[list[str], typer.Option(metavar="CELL", help="A cell to record; repeat for more.")],
    trials: Trials,
    group_size: GroupSize = 20,
    failures: Annotated[
        float, typer.Option(help="How often a stimulated cell fails to fire: 0.2 is 20%.")
    ] = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    offset: Annotated[float, typer.Option(help="The signal with no response.")] = 0.0,
    negative: Annotated[
        bool, typer.Option("--negative", help="Record responses as inward currents.")
    ] = False,
    seed: options.Seed = 0,
    force: Force = False,
) -> None:
    """Simulate exciting groups of cells while others are recorded."""
    from wirework.formats import read_connectome
    from wirework.pooled.experiment_files import write_experiment
    from wirework.pooled.stimulation import simulation

    with shown_progress() as progress:
        progress("Simulating", 0, None)
        experiment = simulation.simulate_stimulation(
            read_connectome(connectome),
            recorded=record,
            trials=trials,
            group_size=group_size,
            failures=failures,
            additive_noise=additive_noise,
            offset=offset,
            negative=negative,
            seed=seed,
        )
        write_experiment(experiment, output, force=force)
    typer.echo(f"Wrote {trials:,} simulated stimulations of {len(experiment.pre_cells):,} cells to {output}")
