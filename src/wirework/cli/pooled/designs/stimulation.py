"""`wirework simulate-stimulation`."""

from typing import Annotated

import typer

import wirework
from wirework.cli.options import Force, Seed, Sheet
from wirework.cli.pooled import options
from wirework.cli.pooled.simulate import save, simulating


def simulate_stimulation(
    connectome: options.Source,
    output: options.ExperimentOutput,
    recorded: Annotated[
        list[str], typer.Option("--record", metavar="CELL", help="A cell to record. May be repeated.")
    ],
    trials: options.Trials,
    group_size: options.GroupSize = 20,
    failures: Annotated[
        float, options.share("Of the stimulated cells, that fail to fire: 0.2 is 20%.")
    ] = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    offset: Annotated[float, typer.Option(metavar="SIGNAL", help="The signal with no response.")] = 0.0,
    negative: Annotated[
        bool, typer.Option("--negative", help="Record responses as inward currents.")
    ] = False,
    seed: Seed = 0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate exciting groups of cells while others are recorded."""
    with simulating(output, force):
        experiment = wirework.simulate_stimulation(
            wirework.read_connectome(connectome, sheet=sheet),
            recorded=recorded,
            trials=trials,
            group_size=group_size,
            failures=failures,
            additive_noise=additive_noise,
            offset=offset,
            negative=negative,
            seed=seed,
        )
    save(experiment, output, force)
