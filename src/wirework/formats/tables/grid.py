"""A sheet of text, whatever file it came from.

Each distinct text is stored once and the sheet holds its code, so that trimming, matching names
and parsing numbers cost as much for 15 million rows as for their distinct values.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from wirework.formats import limits

Ints = NDArray[np.int32]
BLANK = 0

T = TypeVar("T", bound=np.generic)

_BLOCK = 1 << 16  # NumPy widens indices before it uses them; this many stay in cache
_SPACES = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Grid:
    """The rows of one sheet or file that are not empty."""

    place: str
    """The file, and the sheet if there is one, for messages."""
    saved_as: str
    sheet: str | None
    separator: str | None
    """None where numbers are stored as numbers."""
    texts: pa.Array
    codes: Ints
    """Rows × columns, of positions in `texts`."""
    rows: Ints
    """The number of each row, as its user sees it."""
    lengths: Ints
    """How many fields each row had."""

    def row(self, index: int) -> list[str]:
        return self.spell(self.codes[index])

    def spell(self, codes: Ints) -> list[str]:
        return list(self.texts.take(np.ascontiguousarray(codes)).to_pylist())

    def distinct(self, codes: Ints) -> Ints:
        present = np.zeros(len(self.texts), bool)
        flat = codes.ravel("K")
        for start in range(0, len(flat), _BLOCK):
            present[flat[start : start + _BLOCK].astype(np.intp)] = True
        return np.flatnonzero(present).astype(np.int32)


class GridBuilder:
    """Collects runs of rows."""

    def __init__(self, place: str, first_row: int = 1) -> None:
        self._place = place
        self._first_row = first_row
        self._runs: list[tuple[Ints, Ints]] = []
        self._dictionaries: list[pa.Array] = []
        self._width = 0
        self.height = 0

    def add_rows(self, rows: Sequence[Sequence[str]]) -> None:
        lengths = np.fromiter(map(len, rows), np.int32, len(rows))
        width = int(lengths.max(initial=0))
        self._grow(len(rows), width)
        padded = (row if len(row) == width else chain(row, repeat("", width - len(row))) for row in rows)
        codes = self._encode([pa.array(list(chain.from_iterable(padded)), pa.large_string())])
        self._runs.append((codes.reshape(len(rows), width), lengths))

    def add_columns(self, columns: Sequence[pa.ChunkedArray]) -> None:
        """`columns` are of large strings, without nulls."""
        height, width = len(columns[0]), len(columns)
        self._grow(height, width)
        codes = self._encode([chunk for column in columns for chunk in column.chunks])
        self._runs.append((codes.reshape(width, height).T, np.full(height, width, np.int32)))

    def add_digits(self, names: list[str], digits: NDArray[np.uint8]) -> None:
        """Rows of a name and then single digits."""
        height, width = len(names), digits.shape[1] + 1
        self._grow(height, width)
        self._dictionaries.append(pa.array([*"0123456789", *names], pa.large_string()))
        codes = np.empty((height, width), np.int32, order="F")
        codes[:, 0], codes[:, 1:] = np.arange(10, 10 + height), digits
        self._runs.append((codes, np.full(height, width, np.int32)))

    def finish(
        self,
        saved_as: str,
        *,
        sheet: str | None = None,
        separator: str | None = None,
        clean: Callable[[pa.Array], pa.Array] = lambda texts: texts,
    ) -> Grid:
        raw, raw_codes = _encoded(self._dictionaries)
        blank = pa.array([""], pa.large_string())
        texts, clean_codes = _encoded([blank, clean(pc.utf8_trim(raw, _SPACES))])
        recode = clean_codes[1:][raw_codes]
        codes = np.zeros((self.height, self._width), np.int32, order="F")
        lengths = np.zeros(self.height, np.int32)
        top = start = 0
        for dictionary, (run, run_lengths) in zip(self._dictionaries, self._runs, strict=True):
            codes[top : top + len(run), : run.shape[1]] = look_up(recode[start:], run)
            lengths[top : top + len(run)] = run_lengths
            top, start = top + len(run), start + len(dictionary)
        self._runs, self._dictionaries = [], []
        rows = np.arange(self._first_row, self._first_row + self.height, dtype=np.int32)
        if not (used := codes.any(axis=1)).all():
            codes, rows, lengths = codes[used], rows[used], lengths[used]
        return Grid(self._place, saved_as, sheet, separator, texts, codes, rows, lengths)

    def _grow(self, height: int, width: int) -> None:
        self.height += height
        self._width = max(self._width, width)
        limits.check_values(self._place, self.height, max(self._width, 1), limits.TABLE_VALUES)

    def _encode(self, chunks: list[pa.Array]) -> Ints:
        dictionary, codes = _encoded(chunks)
        self._dictionaries.append(dictionary)
        return codes


def look_up(values: NDArray[T], codes: Ints) -> NDArray[T]:
    """`values[codes]`, stored column by column."""
    flat = codes.ravel("F")
    found = np.empty(len(flat), values.dtype)
    for start in range(0, len(flat), _BLOCK):
        values.take(flat[start : start + _BLOCK], out=found[start : start + _BLOCK], mode="clip")
    return found.reshape(codes.shape, order="F")


def _encoded(chunks: list[pa.Array]) -> tuple[pa.Array, Ints]:
    """The distinct texts in order of appearance, and the position of each text among them."""
    encoded = pa.chunked_array(chunks, pa.large_string()).dictionary_encode()
    if not len(encoded):
        return pa.array([], pa.large_string()), np.zeros(0, np.int32)
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
    return encoded.chunks[-1].dictionary, codes
