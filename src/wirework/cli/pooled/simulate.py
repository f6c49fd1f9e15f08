"""`wirework simulate`, and what the simulators of the other designs share with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import wirework
from wirework.cli.console import shown_progress
from wirework.cli.options import Animals, EdgeKind, Force, Rate, Seed, Sheet
from wirework.cli.pooled import options
from wirework.progress import Progress
from wirework.wording import counted

if TYPE_CHECKING:
    from wirework.pooled.model.experiment import Experiment
    from wirework.pooled.model.kinds import SpecialExperiment


class Construct(StrEnum):
    independent = "independent"
    exclusive = "exclusive"


class Readout(StrEnum):
    counts = "counts"
    brightness = "brightness"


def simulate(
    connectome: options.Source,
    output: options.ExperimentOutput,
    animals: Animals,
    seed: Seed = 0,
    rate: Rate = 0.5,
    construct: Annotated[
        Construct, typer.Option(help="exclusive: a cell is post just when it is not pre.")
    ] = Construct.independent,
    readout: Annotated[
        Readout, typer.Option(help="Count the puncta, or add up their brightness.")
    ] = Readout.counts,
    variability: options.Variability = 0.0,
    relative_noise: options.RelativeNoise = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    misidentified: options.Misidentified = 0.0,
    kind: options.Kind = EdgeKind.chemical,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate a pooled experiment on a connectome."""
    with simulating(output, force) as progress:
        experiment = wirework.simulate(
            wirework.read_connectome(connectome, sheet=sheet),
            animals=animals,
            seed=seed,
            rate=rate,
            construct=construct.value,
            readout=readout.value,
            variability=variability,
            relative_noise=relative_noise,
            additive_noise=additive_noise,
            misidentified=misidentified,
            kind=kind.value,
            progress=progress,
        )
    save(experiment, output, force)


@contextmanager
def simulating(output: Path, force: bool) -> Iterator[Progress]:
    """Progress, once it is sure that the experiment can be written."""
    from wirework.pooled.files.writing import check_destination

    check_destination(output, force=force)
    with shown_progress() as progress:
        progress("Simulating", 0, None)
        yield progress


def save(
    experiment: "Experiment | SpecialExperiment",
    output: Path,
    force: bool,
    *,
    of: str | None = None,
    truth: "wirework.Connectome | None" = None,
) -> None:
    """Write a simulated experiment, and say so. `of` is what its trials are of, if not just cells."""
    with shown_progress() as progress:
        progress("Writing the tables", 0, None)
        wirework.write_experiment(experiment, output, truth=truth, force=force)
    trials, of = (
        counted(len(experiment.trials), "simulated trial"),
        of or counted(len(experiment.pre_cells), "cell"),
    )
    typer.echo(f"Wrote {trials} of {of}{'' if truth is None else ', and the truth,'} to {output}")
