"""Lengths as navis and webKnossos spell them."""

import re

_LENGTH = re.compile(r"\s*(\d{1,12}(?:\.\d*)?(?:e[-+]?\d{1,2})?)?\s*(\w+?)s?\s*", re.IGNORECASE)
_NANOMETRES = {
    **dict.fromkeys(["pm", "picometer"], 1e-3),
    **dict.fromkeys(["angstrom", "ångström"], 0.1),
    **dict.fromkeys(["nm", "nanometer"], 1.0),
    **dict.fromkeys(["um", "µm", "μm", "micron", "micrometer"], 1e3),
    **dict.fromkeys(["mm", "millimeter"], 1e6),
}


def nanometres(length: str) -> float | None:
    """Of "8 nanometer" or "micron". None if it is no length."""
    found = _LENGTH.fullmatch(length[:100].lower().replace("metre", "meter"))
    unit = _NANOMETRES.get(found[2]) if found else None
    return float(found[1] or 1) * unit if found and unit else None
