"""Commands of the tracing route."""

import typer

commands = typer.Typer(no_args_is_help=True, help="Trace neurons and synapses through electron micrographs.")
