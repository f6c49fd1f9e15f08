"""Microscopes, as the widths of their Gaussian point spread."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.errors import WireworkError

FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))

NAMED = {
    "structured-illumination": (0.1, 0.1),
    "thin-sections": (0.2, 0.2),
    "confocal": (0.2, 0.6),
    "low-end-confocal": (0.4, 1.25),
}
_ALIASES = {"sim": "structured-illumination", "idlm": "thin-sections", "high-end-confocal": "confocal"}
_LEAST_UM, _MOST_UM = 0.001, 20.0


@dataclass(frozen=True)
class Instrument:
    """Resolutions are full widths at half maximum."""

    name: str
    lateral_um: float
    axial_um: float

    @property
    def widths_um(self) -> Floats:
        """Along z, y and x."""
        return np.array([self.axial_um, self.lateral_um, self.lateral_um])


Resolution = str | float | tuple[float, float] | Instrument
"""A name, one width in µm, (lateral, axial), or such numbers as text: "0.2,0.6" or "GFP=0.2,0.6"."""


def instrument_of(given: Resolution) -> Instrument:
    if isinstance(given, Instrument):
        return given
    if isinstance(given, str):
        key = re.sub(r"[\s_]+", "-", given.strip().casefold())
        if (key := _ALIASES.get(key, key)) in NAMED:
            return Instrument(key, *NAMED[key])
        name, _, numbers = given.rpartition("=")
        try:
            widths = [float(text) for text in re.split("[,x×]", numbers)]
        except ValueError:
            widths = []
    else:
        name, widths = "", [float(width) for width in np.ravel(given)]
    if len(widths) not in (1, 2) or not all(_LEAST_UM <= width <= _MOST_UM for width in widths):
        raise WireworkError(
            f"Cannot use {given!r} for the instrument. Choose from {', '.join(NAMED)}, or give the lateral "
            f"and axial resolution in µm, from {_LEAST_UM:g} to {_MOST_UM:g}, such as 0.2,0.6."
        )
    return Instrument(name.strip() or f"{widths[0]:g} × {widths[-1]:g} µm", widths[0], widths[-1])


def instruments_of(given: Resolution | Sequence[Resolution]) -> list[Instrument]:
    """A list stands for several channels, and anything else for one."""
    if isinstance(given, str | float | int | Instrument):
        return [instrument_of(given)]
    if isinstance(given, tuple) and all(isinstance(part, float | int) for part in given):
        return [instrument_of(given)]
    return [instrument_of(part) for part in given]
