"""Commands that come before an experiment."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wirework.cli import options
from wirework.cli.connectomes import EdgeKind, Sheet
from wirework.cli.console import Force, shown_progress

if TYPE_CHECKING:
    from wirework.connectome import Connectome

commands = typer.Typer()

_GUESS, _COLOURS = "A guess, in place of CONNECTOME", "Colour codes to compare"
_SOURCE = "A connectome file, or varshney2011."

Kind = Annotated[EdgeKind, typer.Option(help="Which edges the marker shows.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same simulations.")]


@commands.command()
def plan(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    connectome: Annotated[str | None, typer.Argument(help=_SOURCE)] = None,
    r2: Annotated[
        float, typer.Option("--accuracy", "--r2", help="The wanted r² with the truth. 1 is the exact wiring.")
    ] = 0.9,
    relative_noise: options.RelativeNoise = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    variability: options.Variability = 0.0,
    misidentified: Annotated[
        float, typer.Option(help="The share of cells that are wrongly named in each animal: 0.06 is 6%.")
    ] = 0.0,
    rate: Annotated[
        float | None, typer.Option(help="The share of cells labelled. The best is chosen if left out.")
    ] = None,
    most_animals: Annotated[int, typer.Option(metavar="K", help="More than this is out of reach.")] = 100_000,
    minutes_per_animal: Annotated[float, typer.Option(help="To image one.")] = 1.0,
    cells: Annotated[int | None, typer.Option(help="How many cells.", rich_help_panel=_GUESS)] = None,
    edges: Annotated[
        int | None, typer.Option(help="How many connected pairs.", rich_help_panel=_GUESS)
    ] = None,
    density: Annotated[
        float | None, typer.Option(help="Or their share of all pairs: 0.03 is 3%.", rich_help_panel=_GUESS)
    ] = None,
    mean_weight: Annotated[
        float | None, typer.Option(help="Synapses per connection. 3 if left out.", rich_help_panel=_GUESS)
    ] = None,
    colours: Annotated[
        str,
        typer.Option(
            "--colours", "--colors", metavar="N,...", help="How many in all.", rich_help_panel=_COLOURS
        ),
    ] = "10,20",
    missed: Annotated[
        float, typer.Option(help="The share of puncta not found.", rich_help_panel=_COLOURS)
    ] = 0.0,
    misread: Annotated[
        float, typer.Option(help="The share with one colour wrong.", rich_help_panel=_COLOURS)
    ] = 0.0,
    kind: Kind = EdgeKind.chemical,
    sheet: Sheet = None,
    seed: Seed = 0,
    scheduler: options.Scheduler = None,
    force: Force = False,
) -> None:
    """Say how many animals an accuracy needs, at which labelling rate, and what would save some."""
    from wirework.formats.output import new_folder
    from wirework.pooled.planning import planner
    from wirework.pooled.sweeps.journal import journal_beside
    from wirework.report.planning import fill_plan

    given = {"cells": cells, "edges": edges, "density": density, "mean_weight": mean_weight}
    guess = {name: value for name, value in given.items() if value is not None}
    with (
        journal_beside(output) as journal,
        new_folder(output, force=force) as folder,
        shown_progress() as progress,
    ):
        result = planner.plan(
            _read_or_guess(connectome, sheet, guess, seed),
            r2=r2,
            rate=rate,
            variability=variability,
            relative_noise=relative_noise,
            additive_noise=additive_noise,
            misidentified=misidentified,
            most_animals=most_animals,
            minutes_per_animal=minutes_per_animal,
            colours=options.listed(colours, int, "--colours") or [],
            missed=missed,
            misread=misread,
            kind=kind.value,
            seed=seed,
            scheduler=scheduler,
            resume=journal,
            progress=progress,
        )
        fill_plan(folder, result)
    for paragraph in str(result).split("\n\n"):
        typer.echo(textwrap.fill(paragraph, 100) + "\n")
    typer.echo(f"Open in a browser: {output / 'report.html'}")


def _read_or_guess(source: str | None, sheet: str | None, guess: dict[str, Any], seed: int) -> "Connectome":
    from wirework.formats import read_connectome
    from wirework.pooled.planning.guess import guess_connectome

    if source is not None and not guess:
        return read_connectome(source, sheet=sheet)
    if source is None and "cells" in guess:
        return guess_connectome(**guess, seed=seed)
    raise typer.BadParameter("give either a CONNECTOME, or a guess such as --cells 300 --edges 2500.")


def _several(*names: str, what: str) -> Any:
    return typer.Option(*names, metavar="A,B,...", help=what)


@commands.command()
def sweep(
    connectome: Annotated[str, typer.Argument(help=_SOURCE)],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="TABLE", help="The table to write, such as sweep.csv.")
    ],
    animals: Annotated[str, _several(what="Numbers of animals, such as 1000,2000,4000.")],
    method: Annotated[str, _several(what="Methods of reconstruct.")] = "bayes",
    rate: Annotated[str, _several(what="Shares of the cells that are labelled.")] = "0.5",
    construct: Annotated[str, _several(what="independent, exclusive.")] = "independent",
    variability: Annotated[str, _several(what="As in simulate.")] = "0",
    relative_noise: Annotated[str, _several("--relative-noise", "--noise", what="As in simulate.")] = "0",
    additive_noise: Annotated[str, _several(what="As in simulate.")] = "0",
    misidentified: Annotated[str, _several(what="As in simulate.")] = "0",
    repeats: Annotated[int, typer.Option(help="Runs of each combination, with seeds from --seed on.")] = 1,
    seed: Seed = 0,
    kind: Kind = EdgeKind.chemical,
    sheet: Sheet = None,
    scheduler: options.Scheduler = None,
    force: Force = False,
) -> None:
    """Simulate, reconstruct and score every combination of some settings. Run it again to resume."""
    from wirework.formats import read_connectome, write_table
    from wirework.formats.output import check_new_file
    from wirework.formats.tables.writing import suffix_of
    from wirework.pooled.sweeps import grid
    from wirework.pooled.sweeps.journal import journal_beside

    lists: dict[str, Any] = {
        "method": options.listed(method, str.strip, "--method"),
        "construct": options.listed(construct, str.strip, "--construct"),
        "rate": options.listed(rate, float, "--rate"),
        "variability": options.listed(variability, float, "--variability"),
        "relative_noise": options.listed(relative_noise, float, "--relative-noise"),
        "additive_noise": options.listed(additive_noise, float, "--additive-noise"),
        "misidentified": options.listed(misidentified, float, "--misidentified"),
        "animals": options.listed(animals, int, "--animals"),
    }
    suffix_of(output)
    check_new_file(output, force=force)
    with journal_beside(output) as journal, shown_progress() as progress:
        table = grid.sweep(
            read_connectome(connectome, sheet=sheet),
            **lists,
            repeats=repeats,
            seed=seed,
            kind=kind.value,
            scheduler=scheduler,
            resume=journal,
            progress=progress,
        )
        write_table(table, output, force=force)
    varied = [name for name, values in lists.items() if len(values) > 1 or name == "animals"]
    means = table.groupby(varied, sort=False)["r2"].mean().map("{:.3f}".format)
    typer.echo(means.reset_index().to_string(index=False))
    typer.echo(f"Wrote the scores of these simulated experiments to {output}")
