"""The largest files that are read and written. docs/files.md states them."""

from wirework.errors import WireworkError

MB = 10**6
GB = 10**9

FILE_BYTES = 4 * GB
UNPACKED_BYTES = 4 * GB
WORKBOOK_BYTES = 200 * MB
WORKBOOK_UNPACKED_BYTES = 1 * GB
GRAPHML_BYTES = 500 * MB
GRAPHML_EDGES = 2_000_000
LINE_BYTES = 32 * MB

# Real tables shrink some tenfold. One that shrinks far more may unpack only this far.
SUSPECT_RATIO = 200
SUSPECT_UNPACKED_BYTES = 250 * MB

TABLE_VALUES = 300_000_000
WORKBOOK_VALUES = 30_000_000
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384


def check_bytes(place: object, size: int, limit: int, *, unpacked: bool = False) -> None:
    if size > limit:
        stated = f"{limit / GB:g} GB" if limit >= GB else f"{limit / MB:g} MB"
        raise WireworkError(
            f"{place} is too large: {'unpacked, ' if unpacked else ''}it is over the limit of {stated}. "
            "Keep only the rows and columns you need, as CSV or Parquet."
        )


def check_values(place: object, rows: int, columns: int, limit: int) -> None:
    if rows * columns > limit:
        raise WireworkError(
            f"{place} is too large: {rows:,} rows × {columns:,} columns is over the limit of "
            f"{limit:,} values. Keep only the rows and columns you need."
        )
