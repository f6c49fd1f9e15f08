"""`wirework patterns`."""

from typing import Annotated

import typer

import wirework
from wirework.cli.console import shown_progress
from wirework.cli.options import Force, Seed
from wirework.cli.pooled import options


def patterns(
    cells: Annotated[
        str,
        typer.Argument(
            metavar="CELLS", help="How many candidate cells, or a table with their names in one column."
        ),
    ],
    output: options.ExperimentOutput,
    trials: options.Trials,
    group_size: options.GroupSize = 20,
    seed: Seed = 0,
    force: Force = False,
) -> None:
    """Write balanced groups of cells to stimulate, and a blank table for the responses."""
    from wirework.pooled.designs.stimulation.candidates import read_candidates

    with shown_progress() as progress:
        progress("Choosing groups", 0, None)
        candidates = int(cells) if cells.isdecimal() else read_candidates(cells)
        experiment = wirework.stimulation_patterns(
            candidates, trials=trials, group_size=group_size, seed=seed
        )
        wirework.write_experiment(experiment, output, force=force)
    uses = experiment.pre.sum(0)
    times = f"{uses.min():.0f}" + (f" or {uses.max():.0f}" if uses.max() > uses.min() else "")
    typer.echo(f"Wrote {trials:,} groups to {output}; each of {len(uses):,} cells is in {times} of them.")
    typer.echo("Fill in the signal table, with a column for each recorded cell, and reconstruct.")
