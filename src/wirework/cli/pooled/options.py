"""Options that the commands of the pooled route spell alike."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wirework.cli.options import CONNECTOME, EdgeKind

_KNOWN = "What is known (how far to trust each is learned)"


def share(help: str, *names: str, panel: str | None = None) -> Any:
    """An option that takes a fraction."""
    return typer.Option(*names, metavar="SHARE", help=help, rich_help_panel=panel)


def _known(help: str, metavar: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=_KNOWN)


Source = Annotated[str, typer.Argument(metavar="CONNECTOME", help=CONNECTOME)]
Kind = Annotated[EdgeKind, typer.Option(help="Which of the connectome's edges the experiment measures.")]
ExperimentOutput = Annotated[
    Path, typer.Option("--output", "-o", metavar="EXPERIMENT", help="The folder or .xlsx workbook to write.")
]
Trials = Annotated[int, typer.Option(metavar="K", help="How many stimulations.")]
GroupSize = Annotated[int, typer.Option(metavar="N", help="How many cells are stimulated at once.")]

Variability = Annotated[float, share("From 0 (all animals alike) to 1 (each weight is a Poisson count).")]
RelativeNoise = Annotated[
    float, share("Noise sd as a share of the signal: 0.03 is 3%.", "--relative-noise", "--noise")
]
AdditiveNoise = Annotated[float, typer.Option(metavar="SD", help="Noise sd in the signal's own units.")]
Misidentified = Annotated[float, share("Of the cells, whose names are shuffled in each animal: 0.06 is 6%.")]
Missed = Annotated[float, share("Of the colour-coded puncta, that are not found: 0.1 is 10%.")]
Misread = Annotated[float, share("Of those that are found, with one colour wrong.")]

Signed = Annotated[bool, typer.Option("--signed", help="Allow negative weights.")]
Dose = Annotated[
    bool, typer.Option("--dose", help="A label between 0 and 1 is a strength, not a probability.")
]
Binary = Annotated[bool, typer.Option("--binary", help="The signal says which cells a tracer virus reached.")]

Reference = Annotated[list[str] | None, _known("Another animal's wiring. May be repeated.", "CONNECTOME")]
PairValues = Annotated[
    list[str] | None,
    _known("A value per pair, such as contact area, as a matrix or a list. May be repeated.", "TABLE"),
]
Positions = Annotated[Path | None, _known("Columns cell, x, y and z.", "TABLE")]
CellTypes = Annotated[Path | None, _known("Columns cell and type.", "TABLE")]
LowRank = Annotated[
    bool, typer.Option("--low-rank", help="A few patterns may make up the matrix.", rich_help_panel=_KNOWN)
]
