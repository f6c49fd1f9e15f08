"""A lean way to read a large, plain CSV file of voxels.

The general reader keeps every distinct field as text, which for millions of measurements takes
twelve times the file's size. Whatever is not plain is left to it, and so is every complaint.
"""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from wirework.connectome.names import first_repeat, match_key, rounded_id
from wirework.formats import limits
from wirework.formats.tables.table import heading_key
from wirework.memory import require_memory
from wirework.pooled.arrays import Floats
from wirework.pooled.experiment_files.trial_tables import TRIAL_HEADINGS

_LEAST_COLUMNS = 2000
_PLAIN_NAME = re.compile(r"[\w(\[][^=]*\d[^=]*|\d+")  # headings of notes and totals have no digit
_MISSING = {"", "NA"}


def read_plain(file: Path, trials: Sequence[str]) -> tuple[Floats, list[str]] | None:
    """The values in the order of `trials`, and the voxels' names."""
    if file.suffix.lower() != ".csv" or not file.is_file() or file.stat().st_size > limits.FILE_BYTES:
        return None
    waiting = {match_key(trial): row for row, trial in enumerate(trials)}
    try:
        with file.open(encoding="utf-8-sig") as text:
            lines = csv.reader(iter(lambda: text.readline(limits.LINE_BYTES), ""), strict=True)
            corner, *voxels = map(str.strip, next(lines, [""]) or [""])
            if not _plain_header(corner, voxels) or len(trials) * len(voxels) > limits.TABLE_VALUES:
                return None
            require_memory(10.0 * len(trials) * len(voxels), f"Reading {file}", "Use fewer voxels.")
            values = np.empty((len(trials), len(voxels)))
            for trial, *fields in filter(None, lines):
                row = waiting.pop(match_key(trial.strip()), None)
                if row is None or len(fields) != len(voxels):
                    return None
                numbers = pa.array([None if field in _MISSING else field for field in fields], pa.string())
                values[row] = numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except (UnicodeError, csv.Error, pa.ArrowInvalid):
        return None
    return None if waiting or np.isinf(values).any() else (values, voxels)


def _plain_header(corner: str, voxels: list[str]) -> bool:
    if len(voxels) < _LEAST_COLUMNS or (corner and heading_key(corner) not in TRIAL_HEADINGS):
        return False
    return all(map(_PLAIN_NAME.fullmatch, voxels)) and not first_repeat(voxels) and not rounded_id(voxels)
