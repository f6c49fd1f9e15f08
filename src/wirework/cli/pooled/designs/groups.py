"""Simulate experiments that label groups of cells: classes and driver lines."""

from pathlib import Path
from typing import Annotated

import typer

import wirework
from wirework.cli.options import Animals, Force, Rate, Seed, Sheet
from wirework.cli.pooled import options
from wirework.cli.pooled.simulate import save, simulating

Classes = Annotated[
    Path | None,
    typer.Option(metavar="TABLE", help="Columns cell and class. If left out, AVAL is in AVA, and so on."),
]


def simulate_classes(
    connectome: options.Source,
    output: options.ExperimentOutput,
    animals: Animals,
    classes: Classes = None,
    seed: Seed = 0,
    rate: Rate = 0.5,
    variability: options.Variability = 0.0,
    relative_noise: options.RelativeNoise = 0.0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate animals in which only the number of labelled cells in each class is known."""
    from wirework.pooled.files.knowledge import read_classes

    with simulating(output, force) as progress:
        experiment, truth = wirework.simulate_classes(
            wirework.read_connectome(connectome, sheet=sheet),
            animals=animals,
            classes=None if classes is None else read_classes(classes),
            seed=seed,
            rate=rate,
            variability=variability,
            relative_noise=relative_noise,
            progress=progress,
        )
    save(experiment, output, force, of=f"{len(experiment.pre_cells):,} classes", truth=truth)


def simulate_lines(
    connectome: options.Source,
    output: options.ExperimentOutput,
    animals: Animals,
    lines: Annotated[int, typer.Option(metavar="N", help="How many lines the library has.")] = 30,
    coverage: Annotated[float, options.share("Of the classes, that a line labels.")] = 0.1,
    lines_per_animal: Annotated[int, typer.Option(metavar="N", help="For each half of the marker.")] = 3,
    classes: Classes = None,
    seed: Seed = 0,
    relative_noise: options.RelativeNoise = 0.0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate animals labelled by overlapping Gal4-like driver lines."""
    from wirework.pooled.files.knowledge import read_classes

    with simulating(output, force) as progress:
        experiment, truth = wirework.simulate_lines(
            wirework.read_connectome(connectome, sheet=sheet),
            animals=animals,
            lines=lines,
            coverage=coverage,
            lines_per_animal=lines_per_animal,
            classes=None if classes is None else read_classes(classes),
            seed=seed,
            relative_noise=relative_noise,
            progress=progress,
        )
    groups = f"{len(experiment.pre_cells):,} × {len(experiment.post_cells):,} groups"
    save(experiment, output, force, of=groups, truth=truth)
