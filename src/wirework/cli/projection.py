"""The command that simulates projection maps."""

import re
from typing import Annotated

import typer

from wirework.cli.connectomes import Sheet
from wirework.cli.console import Force
from wirework.cli.options import (
    OTHER_EXPERIMENTS,
    AdditiveNoise,
    Animals,
    ExperimentOutput,
    RelativeNoise,
    Seed,
)

commands = typer.Typer()

_DRAWN = "Arbors to draw, without CONNECTOME"


@commands.command("simulate-projection", rich_help_panel=OTHER_EXPERIMENTS)
def simulate_projection(
    output: ExperimentOutput,
    animals: Animals,
    connectome: Annotated[
        str | None,
        typer.Argument(help="A connectome file, or varshney2011, whose post cells stand for voxels."),
    ] = None,
    seed: Seed = 0,
    rate: Annotated[float, typer.Option(help="The share of cells that are labelled.")] = 0.1,
    relative_noise: RelativeNoise = 0.0,
    additive_noise: AdditiveNoise = 0.0,
    background: Annotated[float, typer.Option(help="Added to every voxel, before the noise.")] = 0.0,
    cells: Annotated[int | None, typer.Option(help="How many. Default 200.", rich_help_panel=_DRAWN)] = None,
    shape: Annotated[
        str | None,
        typer.Option(
            metavar="[[Zx]Yx]X",
            help="The images' size, or one number for a table of voxels. Default 128x128.",
            rich_help_panel=_DRAWN,
        ),
    ] = None,
    fill: Annotated[
        float | None, typer.Option(help="The share of voxels in each. Default 0.02.", rich_help_panel=_DRAWN)
    ] = None,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate images of many cells' arbors at once. Drawn arbors are kept as truth/edges.csv."""
    if connectome is not None and (cells, shape, fill) != (None, None, None):
        raise typer.BadParameter("--cells, --shape and --fill draw arbors. Leave them out, or CONNECTOME.")
    if shape is not None and not re.fullmatch(r"\d{1,12}([x×,]\d{1,12}){0,2}", shape):
        raise typer.BadParameter("Give one to three sizes, such as 20x64x64.", param_hint="--shape")
    if connectome is None and (sheet or output.suffix.lower() == ".xlsx"):
        raise typer.BadParameter("Drawn arbors have no sheets. Give CONNECTOME, or a folder and no --sheet.")

    from wirework.connectome import Connectome
    from wirework.formats import read_connectome, write_connectome
    from wirework.pooled import projection
    from wirework.pooled.arrays import Floats
    from wirework.pooled.projection import files

    maps: Connectome | Floats
    if connectome is None:
        sizes = [int(size) for size in re.findall(r"\d+", shape or "128x128")]
        maps = projection.draw_arbors(
            200 if cells is None else cells, sizes, fill=0.02 if fill is None else fill, seed=seed
        )
    else:
        maps = read_connectome(connectome, sheet=sheet)
    experiment = projection.simulate_projection(
        maps,
        animals=animals,
        seed=seed,
        rate=rate,
        relative_noise=relative_noise,
        additive_noise=additive_noise,
        background=background,
    )
    if isinstance(maps, Connectome):
        files.write(experiment, output, force=force)
    else:
        truth = Connectome.from_matrix(
            maps.reshape(len(maps), -1), experiment.pre_cells, experiment.post_cells
        )
        with files.experiment_folder(output, force=force) as folder:
            files.write(experiment, folder)
            write_connectome(truth, folder / "truth" / "edges.csv")
    size = f"{len(experiment.pre_cells):,} cells in {len(experiment.post_cells):,} voxels"
    typer.echo(f"Wrote {animals:,} simulated animals of {size} to {output}")
