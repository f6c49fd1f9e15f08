"""`wirework optics simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wirework.cli.console import shown_progress
from wirework.cli.optics import options
from wirework.cli.options import Folder, Force, Rate, Seed, Sheet

if TYPE_CHECKING:
    from wirework.optics.simulation.animals import SimulatedAnimals
    from wirework.optics.simulation.heads import SimulatedHeads
    from wirework.optics.simulation.tissue import Simulation

_OF_HEADS = "missing", "extra", "askew"
_OF_TISSUE = (
    "fluorophores",
    "photons",
    "background_micromolar",
    "bleed_through",
    "cleft_um",
    "density_per_um3",
    "diameter_um",
)


def _of_heads(help: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Whole heads, to measure")


def simulate(
    context: typer.Context,
    output: Folder,
    instruments: options.Instruments = None,
    colours: Annotated[
        int, typer.Option("--colours", "--colors", help="How many channels: half mark pre, and half post.")
    ] = 2,
    rate: Rate = 0.5,
    synapses: Annotated[
        int | None, typer.Option(metavar="N", help="How many random discs. 250 if left out.")
    ] = None,
    depth_um: Annotated[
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
    background_micromolar: Annotated[
        float, typer.Option(metavar="MICROMOLAR", help="Of stray fluorophores.")
    ] = 0.1,
    bleed_through: Annotated[
        float, typer.Option(help="The share of a channel's light that shows in each next to it.")
    ] = 0.0,
    cleft_um: Annotated[
        float, typer.Option(metavar="UM", help="How far apart pre and post markers sit.")
    ] = 0.0,
    pixel_size_um: Annotated[
        float | None, typer.Option(metavar="UM", help="Half the resolution if left out.")
    ] = None,
    z_step_um: Annotated[
        float | None, typer.Option(metavar="UM", help="Half the axial resolution if left out.")
    ] = None,
    seed: Seed = 0,
    heads: Annotated[
        bool, _of_heads("Give the connectome's cells nuclei, in an invented head.", "--heads")
    ] = False,
    heads_like: Annotated[
        list[Path] | None,
        _of_heads("The same, in a head like those of these named tables, or their folder.", metavar="PATH"),
    ] = None,
    missing: Annotated[float, _of_heads("The share of nuclei that do not show.")] = 0.02,
    extra: Annotated[float, _of_heads("Nuclei of no cell, as a share of the others.")] = 0.02,
    askew: Annotated[float, _of_heads("How far a head may point from x or y.", metavar="DEGREES")] = 5.0,
    map_file: options.Map = None,
    map_voxel_um: options.MapVoxel = None,
    density_per_um3: options.Density = None,
    diameter_um: options.Diameter = None,
    force: Force = False,
) -> None:
    """Simulate a microscope's stack of labelled synapses, and write it with its truth."""
    from wirework.formats import read_connectome
    from wirework.formats.output import new_folder
    from wirework.optics.maps.synapses import DENSITY_PER_UM3, random_synapses
    from wirework.optics.naming.tables import read_nuclei, table_files
    from wirework.optics.simulation import files, tissue
    from wirework.optics.simulation.animals import simulate_animals
    from wirework.optics.simulation.heads import INSTRUMENT, simulate_heads
    from wirework.optics.simulation.imaging import Imaging
    from wirework.wording import counted

    whole = heads or bool(heads_like)
    sources = {name: context.get_parameter_source(name) for name in (_OF_TISSUE if whole else _OF_HEADS)}
    typed = {name: True for name, source in sources.items() if source and source.name != "DEFAULT"}
    options.refuse_unused("for whole heads" if whole else "without --heads or --heads-like", **typed)
    if connectome is None:
        options.refuse_unused(
            "without --connectome",
            animals=animals,
            sheet=sheet,
            heads=heads or None,
            heads_like=heads_like or None,
        )
    else:
        options.refuse_unused(
            "with --connectome", map=map_file, map_voxel_um=map_voxel_um, synapses=synapses, depth_um=depth_um
        )
    if map_file is not None:
        options.refuse_unused(
            "with --map",
            synapses=synapses,
            depth_um=depth_um,
            density_per_um3=density_per_um3,
            diameter_um=diameter_um,
        )
    density_per_um3 = DENSITY_PER_UM3 if density_per_um3 is None else density_per_um3
    diameters = options.diameters(diameter_um)
    imaging = Imaging(
        instrument=instruments or "structured-illumination",
        fluorophores_per_um2=fluorophores,
        photons=photons,
        background_micromolar=background_micromolar,
        bleed_through=bleed_through,
        cleft_um=cleft_um,
        pixel_size_um=pixel_size_um,
        z_step_um=z_step_um,
    )
    made: Simulation | SimulatedAnimals | SimulatedHeads
    with (
        new_folder(output, force=force, stale=files.stale_files(output)) as folder,
        shown_progress() as progress,
    ):
        if connectome is None:
            placed = options.read_map(map_file, map_voxel_um, seed) or random_synapses(
                250 if synapses is None else synapses,
                density_per_um3=density_per_um3,
                diameters_um=diameters,
                depth_um=depth_um,
                seed=seed,
            )
            made = tissue.simulate(placed, imaging, colours=colours, rate=rate, seed=seed, progress=progress)
            written = f"a simulated stack of {len(placed):,} synapses"
        elif whole:
            made = simulate_heads(
                read_connectome(connectome, sheet=sheet),
                {str(file): read_nuclei(file) for file in table_files(heads_like)} if heads_like else None,
                animals=1 if animals is None else animals,
                colours=colours,
                rate=rate,
                missing=missing,
                extra=extra,
                askew_degrees=askew,
                instrument=instruments or INSTRUMENT,
                pixel_size_um=pixel_size_um,
                z_step_um=z_step_um,
                seed=seed,
            )
            written = counted(len(made), "simulated head")
        else:
            made = simulate_animals(
                read_connectome(connectome, sheet=sheet),
                imaging,
                animals=1 if animals is None else animals,
                colours=colours,
                rate=rate,
                density_per_um3=density_per_um3,
                diameters_um=diameters,
                seed=seed,
            )
            written = f"a simulated stack for each of {counted(len(made), 'animal')}"
        files.fill_simulation(folder, made, progress)
    typer.echo(f"Wrote {written}, and the truth, to {output}")
