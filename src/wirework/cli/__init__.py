"""The `wirework` command: parse, call the library, print.

Commands import the library inside their bodies, so that `--help` loads nothing numerical.
"""

from typing import Annotated

import typer

from wirework._version import __version__
from wirework.cli import (
    colours,
    comparison,
    connectomes,
    groups,
    optics,
    planning,
    pooled,
    projection,
    regions,
    saturation,
    stimulation,
    trace,
    tracer,
)
from wirework.cli.console import plain_failures

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(pooled.commands)
app.add_typer(planning.commands)
app.add_typer(comparison.commands)
app.add_typer(optics.commands, name="optics")
app.add_typer(trace.commands, name="trace")
app.add_typer(connectomes.commands)
app.add_typer(regions.commands)
app.add_typer(stimulation.commands)
app.add_typer(groups.commands)
app.add_typer(colours.commands)
app.add_typer(saturation.commands)
app.add_typer(tracer.commands)
app.add_typer(projection.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"wirework {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Turn what a neuroscience lab can measure into a wiring diagram. Start with `wirework demo`."""


def main() -> None:
    with plain_failures():
        app(prog_name="wirework")
