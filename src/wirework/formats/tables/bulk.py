"""Turn millions of short, repetitive fields into codes in one compiled pass.

Arrow would first copy every field into a column and then hash it, which for a whole brain's edge
list takes several times as long. Whatever is not plain is left to the general reader.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numba import njit
from numpy.typing import NDArray

from wirework.formats.tables.grid import Ints
from wirework.threads import thread_count

CodedRun = tuple[bytes, Ints | None, Callable[[], pa.Array]]

_FIELD_BYTES = 24  # three words, which with the code fill half a cache line
_SLOT_BITS = 19
_MOST_TEXTS = 400_000
_BATCH = 256
_ODD = tuple(map(np.uint64, (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xBF58476D1CE4E5B9)))
_NEWLINE, _RETURN, _QUOTE = b'\n\r"'

# Row n keeps the first n bytes of three words.
_MASKS = (np.tri(_FIELD_BYTES + 1, _FIELD_BYTES, -1, np.uint8) * np.uint8(255)).view(np.uint64)


def coded_runs(runs: Iterable[bytes], separator: str, width: int) -> Iterator[CodedRun]:
    """Each run in order, its codes if it is plain, and what gives their texts once all are done."""
    own = threading.local()

    def code(run: bytes) -> CodedRun:
        if not hasattr(own, "coder"):
            own.coder = _Coder(separator)
        return run, own.coder.code(run, width), own.coder.texts

    with ThreadPoolExecutor(thread_count()) as pool:
        waiting: deque[Future[CodedRun]] = deque()
        for run in runs:
            waiting.append(pool.submit(code, run))
            if len(waiting) > 2 * thread_count():
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


class _Coder:
    """Gives each distinct field a code, across many runs of rows. For one thread at a time."""

    def __init__(self, separator: str) -> None:
        self._separator = ord(separator)
        memory = np.zeros(4 * (1 << _SLOT_BITS) + 8, np.uint64)
        start = -memory.ctypes.data % 64 // 8  # so that no slot straddles two cache lines
        self._slots = memory[start : start - 8].reshape(-1, 4)
        self._count = np.zeros(2, np.int64)
        self._buffer, self._ends = np.zeros(0, np.uint8), np.zeros(0, np.int32)

    def code(self, run: bytes, width: int) -> Ints | None:
        """Rows × `width` codes, if each line has that many fields, none long or with inner quotes."""
        size = len(run) + (not run.endswith(b"\n"))
        if len(self._ends) < size + 2:
            # Kept from run to run: fresh memory costs more than filling it.
            self._buffer, self._ends = (
                np.zeros(2 * size + _FIELD_BYTES, np.uint8),
                np.empty(2 * size + 2, np.int32),
            )
        data = self._buffer[:size]
        data[-1], data[: len(run)] = _NEWLINE, np.frombuffer(run, np.uint8)
        words = np.ndarray(len(self._buffer) - 7, np.uint64, self._buffer, strides=(1,))  # one at every byte
        codes = np.empty(_find_ends(data, self._separator, width, self._ends), np.int32)
        if len(codes) and _code_fields(data, words, self._ends, self._slots, self._count, codes):
            return codes.reshape(-1, width)
        return None

    def texts(self) -> pa.Array:
        """The text of each code."""
        slots = self._slots[np.flatnonzero(self._slots[:, 3])]
        fields = np.empty((len(slots), 3), np.uint64)
        fields[slots[:, 3] - np.uint64(1)] = slots[:, :3]
        try:
            texts = pa.array(fields.view(f"S{_FIELD_BYTES}").ravel(), pa.binary()).cast(pa.large_string())
        except pa.ArrowInvalid as error:
            raise UnicodeError from error
        return pc.ascii_trim(texts, '"')


# In the compiled loops, unsigned indices spare a check for negative ones on every access.


@njit(nogil=True, cache=True)  # type: ignore[untyped-decorator]
def _find_ends(data: NDArray[Any], separator: int, width: int, ends: NDArray[Any]) -> int:
    """Note where each field ends, after a first -1. Return how many, or 0 unless each line has `width`."""
    found = np.uint64(1)
    for position in range(np.uint64(len(data))):
        ends[found] = position
        found += np.uint64((data[position] == separator) | (data[position] == _NEWLINE))
    ends[0], fields, lines = -1, int(np.int64(found)) - 1, 0
    for position in range(np.uint64(len(data))):
        lines += data[position] == _NEWLINE
    for field in range(width, fields + 1, width):
        if data[ends[field]] != _NEWLINE:
            return 0
    return fields if fields == lines * width else 0


@njit(nogil=True, cache=True)  # type: ignore[untyped-decorator]
def _code_fields(
    data: NDArray[Any],
    words: NDArray[Any],
    ends: NDArray[Any],
    slots: NDArray[Any],
    count: NDArray[Any],
    codes: NDArray[Any],
) -> bool:
    """Look each field up in the hash table `slots`, whose rows are three words and the code plus 1."""
    one = np.uint64(1)
    keys = np.empty((_BATCH, 5), np.uint64)
    for first in range(0, len(codes), _BATCH):
        size, base = np.uint64(min(_BATCH, len(codes) - first)), np.uint64(first)
        for field in range(size):
            start, end = np.uint64(ends[base + field] + 1), np.uint64(ends[base + field + one])
            length = end - start
            if length and data[end - one] == _RETURN and data[end] == _NEWLINE:
                length -= one
            if length > _FIELD_BYTES:
                return False
            keys[field, 0] = a = words[start] & _MASKS[length, 0]
            keys[field, 1] = b = words[start + np.uint64(8)] & _MASKS[length, 1]
            keys[field, 2] = c = words[start + np.uint64(16)] & _MASKS[length, 2]
            mixed = a * _ODD[0] + b * _ODD[1] + c
            keys[field, 3] = (mixed ^ (mixed >> np.uint64(29))) * _ODD[2] >> np.uint64(64 - _SLOT_BITS)
            keys[field, 4] = length
        # With no branch between them, a batch's cache misses overlap. The sum only keeps the loop alive.
        touched = one
        for field in range(size):
            touched += slots[keys[field, 3], 3]
        count[1] = touched
        for field in range(size):
            a, b, c, slot = keys[field, 0], keys[field, 1], keys[field, 2], keys[field, 3]
            while slots[slot, 3] and (slots[slot, 0] ^ a) | (slots[slot, 1] ^ b) | (slots[slot, 2] ^ c):
                slot = (slot + one) & np.uint64((1 << _SLOT_BITS) - 1)
            if not slots[slot, 3]:
                left, span = ends[base + field] + 1, np.int64(keys[field, 4])
                quoted = span > 1 and data[left] == _QUOTE and data[left + span - 1] == _QUOTE
                for position in range(left + quoted, left + span - quoted):
                    if data[position] == _QUOTE or data[position] == _RETURN:
                        return False
                if count[0] == _MOST_TEXTS:
                    return False
                count[0] += 1
                slots[slot, 0], slots[slot, 1], slots[slot, 2], slots[slot, 3] = a, b, c, count[0]
            codes[base + field] = slots[slot, 3] - one
    return True
