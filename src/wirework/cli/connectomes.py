"""Commands on connectome files."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from wirework.cli.console import shown_progress
from wirework.cli.options import CONNECTOME, AsJson, EdgeKind, Force, Sheet

commands = typer.Typer()

_PANEL = "Connectome files"


@commands.command(rich_help_panel=_PANEL)
def info(
    file: Annotated[str, typer.Argument(metavar="FILE", help=CONNECTOME)],
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> None:
    """Count a connectome's cells and edges, and say how the file was read."""
    from wirework.formats.connectomes.reading import read_and_explain

    with shown_progress() as progress:
        progress("Reading", 0, None)
        reading = read_and_explain(file, sheet=sheet)
    totals, how = reading.connectome.totals(), list(reading.how)
    if unconnected := len(reading.connectome.cells) - totals["cells"]:
        how.append(f"Cells that are named but have no edge, and are not counted: {unconnected:,}.")
    _show(totals, as_json, digits=12)
    typer.echo("\n".join(how if as_json else ["", *how]), err=as_json)


@commands.command(rich_help_panel=_PANEL)
def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help=CONNECTOME)],
    output: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="Ends in .csv, .tsv, .csv.gz, .xlsx, .parquet, .feather or .graphml."
        ),
    ],
    matrix: Annotated[bool, typer.Option("--matrix", help="Write a matrix, with rows presynaptic.")] = False,
    kind: Annotated[EdgeKind, typer.Option(help="Which edges to keep.")] = EdgeKind.both,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Write a connectome as an edge list, a matrix or GraphML."""
    from wirework.formats import read_connectome, write_connectome
    from wirework.formats.connectomes.writing import check_destination

    check_destination(output, matrix=matrix, force=force)
    with shown_progress() as progress:
        progress("Reading", 0, None)
        connectome = read_connectome(source, sheet=sheet)
        connectome = connectome if kind == "both" else connectome.select(kind.value)
        progress("Writing", 0, None)
        write_connectome(connectome, output, matrix=matrix, force=force)
    edges = f"{connectome.chemical.nnz:,} chemical and {connectome.electrical.nnz:,} electrical edges"
    typer.echo(f"Wrote {edges} to {output}")


@commands.command(rich_help_panel=_PANEL)
def score(
    estimate: Annotated[str, typer.Argument(metavar="ESTIMATE", help=CONNECTOME)],
    truth: Annotated[str, typer.Argument(metavar="TRUTH", help=CONNECTOME)],
    kind: Annotated[EdgeKind, typer.Option(help="Which edges to compare.")] = EdgeKind.chemical,
    as_json: AsJson = False,
) -> None:
    """Compare an estimate with the truth: r², precision, recall and the number of wrong pairs."""
    from wirework.connectome import scores
    from wirework.formats.connectomes.reading import read_and_explain, read_connectome

    with shown_progress() as progress:
        progress("Reading", 0, None)
        estimated = read_and_explain(estimate, may_be_empty=True).connectome
        result = scores.score(estimated, read_connectome(truth), kind=kind.value)
    _show(asdict(result), as_json, digits=6)


def _show(figures: dict[str, float], as_json: bool, digits: int) -> None:
    if as_json:
        typer.echo(json.dumps(figures))
        return
    width = max(map(len, figures))
    for name, value in figures.items():
        typer.echo(f"{name:<{width}}  {value if isinstance(value, int) else format(value, f'.{digits}g')}")
