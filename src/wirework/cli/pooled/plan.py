"""`wirework plan`."""

import textwrap
from typing import Annotated, Any

import typer

import wirework
from wirework.cli.console import say_written, shown_progress
from wirework.cli.options import CONNECTOME, EdgeKind, Folder, Force, NoReport, Scheduler, Seed, Sheet, listed
from wirework.cli.pooled import options

_GUESS = "A guess, in place of CONNECTOME"


def plan(
    output: Folder,
    connectome: Annotated[str | None, typer.Argument(metavar="CONNECTOME", help=CONNECTOME)] = None,
    r2: Annotated[
        float,
        typer.Option(
            "--accuracy", "--r2", metavar="R2", help="The wanted r² with the truth. 1 is the exact wiring."
        ),
    ] = 0.9,
    relative_noise: options.RelativeNoise = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    variability: options.Variability = 0.0,
    misidentified: options.Misidentified = 0.0,
    rate: Annotated[
        float | None, options.share("The chance of carrying each marker. The best if left out.")
    ] = None,
    most_animals: Annotated[int, typer.Option(metavar="K", help="More than this is out of reach.")] = 100_000,
    minutes_per_animal: Annotated[float, typer.Option(metavar="MINUTES", help="To image one.")] = 1.0,
    cells: Annotated[
        int | None, typer.Option(metavar="N", help="How many cells.", rich_help_panel=_GUESS)
    ] = None,
    edges: Annotated[
        int | None, typer.Option(metavar="N", help="How many connected pairs.", rich_help_panel=_GUESS)
    ] = None,
    density: Annotated[
        float | None, options.share("Or their share of all pairs: 0.03 is 3%.", panel=_GUESS)
    ] = None,
    mean_weight: Annotated[
        float | None,
        typer.Option(metavar="N", help="Synapses per connection. 3 if left out.", rich_help_panel=_GUESS),
    ] = None,
    colours: Annotated[
        str,
        typer.Option(
            "--colours",
            "--colors",
            metavar="A,B,...",
            help="The colour codes to compare, by their colours in all.",
        ),
    ] = "10,20",
    missed: options.Missed = 0.0,
    misread: options.Misread = 0.0,
    kind: options.Kind = EdgeKind.chemical,
    sheet: Sheet = None,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    force: Force = False,
) -> None:
    """Say how many animals an accuracy needs, at which labelling rate, and what would save some."""
    from wirework.formats.journal import journal_beside
    from wirework.formats.output import check_new_folder

    given = {"cells": cells, "edges": edges, "density": density, "mean_weight": mean_weight}
    guess = {name: value for name, value in given.items() if value is not None}
    check_new_folder(output, force=force)
    with journal_beside(output) as journal, shown_progress() as progress:
        result = wirework.plan(
            _read_or_guess(connectome, sheet, guess, seed),
            r2=r2,
            rate=rate,
            variability=variability,
            relative_noise=relative_noise,
            additive_noise=additive_noise,
            misidentified=misidentified,
            most_animals=most_animals,
            minutes_per_animal=minutes_per_animal,
            colours=listed(colours, int, "--colours") or [],
            missed=missed,
            misread=misread,
            kind=kind.value,
            seed=seed,
            scheduler=scheduler,
            resume=journal,
            progress=progress,
        )
        wirework.write_plan(result, output, report=not no_report, force=force)
    for paragraph in str(result).split("\n\n"):
        typer.echo(textwrap.fill(paragraph, 100) + "\n")
    say_written(output, "summary.json", report=not no_report)


def _read_or_guess(
    source: str | None, sheet: str | None, guess: dict[str, Any], seed: int
) -> "wirework.Connectome":
    if source is not None and not guess:
        return wirework.read_connectome(source, sheet=sheet)
    if source is None and "cells" in guess:
        return wirework.guess_connectome(**guess, seed=seed)
    raise typer.BadParameter("give either a CONNECTOME, or a guess such as --cells 300 --edges 2500.")
