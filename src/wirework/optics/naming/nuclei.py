"""A table of nuclei, checked and as arrays."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from wirework.arrays import Floats
from wirework.errors import WireworkError

POSITIONS, COLOURS = ["x_um", "y_um", "z_um"], ["red", "green", "blue"]
FEWEST_NUCLEI, MOST_NUCLEI = 4, 2_000
_FARTHEST_UM = 1e7
_NO_NAME = {"", "?", "na", "n/a", "nan"}


class Nuclei(NamedTuple):
    positions: Floats
    colours: Floats | None  # a row of NaN where a nucleus has none
    names: list[str]  # "" where it has none


def nuclei_of(table: pd.DataFrame, place: str) -> Nuclei:
    if not isinstance(table, pd.DataFrame):
        raise WireworkError(f"{place} is not a DataFrame. To read a file, call read_nuclei.")
    if not FEWEST_NUCLEI <= len(table) <= MOST_NUCLEI:
        raise WireworkError(
            f"{place} has {len(table):,} nuclei. Give a table of one animal, with {FEWEST_NUCLEI} to "
            f"{MOST_NUCLEI:,} nuclei."
        )
    positions = _numbers(table, POSITIONS, place)
    if (unknown := ~(np.abs(positions) < _FARTHEST_UM).all(1)).any():
        raise WireworkError(f"{place}: nucleus {unknown.argmax() + 1} has no position in µm. Give it one.")
    if np.linalg.svd(positions - positions.mean(0), compute_uv=False)[1] < 1e-6:
        raise WireworkError(f"{place}: the nuclei lie on one line. Check the columns x_um, y_um and z_um.")
    colours = None
    if set(COLOURS) & set(table.columns):
        colours = _numbers(table, COLOURS, place)
        known = np.isfinite(colours).all(1)
        colours[~known] = np.nan
        if known.sum() < FEWEST_NUCLEI or not np.ptp(colours[known], axis=0).any():
            colours = None
    given = table["name"] if "name" in table else [""] * len(table)
    names = ["" if pd.isna(name) else str(name).strip() for name in given]
    return Nuclei(positions, colours, ["" if name.casefold() in _NO_NAME else name for name in names])


def _numbers(table: pd.DataFrame, columns: list[str], place: str) -> Floats:
    for column in columns:
        if list(table.columns).count(column) != 1:
            raise WireworkError(f"{place} needs one column named {column}, as one of {', '.join(columns)}.")
    try:
        return table[columns].to_numpy(float, copy=True, na_value=np.nan)
    except (TypeError, ValueError):
        raise WireworkError(f"{place}: the columns {', '.join(columns)} must hold numbers.") from None
