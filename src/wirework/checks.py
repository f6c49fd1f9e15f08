"""Checks of the settings that users pass."""

import math
from collections.abc import Sequence
from numbers import Integral

from wirework.errors import WireworkError


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise WireworkError(f"There is no {name} {value!r}. Choose from {', '.join(choices)}.")


def check_count(name: str, value: int, *, least: int) -> None:
    if not isinstance(value, Integral) or value < least:
        raise WireworkError(f"Cannot use {value!r} for {name}. Give a whole number, {least} or more.")


def check_range(name: str, value: float, *, most: float = math.inf, inclusive: bool = True) -> None:
    """A number from 0 to `most`."""
    if math.isfinite(value) and (0 <= value <= most if inclusive else 0 < value < most):
        return
    if most != 1:
        raise WireworkError(f"Cannot use {value:g} for {name}. Give a number, 0 or more.")
    span = "from 0 to 1" if inclusive else "above 0 and below 1"
    hint = f", such as {value / 100:g} for {value:g}%" if 1 < value < 100 else ""
    raise WireworkError(f"Cannot use {value:g} for {name}. Give a fraction {span}{hint}.")


def check_positive(name: str, value: float, *, most: float = math.inf, unit: str = "") -> None:
    if not (math.isfinite(value) and 0 < value <= most):
        limit = f" and at most {most:g}" if math.isfinite(most) else ""
        raise WireworkError(
            f"Cannot use {value:g} for {name}. Give a number above 0{limit}{unit and f', in {unit}'}."
        )


def check_type(name: str, value: object, kinds: type | tuple[type, ...], remedy: str) -> None:
    if not isinstance(value, kinds):
        raise WireworkError(f"Cannot use a {type(value).__name__} for {name}. {remedy}")
