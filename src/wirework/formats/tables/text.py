"""CSV, TSV and their kin, gzipped or not."""

import csv
import io
import warnings
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from wirework.errors import WireworkError, WireworkWarning
from wirework.formats import limits
from wirework.formats.tables import dialect, formulas, streams
from wirework.formats.tables.digits import split_digit_rows
from wirework.formats.tables.grid import Grid, GridBuilder

_FIRST_RUN_CHARACTERS = 1 << 15
_RUN_CHARACTERS = 1 << 24
_MOST_LINES_IN_A_FIELD = 200
_MOST_ARROW_COLUMNS = 5000  # beyond this, Arrow's cost per column outweighs its speed per value
_END = "\x00end"


def read_text(path: Path, start: bytes) -> Grid:
    for encoding in dialect.encodings_to_try(start):
        try:
            grid = _read(path, encoding)
        except UnicodeError:
            continue
        if encoding == "cp1252":
            _warn_of_code_page(grid)
        return grid
    raise _not_a_table(path)


def _read(path: Path, encoding: str) -> Grid:
    builder = GridBuilder(str(path))
    separator, width = "", 0
    with streams.unpacked(path) as stream, io.TextIOWrapper(stream, encoding) as file:
        streams.refuse_runaway(path)
        for run in _runs_of_rows(file, path):
            if not separator and (declared := dialect.declared_separator(run)):
                separator, run = declared, "\n" + run.partition("\n")[2]
            if not separator and run.isspace():
                builder.add_rows([[]] * run.count("\n"))
                continue
            separator = separator or dialect.find_separator(run)
            if named_digits := split_digit_rows(run, separator, width):
                builder.add_digits(*named_digits)
            elif columns := _regular_columns(run, separator, width):
                builder.add_columns(columns)
            else:
                rows = _any_rows(run, separator, path, builder.height)
                builder.add_rows(rows)
                width = next((len(row) for row in reversed(rows) if row), 0)
    packing = "gzipped " if streams.is_gzipped(path) else ""
    saved_as = (
        f"{packing}{dialect.ENCODINGS[encoding]} text, {dialect.SEPARATORS[separator or ',']}-separated"
    )
    return builder.finish(saved_as, separator=separator or ",", clean=_as_meant)


def _runs_of_rows(file: io.TextIOWrapper, path: Path) -> Iterator[str]:
    """Whole rows, a few at first and then many. Line ends have become newlines."""

    def line() -> str:
        text = file.readline(limits.LINE_BYTES + 1)
        limits.check_bytes(f"A line of {path}", len(text), limits.LINE_BYTES)
        return text

    size, least_lines = _FIRST_RUN_CHARACTERS, 8
    while run := file.read(size):
        if "\x00" in run:
            raise _not_a_table(path)
        run += line()
        while least_lines and len(run) < _RUN_CHARACTERS:  # a title alone does not show the separator
            run, least_lines = run + line(), least_lines - 1
        if '"' in run and run.count('"') % 2:
            rest = [line()]
            while rest[-1].count('"') % 2 == 0 and len(rest) < _MOST_LINES_IN_A_FIELD:
                rest.append(line())
            run += "".join(rest)
        yield run
        size = _RUN_CHARACTERS


def _regular_columns(run: str, separator: str, width: int) -> list[pa.ChunkedArray] | None:
    """Parse quickly with Arrow, if every row has `width` fields and the quoting is plain."""
    quoted = '"' in run
    if not 1 < width <= _MOST_ARROW_COLUMNS or separator == " ":
        return None
    if quoted and (run.count('"') % 2 or f'{separator} "' in run or '  "' in run):
        return None
    names = [str(column) for column in range(width)]
    data = run.encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, block_size=len(data) + 1, use_threads=False),
            pyarrow.csv.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, newlines_in_values=quoted
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    # Fewer rows than lines means that a quotation spans lines, or is never closed.
    if quoted and table.num_rows != run.count("\n") + (not run.endswith("\n")):
        return None
    return list(table.columns)


def _any_rows(run: str, separator: str, path: Path, rows_before: int) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        # An unclosed quotation swallows this extra last line.
        rows.extend(dialect.split_rows(run.removesuffix("\n").removesuffix("\x1a") + "\n" + _END, separator))
    except csv.Error:
        rows.append([])
    if rows.pop() != [_END]:
        raise WireworkError(
            f"{path}, row {rows_before + len(rows) + 1}: a quotation mark opens a field that never closes, "
            f"or a field is over {csv.field_size_limit():,} characters long. Close or shorten the field."
        )
    return rows


def _as_meant(texts: pa.Array) -> pa.Array:
    """Undo what keeps text as text in a spreadsheet: `="007"`, and the apostrophe before a formula."""
    if pc.any(pc.starts_with(texts, '="')).as_py():
        texts = pc.replace_substring_regex(texts, r'^="([^"]*)"$', r"\1")
    return formulas.restore(texts)


def _warn_of_code_page(grid: Grid) -> None:
    foreign = grid.texts.filter(pc.invert(pc.string_is_ascii(grid.texts)))
    if len(foreign):
        warnings.warn(
            f"{grid.place} is not UTF-8 and was read as Windows-1252. "
            f"If {foreign[0].as_py()[:40]!r} is misspelt, save the file as UTF-8.",
            WireworkWarning,
            stacklevel=2,
        )


def _not_a_table(path: Path) -> WireworkError:
    return WireworkError(
        f"{path} is not text in UTF-8, UTF-16 or Windows-1252, nor a workbook, Parquet or Feather file. "
        "Save the table as CSV in UTF-8."
    )
