"""Simulate experiments that label groups of cells: classes and driver lines."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wirework.cli import options
from wirework.cli.connectomes import Sheet
from wirework.cli.console import Force, shown_progress

if TYPE_CHECKING:
    import pyarrow as pa

    from wirework.connectome import Connectome

commands = typer.Typer()

Source = Annotated[str, typer.Argument(help="A connectome file, or varshney2011.")]
Classes = Annotated[
    Path | None,
    typer.Option(metavar="TABLE", help="The columns cell and class. If left out, AVAL is in AVA, and so on."),
]


@commands.command(rich_help_panel=options.OTHER_EXPERIMENTS)
def simulate_classes(
    connectome: Source,
    output: options.ExperimentOutput,
    animals: options.Animals,
    classes: Classes = None,
    seed: options.Seed = 0,
    rate: options.Rate = 0.5,
    variability: options.Variability = 0.0,
    relative_noise: options.RelativeNoise = 0.0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate animals in which only the number of labelled cells in each class is known."""
    from wirework.formats import read_connectome
    from wirework.pooled.classes import simulation
    from wirework.pooled.classes.files import read_classes
    from wirework.pooled.experiment_files.writing import tables_of

    with shown_progress() as progress:
        experiment, truth = simulation.simulate_classes(
            read_connectome(connectome, sheet=sheet),
            animals=animals,
            classes=None if classes is None else read_classes(classes),
            seed=seed,
            rate=rate,
            variability=variability,
            relative_noise=relative_noise,
            progress=progress,
        )
        progress("Writing the tables", 0, None)
        _write_with_truth(tables_of(experiment), truth, output, force)
    found = f"{len(experiment.pre_cells):,} classes"
    typer.echo(f"Wrote {animals:,} simulated animals of {found}, and the table truth, to {output}")


@commands.command(rich_help_panel=options.OTHER_EXPERIMENTS)
def simulate_lines(
    connectome: Source,
    output: options.ExperimentOutput,
    animals: options.Animals,
    lines: Annotated[int, typer.Option(metavar="N", help="How many lines the library has.")] = 30,
    coverage: Annotated[float, typer.Option(help="The share of classes that a line labels.")] = 0.1,
    lines_per_animal: Annotated[int, typer.Option(metavar="N", help="For each half of the marker.")] = 3,
    classes: Classes = None,
    seed: options.Seed = 0,
    relative_noise: options.RelativeNoise = 0.0,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate animals labelled by overlapping Gal4-like driver lines."""
    from wirework.formats import read_connectome
    from wirework.pooled.classes.files import read_classes
    from wirework.pooled.lines import files, simulation

    with shown_progress() as progress:
        experiment, truth = simulation.simulate_lines(
            read_connectome(connectome, sheet=sheet),
            animals=animals,
            lines=lines,
            coverage=coverage,
            lines_per_animal=lines_per_animal,
            classes=None if classes is None else read_classes(classes),
            seed=seed,
            relative_noise=relative_noise,
            progress=progress,
        )
        progress("Writing the tables", 0, None)
        _write_with_truth(files.tables(experiment), truth, output, force)
    found = f"{len(experiment.pre_cells):,} × {len(experiment.post_cells):,} groups"
    typer.echo(f"Wrote {animals:,} simulated animals that separate {found}, and the table truth, to {output}")


def _write_with_truth(tables: "dict[str, pa.Table]", truth: "Connectome", output: Path, force: bool) -> None:
    from wirework.formats.tables.writing import arrow_table
    from wirework.pooled.experiment_files.writing import write_tables

    write_tables({**tables, "truth": arrow_table(truth.to_pandas())}, output, force=force)
