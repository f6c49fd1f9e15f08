"""Collect runs of rows into a grid."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, chain, repeat
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from wirework.formats import limits
from wirework.formats.tables.grid import Grid, Ints, look_up
from wirework.threads import thread_count

_SPACES = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"
_WIDE = 200  # columns; so many hold measurements and not names
_MEASUREMENT = r"^-?\d*[.,]\d{3,}([eE][+\-]?\d+)?$"


class _Run(NamedTuple):
    top: int
    codes: Ints
    texts: Callable[[], pa.Array]
    lengths: Ints | int
    measurements: range = range(0)
    """The places among the builder's measurements of the codes that lie past `texts()`."""


class GridBuilder:
    """Each run has codes of its own until `finish` gives equal texts one code."""

    def __init__(self, place: str, first_row: int = 1) -> None:
        self._place = place
        self._first_row = first_row
        self._runs: list[_Run] = []
        self._measurements: list[pa.Array] = []
        self._width = self._n_measurements = 0
        self.height = 0

    def add_rows(self, rows: Sequence[Sequence[str]]) -> None:
        lengths = np.fromiter(map(len, rows), np.int32, len(rows))
        width = int(lengths.max(initial=0))
        self._check_room(len(rows), width)
        padded = (row if len(row) == width else chain(row, repeat("", width - len(row))) for row in rows)
        texts, codes = _encoded([pa.array(list(chain.from_iterable(padded)), pa.large_string())])
        self._add_texts(codes.reshape(len(rows), width), texts, lengths)

    def add_columns(self, pieces: list[pa.Array], width: int) -> None:
        """`pieces` hold one column after another, cut anywhere, as large strings without nulls."""
        texts, codes = _encoded(pieces)
        self._add_texts(codes.reshape(width, -1).T, texts)

    def _add_texts(self, codes: Ints, texts: pa.Array, lengths: Ints | None = None) -> None:
        """Long decimals hardly repeat, and looking for equal ones would take many times their size."""
        first = self._n_measurements
        if codes.shape[1] >= _WIDE:
            measured = np.asarray(pc.match_substring_regex(texts, _MEASUREMENT))
            places = np.where(measured, np.cumsum(measured) + np.sum(~measured), np.cumsum(~measured)) - 1
            self._measurements.append(texts.filter(measured))
            self._n_measurements += len(self._measurements[-1])
            codes, texts = places.astype(np.int32)[codes], texts.filter(~measured)
        self.add_codes(codes, lambda: texts, lengths)
        self._runs[-1] = self._runs[-1]._replace(measurements=range(first, self._n_measurements))

    def add_digits(self, names: list[str], digits: NDArray[np.uint8]) -> None:
        """Rows of a name and then single digits."""
        texts = pa.array([*"0123456789", *names], pa.large_string())
        codes = np.empty((len(names), digits.shape[1] + 1), np.int32, order="F")
        codes[:, 0], codes[:, 1:] = np.arange(10, len(texts)), digits
        self.add_codes(codes, lambda: texts)

    def add_codes(self, codes: Ints, texts: Callable[[], pa.Array], lengths: Ints | None = None) -> None:
        """Rows × columns of positions in `texts()`, which is called once, at the end."""
        height, width = codes.shape
        self._check_room(height, width)
        self._runs.append(_Run(self.height, codes, texts, width if lengths is None else lengths))
        self.height, self._width = self.height + height, max(self._width, width)

    def finish(
        self,
        saved_as: str,
        *,
        sheet: str | None = None,
        separator: str | None = None,
        clean: Callable[[pa.Array], pa.Array] = lambda texts: texts,
    ) -> Grid:
        sources = {source: source() for source in dict.fromkeys(run.texts for run in self._runs)}
        starts = dict(zip(sources, accumulate(map(len, sources.values()), initial=0), strict=False))
        raw, raw_codes = _encoded(list(sources.values()))
        blank = pa.array([""], pa.large_string())
        texts, clean_codes = _encoded([blank, clean(pc.utf8_trim(raw, _SPACES))])
        recode = clean_codes[1:][raw_codes]
        codes = np.zeros((self.height, self._width), np.int32, order="F")
        lengths, used = np.zeros(self.height, np.int32), np.zeros(self.height, bool)

        def place(run: _Run) -> None:
            rows = slice(run.top, run.top + len(run.codes))
            own = recode[starts[run.texts] :][: len(sources[run.texts])]
            if run.measurements:
                own = np.r_[own, len(texts) + np.arange(run.measurements.start, run.measurements.stop)]
            codes[rows, : run.codes.shape[1]] = block = look_up(own, run.codes)
            lengths[rows], used[rows] = run.lengths, block.any(axis=1)

        with ThreadPoolExecutor(thread_count()) as pool:
            list(pool.map(place, self._runs))
        if self._n_measurements:
            texts = pa.concat_arrays([texts, *self._measurements])
        self._runs, self._measurements = [], []
        rows = np.arange(self._first_row, self._first_row + self.height, dtype=np.int32)
        if not used.all():
            codes, rows, lengths = codes.T.compress(used, axis=1).T, rows[used], lengths[used]
        return Grid(self._place, saved_as, sheet, separator, texts, codes, rows, lengths)

    def _check_room(self, height: int, width: int) -> None:
        limits.check_values(
            self._place, self.height + height, max(self._width, width, 1), limits.TABLE_VALUES
        )


def _encoded(chunks: list[pa.Array]) -> tuple[pa.Array, Ints]:
    """The distinct texts in order of appearance, and the position of each text among them."""
    encoded = pa.chunked_array(chunks, pa.large_string()).dictionary_encode()
    if not len(encoded):
        return pa.array([], pa.large_string()), np.zeros(0, np.int32)
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
    return encoded.chunks[-1].dictionary, codes
