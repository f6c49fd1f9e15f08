"""Commands of the pooled route."""

from collections.abc import Callable

import typer

from wirework.cli.pooled import designs
from wirework.cli.pooled.compare import compare
from wirework.cli.pooled.demo import demo
from wirework.cli.pooled.patterns import patterns
from wirework.cli.pooled.plan import plan
from wirework.cli.pooled.reconstruct import reconstruct
from wirework.cli.pooled.simulate import simulate
from wirework.cli.pooled.sweep import sweep


def _panel(title: str, *members: Callable[..., None]) -> typer.Typer:
    panel = typer.Typer()
    for command in members:
        panel.command(rich_help_panel=title)(command)
    return panel


experiments = _panel("Pooled experiments", demo, simulate, reconstruct, compare)
preparations = _panel("Before a pooled experiment", plan, sweep, patterns)
other_simulations = _panel("Simulate the other pooled designs", *designs.SIMULATORS)
