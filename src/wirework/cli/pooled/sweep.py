"""`wirework sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import wirework
from wirework.cli.console import shown_progress
from wirework.cli.options import EdgeKind, Force, Scheduler, Seed, Sheet, listed
from wirework.cli.pooled import options


def _several(*names: str, what: str) -> Any:
    return typer.Option(*names, metavar="A,B,...", help=what)


def sweep(
    connectome: options.Source,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="TABLE", help="The table to write, such as sweep.csv.")
    ],
    animals: Annotated[str, _several(what="Numbers of animals, such as 1000,2000,4000.")],
    method: Annotated[str, _several(what="Methods of reconstruct.")] = "bayes",
    rate: Annotated[str, _several(what="As in simulate.")] = "0.5",
    construct: Annotated[str, _several(what="independent, exclusive.")] = "independent",
    variability: Annotated[str, _several(what="As in simulate.")] = "0",
    relative_noise: Annotated[str, _several("--relative-noise", "--noise", what="As in simulate.")] = "0",
    additive_noise: Annotated[str, _several(what="As in simulate.")] = "0",
    misidentified: Annotated[str, _several(what="As in simulate.")] = "0",
    repeats: Annotated[
        int, typer.Option(metavar="N", help="Runs of each combination, with seeds from --seed on.")
    ] = 1,
    seed: Seed = 0,
    kind: options.Kind = EdgeKind.chemical,
    sheet: Sheet = None,
    scheduler: Scheduler = None,
    force: Force = False,
) -> None:
    """Simulate, reconstruct and score every combination of some settings. Run it again to resume."""
    from wirework.formats import write_table
    from wirework.formats.journal import journal_beside
    from wirework.formats.output import check_new_file
    from wirework.formats.tables.writing import suffix_of

    lists: dict[str, Any] = {
        "method": listed(method, str.strip, "--method"),
        "construct": listed(construct, str.strip, "--construct"),
        "rate": listed(rate, float, "--rate"),
        "variability": listed(variability, float, "--variability"),
        "relative_noise": listed(relative_noise, float, "--relative-noise"),
        "additive_noise": listed(additive_noise, float, "--additive-noise"),
        "misidentified": listed(misidentified, float, "--misidentified"),
        "animals": listed(animals, int, "--animals"),
    }
    suffix_of(output)
    check_new_file(output, force=force)
    with journal_beside(output) as journal, shown_progress() as progress:
        table = wirework.sweep(
            wirework.read_connectome(connectome, sheet=sheet),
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
