"""The options that bring prior knowledge."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wirework.cli.connectomes import EdgeKind

_PANEL = "What is known (how far to trust each is learned)"

Reference = Annotated[
    list[str] | None,
    typer.Option(
        metavar="CONNECTOME", help="Another animal's wiring. May be repeated.", rich_help_panel=_PANEL
    ),
]
ReferenceKind = Annotated[EdgeKind, typer.Option(help="Which of its edges to take.", rich_help_panel=_PANEL)]
PairValues = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TABLE",
        help="A value per pair, such as contact area, as a matrix or a list. May be repeated.",
        rich_help_panel=_PANEL,
    ),
]
Positions = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="Columns cell, x, y and z.", rich_help_panel=_PANEL)
]
CellTypes = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="Columns cell and type.", rich_help_panel=_PANEL)
]
LowRank = Annotated[
    bool, typer.Option("--low-rank", help="A few patterns may make up the matrix.", rich_help_panel=_PANEL)
]


def read_knowledge(
    reference: list[str] | None,
    kind: EdgeKind,
    pair_values: list[str] | None,
    positions: Path | None,
    cell_types: Path | None,
) -> dict[str, Any]:
    """As arguments of `reconstruct`."""
    from wirework.pooled.classes.files import read_classes
    from wirework.pooled.knowledge import files

    return {
        "reference": files.read_references(reference or [], kind.value),
        "pair_values": files.read_pair_values(pair_values or []),
        "positions": positions and files.read_cell_positions(positions),
        "cell_types": cell_types and read_classes(cell_types),
    }
