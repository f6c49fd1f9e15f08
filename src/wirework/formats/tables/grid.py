"""A sheet of text, whatever file it came from.

Each distinct text is stored once and the sheet holds its code, so that trimming, matching names
and parsing numbers cost as much for 15 million rows as for their distinct values. Only the long
decimals of a wide table may be stored more than once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from wirework.threads import in_slices

Ints = NDArray[np.int32]
BLANK = 0

T = TypeVar("T", bound=np.generic)

_BLOCK = 1 << 16  # NumPy widens indices before it uses them; this many stay in cache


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
        for block in _blocks(slice(0, len(flat))):
            present[flat[block].astype(np.intp)] = True
        return np.flatnonzero(present).astype(np.int32)


def look_up(values: NDArray[T], codes: Ints) -> NDArray[T]:
    """`values[codes]`, stored column by column."""
    flat = codes.ravel("F")
    found = np.empty(len(flat), values.dtype)

    def fill(part: slice) -> None:
        for block in _blocks(part):
            values.take(flat[block], out=found[block], mode="clip")

    in_slices(fill, len(flat))
    return found.reshape(codes.shape, order="F")


def _blocks(part: slice) -> Iterator[slice]:
    return (slice(start, min(start + _BLOCK, part.stop)) for start in range(part.start, part.stop, _BLOCK))
