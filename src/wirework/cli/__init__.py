"""The `wirework` command: parse, call the library, print.

Commands import the library inside their bodies, so that `--help` loads nothing numerical.
"""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from wirework._version import __version__
from wirework.cli import connectomes, optics, pooled, trace
from wirework.cli.console import plain_failures

_SETTINGS: dict[str, Any] = {"help_option_names": ["-h", "--help"]}


class _Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        _unlabel_switches(self)


def _unlabel_switches(command: Any) -> None:
    """Typer's help may show `--force <bool>`, which invites a value that a switch does not take."""
    for parameter in command.get_params(typer.Context(command, **_SETTINGS)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for below in getattr(command, "commands", {}).values():
        _unlabel_switches(below)


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings=_SETTINGS,
)
app.add_typer(pooled.experiments)
app.add_typer(pooled.preparations)
app.add_typer(optics.commands, name="optics", rich_help_panel="The other routes")
app.add_typer(trace.commands, name="trace", rich_help_panel="The other routes")
app.add_typer(connectomes.commands)
app.add_typer(pooled.other_simulations)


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
