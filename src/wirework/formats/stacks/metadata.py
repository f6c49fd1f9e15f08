"""What a TIFF says of its voxel size and channels: OME, ImageJ, Zeiss LSM, or its resolution tags."""

import math
import re
from dataclasses import dataclass
from typing import Any

import tifffile

_UM_PER_UNIT = {
    **dict.fromkeys(["µm", "μm", "um", "\\u00b5m", "\\u03bcm", "micron", "micrometer", "micrometre"], 1.0),
    **dict.fromkeys(["nm", "nanometer", "nanometre"], 1e-3),
    **dict.fromkeys(["mm", "millimeter", "millimetre"], 1e3),
    **dict.fromkeys(["cm", "centimeter", "centimetre"], 1e4),
    **dict.fromkeys(["m", "meter", "metre"], 1e6),
    **dict.fromkeys(["å", "\\u00c5", "\\u212b", "angstrom"], 1e-4),
    **dict.fromkeys(["in", "inch", "inche"], 25_400.0),
    "pm": 1e-6,
    "dm": 1e5,
}
_TAG_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}
_LARGEST_TAGGED_UM = 10.0  # 72 or 300 dots per inch describe a page, not a specimen
_SLICE_COUNTER = re.compile(r"^([czt]:\d+(/\d+)?[\s;,]*)+", re.IGNORECASE)


@dataclass(frozen=True)
class Stated:
    """None, or empty, where the file does not say."""

    z_um: float | None = None
    y_um: float | None = None
    x_um: float | None = None
    channels: tuple[str, ...] = ()


def stated_in(tiff: Any, series: int) -> list[Stated]:
    """Each of the file's accounts of itself, the most trustworthy first."""
    accounts = []
    if tiff.is_ome:
        accounts.append(_ome(tiff.ome_metadata, series))
    if tiff.is_lsm:
        accounts.append(_lsm(tiff.lsm_metadata))
    tags = tiff.series[series].keyframe.tags
    if tiff.is_imagej and "unit" in tiff.imagej_metadata:
        accounts.append(_imagej_sizes(tiff.imagej_metadata, tags))
    else:
        accounts.append(_tagged(tags))
    if tiff.is_imagej:
        accounts.append(Stated(channels=_imagej_channels(tiff.imagej_metadata)))
    return accounts


def _in_um(size: Any, unit: Any) -> float | None:
    try:
        length = float(size) * _UM_PER_UNIT[str(unit).strip().lower().removesuffix("s")]
    except (KeyError, TypeError, ValueError):
        return None
    return length if 0 < length < math.inf else None


def _listed(entry: Any) -> list[Any]:
    return entry if isinstance(entry, list) else [] if entry is None else [entry]


def _ome(xml: str, series: int) -> Stated:
    from xml.etree import ElementTree

    try:
        images = ElementTree.fromstring(xml).findall("{*}Image/{*}Pixels")
    except ElementTree.ParseError:
        return Stated()
    if series >= len(images):
        return Stated()
    pixels = images[series]
    z, y, x = (
        _in_um(pixels.get(f"PhysicalSize{axis}"), pixels.get(f"PhysicalSize{axis}Unit", "µm"))
        for axis in "ZYX"
    )
    names = [channel.get("Name") or channel.get("Fluor") or "" for channel in pixels.findall("{*}Channel")]
    return Stated(z, y, x, tuple(names) if any(names) else ())


def _lsm(entries: dict[str, Any]) -> Stated:
    z, y, x = (_in_um(entries.get(f"VoxelSize{axis}"), "m") for axis in "ZYX")
    return Stated(z, y, x, tuple((entries.get("ChannelColors") or {}).get("ColorNames", ())))


def _units_per_pixel(tags: Any, name: str) -> float | None:
    pixels, units = tags.valueof(name, (0, 1))
    return units / pixels if pixels else None


def _imagej_sizes(entries: dict[str, Any], tags: Any) -> Stated:
    unit = entries["unit"]
    return Stated(
        _in_um(str(entries.get("spacing")).lstrip("-"), entries.get("zunit", unit)),
        _in_um(_units_per_pixel(tags, "YResolution"), entries.get("yunit", unit)),
        _in_um(_units_per_pixel(tags, "XResolution"), unit),
    )


def _imagej_channels(entries: dict[str, Any]) -> tuple[str, ...]:
    """Slice labels name the channels, unless they only count slices. Channels vary fastest."""
    labels = [str(label).partition("\n")[0] for label in _listed(entries.get("Labels"))]
    count = int(entries.get("channels", len(labels)))
    names = [_SLICE_COUNTER.sub("", label).lstrip("- ") for label in labels[:count]]
    return tuple(names) if len(set(names)) == count else ()


def _tagged(tags: Any) -> Stated:
    unit = _TAG_UNITS.get(int(tags.valueof("ResolutionUnit", tifffile.RESUNIT.INCH)))
    y, x = (_in_um(_units_per_pixel(tags, f"{axis}Resolution"), unit) for axis in "YX")
    return Stated(None, y, x) if y and x and max(y, x) < _LARGEST_TAGGED_UM else Stated()
