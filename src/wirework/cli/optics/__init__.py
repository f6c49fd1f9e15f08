"""Commands of the optics route."""

import typer

commands = typer.Typer(no_args_is_help=True, help="Find and colour-code synapses in fluorescence images.")
