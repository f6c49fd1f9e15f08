"""When two spellings name the same cell, and when an id has been damaged."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

# Only the worm's ventral cord classes are written both with and without a leading zero.
_PADDED = re.compile(r"(as|da|db|dd|va|vb|vc|vd)0([1-9])")
# Spreadsheets switch to this notation at twelve digits, so a name like 1e5 is not taken for it.
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+[eE]\+?|[eE]\+)0?(?:1[1-9]|[2-9]\d)|\d{16,}[.,]0+")
_LONG_ID = re.compile(r"[1-9]\d{15,29}")
_SPREADSHEET_DIGITS = 15
_FLOAT_BITS = 53


def match_key(name: str) -> str:
    """What two spellings of one name share: case and stray spaces are ignored, and VA01 is VA1."""
    if name.isdigit():  # the ids of a whole brain need none of the rest
        return name
    key = " ".join((name if name.isascii() else unicodedata.normalize("NFC", name)).casefold().split())
    padded = len(key) == 4 and _PADDED.fullmatch(key)
    return padded[1] + padded[2] if padded else key


def spelt_as(names: Iterable[str], models: Iterable[str]) -> tuple[str, ...]:
    """Each name as `models` spell it, if it is among them."""
    spelling = {match_key(model): model for model in models}
    return tuple(spelling.get(match_key(name), name) for name in names)


def first_repeat(names: Iterable[str]) -> tuple[int, int] | None:
    """The positions of the first two names that match, if any do."""
    keys = list(map(match_key, names))
    if len(set(keys)) == len(keys):
        return None
    seen: dict[str, int] = {}
    for position, key in enumerate(keys):
        earlier = seen.setdefault(key, position)
        if earlier != position:
            return earlier, position
    return None


def rounded_id(names: Sequence[str]) -> str | None:
    """One of these distinct names that lost digits by being stored as a number, if any did."""
    if scientific := next(filter(_SCIENTIFIC.fullmatch, names), None):
        return scientific
    # Written out in full, rounded ids give themselves away only together, by all being round.
    ids = list(filter(_LONG_ID.fullmatch, names))
    if not any(name[_SPREADSHEET_DIGITS:].strip("0") for name in ids):
        zeros = sum(len(name) - _SPREADSHEET_DIGITS for name in ids)
        return ids[0] if zeros >= 3 else None
    if all(float(name) == int(name) for name in ids):
        zero_bits = sum(max(int(name).bit_length() - _FLOAT_BITS, 0) for name in ids)
        return ids[0] if zero_bits >= 14 else None
    return None


def rounding_complaint(name: str) -> str:
    return (
        f"the id {name} was rounded: a spreadsheet or float keeps only about 15 digits, so different cells "
        "may now share an id. Export the ids again from their source, as text."
    )
