"""Values as people read them."""

import math
from collections.abc import Sequence
from numbers import Integral, Real


def number(value: object, digits: int = 3) -> str:
    """Counts in full, other numbers to `digits` figures, a dash for nothing, and text as it is."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not isinstance(value, Real):
        return str(value)
    real = float(value) + 0.0  # no minus on zero
    if math.isnan(real):
        return "–"
    text = f"{real:,.0f}" if 10**digits - 0.5 <= abs(real) < 1e9 else f"{real:,.{digits}g}"
    return text.replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def share(value: float) -> str:
    """A number between 0 and 1 that reads 1 only if it is."""
    return "1" if value > 1 - 1e-9 else f"{min(value, 0.999):.3f}"


def listed(names: Sequence[str], most: int = 10, separator: str = ", ") -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(names[:most]) + more
