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
from wirework.formats.tables.builder import GridBuilder
from wirework.formats.tables.digits import split_digit_rows
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.runs import not_a_table, runs_of_rows

_BULK_BYTES = 40 * limits.MB  # from here on, compiled code repays the time it takes to load
_GZIP_RATIO = 4
_RUN, _BULK_RUN = 1 << 23, 1 << 20
_MOST_ARROW_COLUMNS = 2000  # beyond this, Arrow's cost per column outweighs its speed per value
_END = "\x00end"


def read_text(path: Path, start: bytes) -> Grid:
    size = path.stat().st_size * (_GZIP_RATIO if streams.is_gzipped(path) else 1)
    for encoding in dialect.encodings_to_try(start):
        parser = _Parser(path)
        try:
            with streams.unpacked(path) as stream:
                streams.refuse_runaway(path)
                if size >= _BULK_BYTES and encoding == "utf-8-sig" and start.count(b"\n") > 10:
                    _add_in_bulk(parser, runs_of_rows(stream, path, b'"', b"\x00", _BULK_RUN))
                else:
                    with io.TextIOWrapper(stream, encoding) as file:
                        for run in runs_of_rows(file, path, '"', "\x00", _RUN):
                            parser.add(run)
            grid = parser.finish(encoding)
        except UnicodeError:
            continue
        if encoding == "cp1252":
            _check_code_page(grid)
        return grid
    raise not_a_table(path)


class _Parser:
    """Hands each run of rows to the quickest reader that can take it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.builder = GridBuilder(str(path))
        self.separator = ""
        self.width = 0

    def add(self, run: str) -> None:
        if not self.separator and (declared := dialect.declared_separator(run)):
            self.separator, run = declared, "\n" + run.partition("\n")[2]
        if not self.separator and run.isspace():
            self.builder.add_rows([[]] * run.count("\n"))
            return
        self.separator = self.separator or dialect.find_separator(run)
        if named_digits := split_digit_rows(run, self.separator, self.width):
            self.builder.add_digits(*named_digits)
        elif columns := _regular_columns(run, self.separator, self.width):
            self.builder.add_columns([chunk for column in columns for chunk in column.chunks], self.width)
        else:
            rows = _any_rows(run, self.separator, self.path, self.builder.height)
            self.builder.add_rows(rows)
            self.width = next((len(row) for row in reversed(rows) if row), 0)

    def add_utf8(self, run: bytes) -> None:
        self.add(run.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n"))

    def finish(self, encoding: str) -> Grid:
        separator = self.separator or ","
        saved_as = f"{dialect.ENCODINGS[encoding]} text, {dialect.SEPARATORS[separator]}-separated"
        packing = "gzipped " if streams.is_gzipped(self.path) else ""
        return self.builder.finish(packing + saved_as, separator=separator, clean=_as_meant)


def _add_in_bulk(parser: _Parser, runs: Iterator[bytes]) -> None:
    from wirework.formats.tables.bulk import coded_runs

    parser.add_utf8(next(runs))
    if parser.separator in ("", " ") or parser.width < 2:
        for run in runs:
            parser.add_utf8(run)
        return
    for run, codes, texts in coded_runs(runs, parser.separator, parser.width):
        if codes is None:
            parser.add_utf8(run)
        else:
            parser.builder.add_codes(codes, texts)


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


def _check_code_page(grid: Grid) -> None:
    foreign = grid.texts.filter(pc.invert(pc.string_is_ascii(grid.texts)))
    # Western text has an accent here and there. Runs of them are another script, or UTF-8 mixed in.
    garbled = foreign.filter(pc.match_substring_regex(foreign, r"[^\x00-\x7f]{4}|Ã[\x{a0}-\x{bf}]"))
    if len(garbled):
        raise WireworkError(
            f"{grid.place} has an encoding that is neither UTF-8 nor Windows-1252, in which it would read "
            f"{garbled[0].as_py()[:40]!r}. Save the file as UTF-8."
        )
    if len(foreign):
        warnings.warn(
            f"{grid.place} is not UTF-8 and was read as Windows-1252. "
            f"If {foreign[0].as_py()[:40]!r} is misspelt, save the file as UTF-8.",
            WireworkWarning,
            stacklevel=2,
        )
