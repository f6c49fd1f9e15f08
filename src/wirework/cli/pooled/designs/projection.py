"""`wirework simulate-projection`."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

import wirework
from wirework.cli.options import (
    CONNECTOME,
    Animals,
    Force,
    Seed,
    Sheet,
)
from wirework.cli.pooled import options
from wirework.cli.pooled.simulate import save, simulating

if TYPE_CHECKING:
    from wirework.arrays import Floats


_DRAWN = "Arbors to draw, in place of CONNECTOME"


def simulate_projection(
    output: options.ExperimentOutput,
    animals: Animals,
    connectome: Annotated[
        str | None,
        typer.Argument(metavar="CONNECTOME", help=f"{CONNECTOME} Its post cells stand for voxels."),
    ] = None,
    seed: Seed = 0,
    rate: Annotated[float, options.share("Of the cells, that are labelled.")] = 0.1,
    relative_noise: options.RelativeNoise = 0.0,
    additive_noise: options.AdditiveNoise = 0.0,
    background: Annotated[
        float, typer.Option(metavar="SIGNAL", help="Added to every voxel, before the noise.")
    ] = 0.0,
    cells: Annotated[
        int | None, typer.Option(metavar="N", help="How many. 200 if left out.", rich_help_panel=_DRAWN)
    ] = None,
    shape: Annotated[
        str | None,
        typer.Option(
            metavar="[[Zx]Yx]X",
            help="The images' size, or one number for a table of voxels. 128x128 if left out.",
            rich_help_panel=_DRAWN,
        ),
    ] = None,
    fill: Annotated[
        float | None, options.share("Of the voxels, in each. 0.02 if left out.", panel=_DRAWN)
    ] = None,
    sheet: Sheet = None,
    force: Force = False,
) -> None:
    """Simulate images of many cells' arbors at once."""
    if connectome is not None and (cells, shape, fill) != (None, None, None):
        raise typer.BadParameter("--cells, --shape and --fill draw arbors. Leave them out, or CONNECTOME.")
    if shape is not None and not re.fullmatch(r"\d{1,12}([x×,]\d{1,12}){0,2}", shape):
        raise typer.BadParameter("Give one to three sizes, such as 20x64x64.", param_hint="--shape")
    if connectome is None and sheet:
        raise typer.BadParameter("--sheet has no use without CONNECTOME. Leave it out.")
    with simulating(output, force):
        maps: wirework.Connectome | Floats
        if connectome is None:
            sizes = [int(size) for size in re.findall(r"\d+", shape or "128x128")]
            maps = wirework.draw_arbors(
                200 if cells is None else cells, sizes, fill=0.02 if fill is None else fill, seed=seed
            )
        else:
            maps = wirework.read_connectome(connectome, sheet=sheet)
        experiment = wirework.simulate_projection(
            maps,
            animals=animals,
            seed=seed,
            rate=rate,
            relative_noise=relative_noise,
            additive_noise=additive_noise,
            background=background,
        )
    pre, voxels, truth = experiment.pre_cells, experiment.post_cells, None
    if not isinstance(maps, wirework.Connectome):
        truth = wirework.Connectome.from_matrix(maps.reshape(len(maps), -1), pre, voxels)
    save(experiment, output, force, of=f"{len(pre):,} cells in {len(voxels):,} voxels", truth=truth)
