"""Commands that come before an experiment."""

import typer

commands = typer.Typer()
