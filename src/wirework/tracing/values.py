"""Check each value where it enters a project, and put it in the form in which it is stored."""

import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from wirework.errors import WireworkError
from wirework.tracing.records import ENDINGS, SIZES, SYNAPSE_KINDS

NAME_LENGTH = 250
REMARK_LENGTH = 10_000
PARTNERS = 1_000
LARGEST_ID = 2**53 - 1  # a browser's numbers are exact up to here
LARGEST_NUMBER = 10**9

# What XML or PostgreSQL cannot hold.
UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Check = Callable[[Any, str], Any]


def whole(value: Any, what: str, least: int = 0, most: int = LARGEST_ID) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise WireworkError(f"{what} must be a whole number from {least:,} to {most:,}, not {value!r:.40}.")
    return int(value)


def real(value: Any, what: str) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and abs(value) <= LARGEST_NUMBER):
        raise WireworkError(f"{what} must be a number within ±{LARGEST_NUMBER:,}, not {value!r:.40}.")
    return float(value)


def length(value: Any, what: str) -> float:
    if real(value, what) <= 0:
        raise WireworkError(f"{what} must be above 0, not {value!r}.")
    return float(value)


def remark(value: Any, what: str, most: int = REMARK_LENGTH) -> str:
    if not isinstance(value, str):
        raise WireworkError(f"{what} must be text, not {value!r:.40}.")
    if len(value) > most:
        raise WireworkError(f"{what} has {len(value):,} characters, over the limit of {most:,}. Shorten it.")
    if found := UNSTORABLE.search(value):
        raise WireworkError(f"{what} holds the control character {found[0]!r}. Remove it.")
    return value


def label(value: Any, what: str) -> str:
    """One line of text, which may be empty."""
    return " ".join(remark(value, what, NAME_LENGTH).split())


def name(value: Any, what: str) -> str:
    if not (text := label(value, what)):
        raise WireworkError(f"{what} is empty. Give one.")
    return text


def _flag(value: Any, what: str) -> int:
    if value not in (True, False):
        raise WireworkError(f"{what} must be True or False, not {value!r:.40}.")
    return int(value)


def one_of(*choices: str) -> Check:
    def check(value: Any, what: str) -> str:
        if value not in choices:
            raise WireworkError(f"{what} must be one of {', '.join(map(repr, choices))}, not {value!r:.40}.")
        return str(value)

    return check


def _optional(check: Check) -> Check:
    return lambda value, what: None if value is None or value == "" else check(value, what)


def _alignment(value: Any, what: str) -> str:
    if not isinstance(value, Sequence) or len(value) != 6:
        raise WireworkError(f"{what} must be a list of six numbers, a to f, not {value!r:.60}.")
    a, b, c, d, e, f = (real(number, what) for number in value)
    if math.isclose(a * e, b * d):
        raise WireworkError(f"{what} {value!r} would flatten the section to a line. Check a, b, d and e.")
    return json.dumps([a, b, c, d, e, f])


def _count(value: Any, what: str) -> int:
    return whole(value, what, 1, LARGEST_NUMBER)


_FIELDS: dict[str, dict[str, Check]] = {
    "series": {
        "name": name,
        "pixel_size_nm": _optional(length),
        "thickness_nm": _optional(length),
        "pixel_height_nm": _optional(length),
    },
    "sections": {
        "series": whole,
        "number": lambda value, what: whole(value, what, -LARGEST_NUMBER, LARGEST_NUMBER),
        "name": label,
        "image": _optional(remark),
        "width": _optional(_count),
        "height": _optional(_count),
        "remark": remark,
        "page": lambda value, what: whole(value, what, 0, LARGEST_NUMBER),
        "image_base": _optional(remark),
        "fingerprint": _optional(label),
        "alignment": _optional(_alignment),
    },
    "points": {
        "section": whole,
        "x": real,
        "y": real,
        "kind": one_of("cell", *SYNAPSE_KINDS),
        "cell_body": _flag,
        "certain": _flag,
        "reviewed": _flag,
        "ending": _optional(one_of(*ENDINGS)),
        "size": _optional(one_of(*SIZES)),
        "remark": remark,
        "radius": _optional(length),
    },
    "contins": {
        "name": _optional(name),
        "type": _optional(name),
        "colour": _optional(name),
        "remark": remark,
    },
    "opinions": {
        "kind": _optional(one_of(*SYNAPSE_KINDS)),
        "certain": _flag,
        "size": _optional(one_of(*SIZES)),
    },
}


def checked(table: str, fields: Mapping[str, Any]) -> dict[str, Any]:
    checks = _FIELDS[table]
    if unknown := sorted(set(fields) - set(checks)):
        raise WireworkError(f"There is no field {unknown[0]!r} in {table}. Use {', '.join(checks)}.")
    return {field: checks[field](value, field) for field, value in fields.items()}
