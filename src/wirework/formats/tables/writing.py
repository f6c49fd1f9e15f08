"""Write tables in the format that the file's name asks for."""

from __future__ import annotations

import csv
import gzip
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from wirework.errors import WireworkError
from wirework.formats import limits
from wirework.formats.output import StrPath, new_file
from wirework.formats.tables.digits import Digits, join_digit_rows
from wirework.formats.tables.formulas import defuse

if TYPE_CHECKING:
    import pandas as pd

_SEPARATORS = {".csv": ",", ".tsv": "\t", ".csv.gz": ",", ".tsv.gz": "\t"}
TABLE_SUFFIXES = (*_SEPARATORS, ".xlsx", ".parquet", ".feather")
_NEEDS_QUOTES = '[,;|"\t\r\n]'


def write_table(frame: pd.DataFrame, path: StrPath, *, force: bool = False) -> None:
    """Write a frame, without its index, as CSV, TSV (either may end in .gz), xlsx, Parquet or Feather.

    Text that a spreadsheet would run as a formula stays text, and NaN is left blank.
    """
    suffix_of(path)
    with new_file(path, force=force) as draft:
        save(arrow_table(frame), draft)


def suffix_of(path: StrPath, known: tuple[str, ...] = TABLE_SUFFIXES) -> str:
    name = Path(path).name
    for suffix in known:
        if name.lower().endswith(suffix):
            return suffix
    raise WireworkError(f"{name}: the name does not say which format to write. End it in {', '.join(known)}.")


def arrow_table(frame: pd.DataFrame) -> pa.Table:
    columns = [pa.array(column, from_pandas=True) for _, column in frame.items()]
    return pa.table(columns, names=[str(name) for name in frame.columns])


def save(table: pa.Table, path: Path, sheet: str = "table") -> None:
    """Write straight to `path`, which the caller moves into place."""
    suffix = suffix_of(path)
    if suffix == ".xlsx":
        save_workbook({sheet: table}, path)
    elif suffix == ".parquet":
        from pyarrow import parquet

        parquet.write_table(table, path)
    elif suffix == ".feather":
        with pa.ipc.new_file(str(path), table.schema) as writer:
            writer.write_table(table)
    else:
        with gzip.GzipFile(path, "wb", 4, mtime=0) if suffix.endswith(".gz") else path.open("wb") as file:
            _save_text(table, file, _SEPARATORS[suffix])


def _save_text(table: pa.Table, file: io.BufferedIOBase, separator: str) -> None:
    names = defuse(pa.array(table.column_names, pa.string())).to_pylist()
    columns = [
        defuse(column.cast(pa.large_string())) if _is_text(column) else column for column in table.columns
    ]
    header = io.StringIO()
    quoting: Literal[0, 1] = csv.QUOTE_ALL if re.search(_NEEDS_QUOTES, "".join(names)) else csv.QUOTE_MINIMAL
    csv.writer(header, delimiter=separator, lineterminator="\n", quoting=quoting).writerow(names)
    file.write(header.getvalue().encode())
    # Arrow quotes either all text or none.
    quoted = any(
        pc.any(pc.match_substring_regex(column, _NEEDS_QUOTES)).as_py()
        for column in filter(_is_text, columns)
    )
    if not quoted and (digits := _single_digits(columns)) is not None:
        file.write(join_digit_rows(columns[0].to_pylist(), digits, separator))
        return
    style = "needed" if quoted else "none"
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=separator, quoting_style=style)
    pyarrow.csv.write_csv(pa.table(columns, names=names), file, options)


def _single_digits(columns: list[pa.ChunkedArray]) -> Digits | None:
    """The values, if the table is a column of names and then single digits."""
    if len(columns) < 2 or not _is_text(columns[0]) or any(column.null_count for column in columns):
        return None
    if any(column.type != pa.uint8() for column in columns[1:]):
        return None
    digits = np.stack([column.to_numpy() for column in columns[1:]]).T
    return digits if digits.max(initial=0) <= 9 else None


def _is_text(column: pa.ChunkedArray) -> bool:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def save_workbook(sheets: Mapping[str, pa.Table], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    _check_fit(sheets, path.name)
    workbook = Workbook(write_only=True)

    def literal(value: object) -> object:
        # openpyxl would store "=…" as a formula and "#N/A" as an error, and round a float to 16 digits.
        rounds = isinstance(value, float) and (abs(value) >= 1e15 or not value.is_integer())
        if not (rounds or isinstance(value, str)):
            return value
        cell = WriteOnlyCell(sheet, str(value))
        cell.data_type = "n" if rounds else "s"
        if not rounds:
            cell.number_format = "@"  # stays text when someone edits it
        return cell

    for title, table in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.append([literal(name) for name in table.column_names])
        for batch in table.to_batches(max(100_000 // max(table.num_columns, 1), 100)):
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                sheet.append([literal(value) for value in row])
    workbook.save(path)


def _check_fit(sheets: Mapping[str, pa.Table], name: str) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    values = 0
    for table in sheets.values():
        rows, columns = table.num_rows + 1, table.num_columns
        values += rows * columns
        if rows > limits.SHEET_ROWS or columns > limits.SHEET_COLUMNS or values > limits.WORKBOOK_VALUES:
            raise WireworkError(
                f"{name}: {rows:,} rows × {columns:,} columns is too large for xlsx. Write CSV or Parquet."
            )
        texts = [text for column in filter(_is_text, table.columns) for text in column.unique().to_pylist()]
        for text in filter(None, [*table.column_names, *texts]):
            if ILLEGAL_CHARACTERS_RE.search(text):
                raise WireworkError(
                    f"{name}: a workbook cannot hold the text {text!r}. Write CSV or Parquet."
                )
