"""Read a table of nuclei."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.formats.stacks.folders import in_counting_order
from wirework.formats.tables.numbers import read_numbers
from wirework.formats.tables.table import Table, heading_key
from wirework.formats.tables.writing import TABLE_SUFFIXES
from wirework.optics.maps.tables import read_positions
from wirework.optics.naming.nuclei import COLOURS, POSITIONS

_UNKNOWN = dict.fromkeys(["", "na", "n/a", "nan"], math.nan)


def table_files(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for the tables in it."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
        elif inside := [file for file in path.iterdir() if _is_table(file.name)]:
            files += in_counting_order(inside)
        else:
            raise WireworkError(f"{path} holds no table. Give the tables, or the folder that they are in.")
    return list(dict.fromkeys(files))


def _is_table(name: str) -> bool:
    return name.lower().endswith((*TABLE_SUFFIXES, ".xls", ".ods")) and not name.startswith((".", "~$"))


def read_nuclei(path: StrPath) -> pd.DataFrame:
    """One animal's nuclei: `x_um`, `y_um`, `z_um`, and any of `red`, `green`, `blue` and `name`.

    Its other columns come along as text.
    """
    table, positions, columns = read_positions(Path(path).expanduser(), counts_voxels="convert it to µm")
    known: dict[int, tuple[str, object]] = {
        column: (heading, values)
        for column, heading, values in zip(columns, POSITIONS[::-1], positions.T, strict=True)
    }
    if colours := _colour_columns(table):
        remedy = "Give a brightness, or leave it blank."
        values = read_numbers(table, colours, _UNKNOWN, remedy, np.float64)
        known |= dict(zip(colours, zip(COLOURS, values.T, strict=True), strict=True))
    for heading in "name", "probability":
        if (column := table.find([heading])) is not None:
            known[column] = heading, table.column(column)
    kept: dict[str, object] = {}
    for column in table.used_columns():
        heading, content = known.get(column) or (table.headings[column], table.column(column))
        if heading or not table.counts_rows(column):
            kept[f"{heading} (column {column + 1})".strip() if heading in ("", *kept) else heading] = content
    return pd.DataFrame(kept)


def _colour_columns(table: Table) -> list[int]:
    keys = set(map(heading_key, table.headings))
    spelled = COLOURS if keys & set(COLOURS) or not keys >= set("rgb") else list("rgb")
    columns = [table.find([colour]) for colour in spelled]
    found = [column for column in columns if column is not None]
    if 0 < len(found) < len(COLOURS):
        table.refuse(
            f"there is no column {spelled[columns.index(None)]}. Give all three colours or none.", -1
        )
    return found
