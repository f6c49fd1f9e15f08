"""`wirework demo`."""

from pathlib import Path

import typer

import wirework
from wirework.cli.console import shown_progress
from wirework.cli.options import Folder, Force
from wirework.cli.pooled.reconstruct import outcome


def demo(output: Folder = Path("wirework-demo"), force: Force = False) -> None:
    """Simulate an experiment on the worm, write its tables, and recover the worm from them."""
    from wirework.demonstration import ANIMALS

    with shown_progress() as progress:
        estimate, score = wirework.demo(output, force=force, progress=progress)
    typer.echo(f"Simulated {ANIMALS:,} animals on the worm of Varshney et al. (2011).")
    typer.echo(outcome(estimate))
    wrong = f"{score.wrong_pairs:,} of {len(estimate.pre_cells) ** 2:,} pairs wrong"
    typer.echo(f"Against the truth: r² {score.r2:.4f}, {wrong}.")
    typer.echo(f"Tables to copy for your own data: {output / 'experiment'}")
    typer.echo(f"Open in a browser: {output / 'result' / 'report.html'}")
    if score.wrong_pairs:
        raise typer.Exit(1)
