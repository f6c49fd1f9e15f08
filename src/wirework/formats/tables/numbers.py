"""Numbers as people write them."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from wirework.errors import WireworkWarning
from wirework.formats.tables.grid import Ints, look_up
from wirework.formats.tables.table import Table

F = TypeVar("F", np.float32, np.float64)

MISSING = dict.fromkeys(["na", "n/a", "#n/a", "<na>", "nan", "null", "none"], np.nan)
YES_NO = {
    **dict.fromkeys(["true", "t", "yes", "y", "x", "+", "✓", "✔", "×"], 1.0),
    **dict.fromkeys(["wahr", "vrai", "verdadero", "vero", "waar", "ja", "oui"], 1.0),
    **dict.fromkeys(["false", "f", "no", "n"], 0.0),
    **dict.fromkeys(["falsch", "faux", "falso", "onwaar", "nein", "non"], 0.0),
}

_BLOCK = 1 << 18  # texts
_GAP = "[ '’\xa0\u2009\u202f]"


def _number(decimal: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}(([{thousands}]\d{{3}})+|({_GAP}\d{{3}})+))"
    return rf"^[+\-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+\-]?\d+)?$"


_WITH_POINT, _WITH_COMMA = _number(".", ","), _number(",", ".")


def are_values(texts: Sequence[str]) -> NDArray[np.bool_]:
    """Which texts look like measurements or labels rather than names."""
    words = np.array([text.casefold() in MISSING or text.casefold() in YES_NO for text in texts], bool)
    with_point, with_comma = _readings(_plain_minus(pa.array(texts, pa.large_string())))
    return np.asarray(words | with_point | with_comma)


def read_numbers(
    table: Table, columns: Sequence[int], words: Mapping[str, float], remedy: str, dtype: type[F]
) -> NDArray[F]:
    """These columns as rows × columns. `words` gives the value of lower-case texts, and of "" for blank."""
    codes = table.block(columns)
    distinct = table.grid.distinct(codes)
    known = pa.array(list(words), pa.large_string())
    word = _in_blocks(table, distinct, lambda texts: pc.index_in(pc.utf8_lower(texts), known).fill_null(-1))
    is_word = word >= 0
    lookup = np.zeros(len(table.grid.texts))
    lookup[distinct[is_word]] = np.array(list(words.values()))[word[is_word]]
    numeric = distinct[~is_word]
    lookup[numeric] = values = _parse(table, columns, numeric)
    if (unread := ~(np.abs(values) <= np.finfo(dtype).max)).any():
        row, column, text = table.locate(numeric[unread], columns)
        found = f"{text[:60]!r} is not a finite number" if text else "the value is blank"
        if text.startswith("="):
            found = (
                f"the formula {text[:60]} has no stored result; open the file in a spreadsheet and save it"
            )
        table.refuse(f"{found}. {remedy}", row, column)
    return look_up(lookup.astype(dtype, copy=False), codes)


def _in_blocks(table: Table, codes: Ints, work: Callable[[pa.Array], ArrayLike]) -> NDArray[Any]:
    """What `work` makes of these codes' texts, along its last axis. A copy of them all could be huge."""
    starts = range(0, max(len(codes), 1), _BLOCK)
    blocks = (table.grid.texts.take(codes[start : start + _BLOCK]) for start in starts)
    return np.concatenate([np.asarray(work(texts)) for texts in blocks], axis=-1)


def _parse(table: Table, columns: Sequence[int], codes: Ints) -> NDArray[np.float64]:
    """NaN for what is not a number."""
    if table.grid.separator in (None, ","):
        try:
            return _in_blocks(table, codes, lambda texts: texts.cast(pa.float64()))
        except pa.ArrowInvalid:
            pass
    with_point, with_comma = _in_blocks(table, codes, lambda texts: _readings(_plain_minus(texts)))
    comma = _has_decimal_comma(table, columns, codes, with_point, with_comma)

    def convert(texts: pa.Array) -> pa.Array:
        digits = _replaced(_plain_minus(texts), f"{_GAP}|[{'.' if comma else ','}]", "")
        return pc.replace_substring(digits, ",", ".").cast(pa.float64())

    values, readable = np.full(len(codes), np.nan), with_point | with_comma
    values[readable] = _in_blocks(table, codes[readable], convert)
    return values


def _has_decimal_comma(
    table: Table,
    columns: Sequence[int],
    codes: Ints,
    with_point: NDArray[np.bool_],
    with_comma: NDArray[np.bool_],
) -> bool:
    """Decide from the numbers that can be read only one way, and refuse if they do not settle it."""
    separator = table.grid.separator
    either = with_point & with_comma
    dotted, with_one_comma = marked = np.zeros((2, len(codes)), bool)
    marked[:, either] = _in_blocks(
        table, codes[either], lambda texts: [np.asarray(pc.match_substring(texts, mark)) for mark in ".,"]
    )
    only_point, only_comma = with_point & ~with_comma, with_comma & ~with_point
    if separator is None:  # stored numbers are spelt with a point
        only_point |= dotted
    if only_point.any() and only_comma.any():
        fewer, more = sorted([only_comma, only_point], key=np.count_nonzero)
        row, column, text = table.locate(codes[fewer], columns)
        other_row, _, other = table.locate(codes[more], columns)
        complaint = f"{text!r} has another decimal mark than {other!r} in row {table.rows[other_row]}."
        table.refuse(f"{complaint} Use the same one throughout.", row, column)
    if only_point.any() or only_comma.any():
        return bool(only_comma.any())
    # Semicolons come from the countries where a point may mark thousands; tabs sometimes do.
    doubtful = with_one_comma | dotted if separator == ";" else with_one_comma
    if doubtful.any() or (separator == "\t" and dotted.any() and (either & ~dotted).any()):
        row, column, text = table.locate(codes[doubtful if doubtful.any() else dotted], columns)
        small, large = text.replace(",", "."), text.replace(",", "").replace(".", "")
        doubt = (
            f"{text!r} is ambiguous: its mark may be a decimal ({small}) or a thousands separator ({large})."
        )
        if doubtful.any():
            table.refuse(f"{doubt} Write {large} or {text}0, or save the table as xlsx.", row, column)
        warnings.warn(f"{table.where(row, column)}: {doubt} It was read as a decimal.", WireworkWarning, 2)
    return False


def _plain_minus(texts: pa.Array) -> pa.Array:
    return texts if pc.all(pc.string_is_ascii(texts)).as_py() else _replaced(texts, "^[−–]", "-")


def _replaced(texts: pa.Array, pattern: str, replacement: str) -> pa.Array:
    """Looking is several times quicker than replacing nothing."""
    found = pc.any(pc.match_substring_regex(texts, pattern)).as_py()
    return pc.replace_substring_regex(texts, pattern, replacement) if found else texts


def _readings(texts: pa.Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which texts are numbers with a decimal point, and which with a decimal comma."""
    point, comma = (
        np.array(pc.match_substring_regex(texts, number)) for number in (_WITH_POINT, _WITH_COMMA)
    )
    return point, comma
