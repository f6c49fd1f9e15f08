"""Commands of the optics route."""

import typer

from wirework.cli.optics.decode import decode
from wirework.cli.optics.detect import detect
from wirework.cli.optics.measure import measure
from wirework.cli.optics.naming import atlas, identify
from wirework.cli.optics.resolve import resolve
from wirework.cli.optics.simulate import simulate

commands = typer.Typer(no_args_is_help=True, help="Find and colour-code synapses in fluorescence images.")
for command in resolve, simulate, detect, decode, atlas, identify, measure:
    commands.command()(command)
