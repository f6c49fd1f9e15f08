"""Options that commands of any route spell alike."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

T = TypeVar("T")


class EdgeKind(StrEnum):
    chemical = "chemical"
    electrical = "electrical"
    both = "both"


CONNECTOME = "A connectome file, a result or export folder, or varshney2011."

Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the output if it exists.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out the report.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print everything as JSON.")]
Seed = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same result.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Work on the Dask cluster there, and not on this machine's cores."),
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="Which connectome of a workbook to read, such as male.")
]
Animals = Annotated[int, typer.Option(metavar="K", help="How many animals.")]
Rate = Annotated[float, typer.Option(metavar="SHARE", help="The chance of carrying each marker.")]


def listed(text: str | None, convert: Callable[[str], T], option: str) -> list[T] | None:
    try:
        return None if text is None else [convert(part) for part in text.split(",")]
    except ValueError:
        raise typer.BadParameter(
            "give numbers with commas between, such as 12,4,3.", param_hint=option
        ) from None
