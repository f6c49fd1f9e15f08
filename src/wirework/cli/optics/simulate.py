"""`wirework optics simulate`."""

from typing import TYPE_CHECKING, Annotated

import typer

from wirework.cli.connectomes import Sheet
from wirework.cli.console import Force, shown_progress
from wirework.cli.optics import options

if TYPE_CHECKING:
    from wirework.optics.simulation.animals import SimulatedAnimals
    from wirework.optics.simulation.tissue import Simulation


def simulate(
    output: options.Folder,
    instruments: options.Instruments = None,
    colours: Annotated[
        int, typer.Option("--colours", "--colors", help="How many channels: half mark pre, and half post.")
    ] = 2,
    rate: options.Rate = 0.5,
    synapses: Annotated[
        int | None, typer.Option(metavar="N", help="How many random discs. 250 if left out.")
    ] = None,
    depth: Annotated[
        float | None, typer.Option(metavar="UM", help="Place them in a slab so thick, not a cube.")
    ] = None,
    connectome: Annotated[
        str | None, typer.Option(metavar="FILE", help="Image this wiring, with a colour code for each cell.")
    ] = None,
    sheet: Sheet = None,
    animals: Annotated[
        int | None, typer.Option(metavar="K", help="How many of the connectome. 1 if left out.")
    ] = None,
    fluorophores: options.Fluorophores = 750.0,
    photons: Annotated[float, typer.Option(help="Detected, for each fluorophore.")] = 1000.0,
    background: Annotated[float, typer.Option(metavar="MICROMOLAR", help="Of stray fluorophores.")] = 0.1,
    bleed_through: Annotated[
        float, typer.Option(help="The share of a channel's light that shows in each next to it.")
    ] = 0.0,
    cleft: Annotated[float, typer.Option(metavar="UM", help="How far apart pre and post markers sit.")] = 0.0,
    pixel_size: Annotated[
        float | None, typer.Option(metavar="UM", help="Half the resolution if left out.")
    ] = None,
    z_step: Annotated[
        float | None, typer.Option(metavar="UM", help="Half the axial resolution if left out.")
    ] = None,
    seed: options.Seed = 0,
    map_file: options.Map = None,
    map_voxel: options.MapVoxel = None,
    density: options.Density = None,
    diameter: options.Diameter = None,
    force: Force = False,
) -> None:
    """Simulate a microscope's stack of labelled synapses, and write it with its truth."""
    from wirework.formats import read_connectome
    from wirework.formats.output import new_folder
    from wirework.optics.maps.synapses import DENSITY_PER_UM3, random_synapses
    from wirework.optics.simulation import files, tissue
    from wirework.optics.simulation.animals import simulate_animals
    from wirework.optics.simulation.imaging import Imaging

    if connectome is None:
        options.refuse_unused("without --connectome", animals=animals, sheet=sheet)
    else:
        options.refuse_unused(
            "with --connectome", map=map_file, map_voxel=map_voxel, synapses=synapses, depth=depth
        )
    if map_file is not None:
        options.refuse_unused(
            "with --map", synapses=synapses, depth=depth, density=density, diameter=diameter
        )
    density, diameters = DENSITY_PER_UM3 if density is None else density, options.diameters(diameter)
    imaging = Imaging(
        instrument=instruments or "structured-illumination",
        fluorophores_per_um2=fluorophores,
        photons=photons,
        background_micromolar=background,
        bleed_through=bleed_through,
        cleft_um=cleft,
        pixel_size_um=pixel_size,
        z_step_um=z_step,
    )
    made: Simulation | SimulatedAnimals
    with (
        new_folder(output, force=force, stale=files.stale_files(output)) as folder,
        shown_progress() as progress,
    ):
        if connectome is None:
            placed = options.read_map(map_file, map_voxel, seed) or random_synapses(
                250 if synapses is None else synapses,
                density_per_um3=density,
                diameters_um=diameters,
                depth_um=depth,
                seed=seed,
            )
            made = tissue.simulate(placed, imaging, colours=colours, rate=rate, seed=seed, progress=progress)
            written = f"a simulated stack of {len(placed):,} synapses"
        else:
            made = simulate_animals(
                read_connectome(connectome, sheet=sheet),
                imaging,
                animals=1 if animals is None else animals,
                colours=colours,
                rate=rate,
                density_per_um3=density,
                diameters_um=diameters,
                seed=seed,
            )
            written = f"a simulated stack for each of {len(made):,} animals"
        files.fill_simulation(folder, made, progress)
    typer.echo(f"Wrote {written}, and the truth, to {output}")
