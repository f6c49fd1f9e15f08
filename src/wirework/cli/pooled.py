"""Commands of the pooled route."""

import typer

commands = typer.Typer()
