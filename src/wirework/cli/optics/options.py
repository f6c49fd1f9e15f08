"""Options that the commands of the optics route spell alike."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from wirework.optics.maps.synapses import Synapses

_READING, _TISSUE = "Reading the stack", "The tissue"


def _option(help: str, metavar: str, panel: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel, show_default=False)


BlockSize = Annotated[float, typer.Option(metavar="MILLIONS", help="How many voxels to work on at once.")]
Instruments = Annotated[
    list[str] | None,
    typer.Option(
        "--instrument",
        "--resolution",
        metavar="NAME|LATERAL,AXIAL",
        help="structured-illumination (or sim), thin-sections, confocal, low-end-confocal, or full widths "
        "at half maximum in µm. Repeat it for each channel.",
    ),
]
Fluorophores = Annotated[float, typer.Option(metavar="PER_UM2", help="On a synapse that carries the marker.")]

PixelSize = Annotated[float | None, _option("In µm, if the file does not say or is wrong.", "UM", _READING)]
ZStep = Annotated[float | None, _option("Between planes, in µm. A 2D image needs none.", "UM", _READING)]
Axes = Annotated[str | None, _option("The order of the file's axes, such as ZCYX.", "LETTERS", _READING)]
ChannelCount = Annotated[int | None, _option("Split a plain run of pages into channels.", "N", _READING)]
Frame = Annotated[int | None, _option("Which time point, counted from 1.", "N", _READING)]
Series = Annotated[int | None, _option("Which of the file's images, counted from 1.", "N", _READING)]

Map = Annotated[
    Path | None,
    _option("A table of synapses, or a label volume. Random discs if left out.", "FILE", _TISSUE, "--map"),
]
MapVoxel = Annotated[str | None, _option("The map's voxel size in µm, if it needs one.", "Z,Y,X", _TISSUE)]
Density = Annotated[float | None, _option("Synapses per µm³: 1.85, or the map's.", "PER_UM3", _TISSUE)]
Diameter = Annotated[
    str | None, _option("Of the smallest disc, and that nine in ten stay under: 0.15,0.3.", "UM,UM", _TISSUE)
]


def lengths(text: str, flag: str, *counts: int) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if len(values) not in counts:
        wanted = " or ".join(map(str, counts))
        raise typer.BadParameter(
            f"{text!r} is not {wanted} lengths in µm, with commas between.", param_hint=flag
        )
    return values


def diameters(text: str | None) -> tuple[float, float]:
    from wirework.optics.maps.synapses import DIAMETERS_UM

    values = DIAMETERS_UM if text is None else lengths(text, "--diameter-um", 1, 2)
    return values[0], values[-1]


def read_map(path: Path | None, voxel: str | None, seed: int) -> "Synapses | None":
    if path is None:
        refuse_unused("without --map", map_voxel_um=voxel)
        return None
    from wirework.optics.maps.reading import read_synapses

    return read_synapses(
        path, voxel_size_um=None if voxel is None else lengths(voxel, "--map-voxel-um", 3), seed=seed
    )


def refuse_unused(when: str, **given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise typer.BadParameter(f"--{name.replace('_', '-')} has no use {when}. Leave it out.")
