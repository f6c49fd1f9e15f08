"""Cut a text file into runs of whole rows."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, AnyStr

from wirework.errors import WireworkError
from wirework.formats import limits

_FIRST_RUN = 1 << 15
_LEAST_LINES = 8  # a title alone does not show the separator
_MOST_LINES_IN_A_FIELD = 200


def runs_of_rows(
    file: IO[AnyStr], path: Path, quote: AnyStr, null: AnyStr, run_size: int
) -> Iterator[AnyStr]:
    """A few rows at first, and then many at a time. No run ends inside a quotation."""

    def line() -> AnyStr:
        text = file.readline(limits.LINE_BYTES + 1)
        limits.check_bytes(f"A line of {path}", len(text), limits.LINE_BYTES)
        return text

    size: int = _FIRST_RUN
    lines: int = _LEAST_LINES
    while run := file.read(size):
        if null in run:
            raise not_a_table(path)
        parts: list[AnyStr] = [run] + [line() for _ in range(lines)]
        quotes = sum(part.count(quote) for part in parts if quote in part)
        while quotes % 2 and len(parts) < _MOST_LINES_IN_A_FIELD:
            parts.append(line())
            quotes += parts[-1].count(quote)
        yield run[:0].join(parts)
        size, lines = run_size, 1


def not_a_table(path: Path) -> WireworkError:
    return WireworkError(
        f"{path} is not text in UTF-8, UTF-16 or Windows-1252, nor a workbook, Parquet or Feather file. "
        "Save the table as CSV in UTF-8."
    )
