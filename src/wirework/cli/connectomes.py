"""Commands on connectome files."""

import typer

commands = typer.Typer()
