"""`wirework optics resolve`."""

from typing import Annotated

import typer

from wirework.cli.optics import options
from wirework.cli.options import AsJson, Rate, Seed

_ROWS = {
    "lateral_um": "Lateral resolution, µm",
    "axial_um": "Axial resolution, µm",
    "resolved_points": "Resolved, as points",
    "sampled_points": "  by Monte Carlo",
    "resolved_spheres": "Resolved, as spheres",
    "sampled_spheres": "  by Monte Carlo",
    "resolved_discs": "Resolved, as discs",
    "sampled_discs": "  by Monte Carlo",
    "sampled_discs_in_space": "  the same, turning in space",
    "resolved_map": "Resolved, counted in the map",
    "marker_error": "Errors per marker",
    "sampled_marker_error": "  by Monte Carlo",
    "sampled_decision_error": "  the same, of a real decision",
    "reliable": "Signal at least twice the noise",
    "densest_resolved_per_um3": "Per µm³ for at most {error} unresolved",
    "densest_readable_per_um3": "Per µm³ for at most {error} errors",
}


def resolve(
    instruments: options.Instruments = None,
    error: Annotated[
        float, typer.Option(help="The most that the densest labelling may give: 0.05 is 5%.")
    ] = 0.05,
    fluorophores: options.Fluorophores = 750.0,
    rate: Rate = 0.5,
    check: Annotated[bool, typer.Option("--check", help="Add each formula's value by Monte Carlo.")] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
    map_file: options.Map = None,
    map_voxel_um: options.MapVoxel = None,
    density_per_um3: options.Density = None,
    diameter_um: options.Diameter = None,
) -> None:
    """Say what share of synapses an instrument can resolve, and how densely they may be labelled."""
    from wirework.optics.instruments import NAMED
    from wirework.optics.resolution import table

    if map_file is not None:
        options.refuse_unused("with --map", diameter_um=diameter_um)
    found = table.resolve(
        instruments or list(NAMED),
        options.read_map(map_file, map_voxel_um, seed),
        density_per_um3=density_per_um3,
        diameters_um=options.diameters(diameter_um),
        fluorophores_per_um2=fluorophores,
        rate=rate,
        error=error,
        check=check,
        seed=seed,
    )
    if as_json:
        typer.echo(found.to_json(orient="records", indent=2, force_ascii=False))
        return
    tissue = found.iloc[0]
    typer.echo(f"{tissue['density_per_um3']:.3g} synapses per µm³, {tissue['diameter_um']:.3g} µm across.\n")
    lines = [["", *found["instrument"]]]
    for column, label in _ROWS.items():
        if column in found:
            form = "{:.3g}" if column.endswith(("_um", "_um3")) else "{:.1%}"
            lines.append([label.format(error=f"{100 * error:g}%"), *map(form.format, found[column])])
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    for label, *values in lines:
        typer.echo("  ".join([label.ljust(first), *map(str.rjust, values, widths)]))
