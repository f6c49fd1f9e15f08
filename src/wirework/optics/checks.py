"""Checks of the settings that users pass."""

import math

from wirework.errors import WireworkError


def check_positive(name: str, value: float, *, most: float = math.inf, unit: str = "") -> None:
    if not (math.isfinite(value) and 0 < value <= most):
        limit = f" and at most {most:g}" if math.isfinite(most) else ""
        raise WireworkError(
            f"Cannot use {value:g} for {name}. Give a number above 0{limit}{unit and f', in {unit}'}."
        )
