"""Arguments that several tracing commands spell alike."""

from typing import Annotated

import typer

ProjectPlace = Annotated[
    str, typer.Argument(metavar="PROJECT", help="A folder, or postgresql://user@host/database.")
]
PixelSize = Annotated[float | None, typer.Option(metavar="NM", help="The width of a pixel.")]
Thickness = Annotated[float | None, typer.Option(metavar="NM", help="The thickness of a section.")]
Cells = Annotated[
    list[str] | None, typer.Option("--cell", metavar="NAME", help="Only this cell. Repeat it for several.")
]
Replace = Annotated[
    bool, typer.Option("--force", help="Replace the project that is there, with its history.")
]
