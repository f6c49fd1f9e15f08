"""Options that several commands spell alike."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer

T = TypeVar("T")

OTHER_EXPERIMENTS = "Simulate other experiments"

ExperimentOutput = Annotated[
    Path, typer.Option("--output", "-o", metavar="EXPERIMENT", help="The folder or .xlsx workbook to write.")
]
Animals = Annotated[int, typer.Option(metavar="K", help="How many animals.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same experiment.")]
Rate = Annotated[float, typer.Option(help="The share of cells that carry each half of the marker.")]
Variability = Annotated[
    float, typer.Option(help="From 0 (all animals alike) to 1 (each weight is a Poisson count).")
]
RelativeNoise = Annotated[
    float, typer.Option("--relative-noise", "--noise", help="Noise sd as a share of the signal: 0.03 is 3%.")
]
AdditiveNoise = Annotated[float, typer.Option(help="Noise sd in the signal's own units.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Work on the Dask cluster there, and not on this machine's cores."),
]
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
Signed = Annotated[bool, typer.Option("--signed", help="Allow negative weights.")]
Dose = Annotated[
    bool, typer.Option("--dose", help="A label between 0 and 1 is a strength, not a probability.")
]
Binary = Annotated[bool, typer.Option("--binary", help="The signal says which cells a tracer virus reached.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")]


def listed(text: str | None, convert: Callable[[str], T], option: str) -> list[T] | None:
    try:
        return None if text is None else [convert(part) for part in text.split(",")]
    except ValueError:
        raise typer.BadParameter(
            "give numbers with commas between, such as 12,4,3.", param_hint=option
        ) from None
