"""Commands of the tracing route."""

import typer

from wirework.cli.trace import images, projects, results, serving

commands = typer.Typer(no_args_is_help=True, help="Trace neurons and synapses through electron micrographs.")
commands.add_typer(projects.commands)
commands.add_typer(images.commands)
commands.add_typer(results.commands)
commands.add_typer(serving.commands)
