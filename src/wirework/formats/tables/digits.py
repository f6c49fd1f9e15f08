"""Rows of a name and then single digits, which is what a table of labels nearly always is.

Each digit lies at a fixed distance from the end of its line, so nothing needs parsing.
"""

import csv
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Digits = NDArray[np.uint8]

_LEAST_COLUMNS = 8  # narrower tables are mostly names, which Arrow reads faster


def split_digit_rows(run: str, separator: str, width: int) -> tuple[list[str], Digits] | None:
    """The names and digits, if every line of `run` is a name and `width - 1` digits."""
    tail = 2 * (width - 1)
    first = run[: run.find("\n")][-tail:]
    if width < _LEAST_COLUMNS or first[::2] != separator * (width - 1) or not first[1::2].isdigit():
        return None
    data = run.encode() if run.endswith("\n") else run.encode() + b"\n"
    characters = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    starts = np.concatenate([[0], ends[:-1] + 1])
    if (ends - starts <= tail).any():
        return None
    tails = sliding_window_view(characters, tail)[ends - tail]
    digits = tails[:, 1::2] - np.uint8(ord("0"))
    if (tails[:, ::2] != ord(separator)).any() or digits.max() > 9:
        return None
    heads = [
        data[start:end].decode() for start, end in zip(starts.tolist(), (ends - tail).tolist(), strict=True)
    ]
    try:
        names = list(csv.reader(heads, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    if len(names) != len(heads) or set(map(len, names)) != {1}:
        return None
    return [name for (name,) in names], digits


def join_digit_rows(names: Sequence[str], digits: Digits, separator: str) -> bytes:
    """The lines for these rows. No name may need quotes."""
    tails = np.full((len(names), 2 * digits.shape[1] + 1), ord(separator), np.uint8)
    tails[:, 1::2] = digits + ord("0")
    tails[:, -1] = ord("\n")
    return b"".join(name.encode() + tail.tobytes() for name, tail in zip(names, tails, strict=True))
