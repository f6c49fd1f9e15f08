"""Parquet and Feather."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wirework.errors import WireworkError
from wirework.formats import limits
from wirework.formats.tables.builder import GridBuilder
from wirework.formats.tables.grid import Grid

_RUN_VALUES, _WIDE_RUN_VALUES = 2_000_000, 500_000
_MANY_COLUMNS = 1000


def read_columnar(path: Path, saved_as: str) -> Grid:
    builder = GridBuilder(str(path), first_row=0)  # the column names are not a row here
    try:
        with pa.OSFile(str(path)) as file:
            schema, batches = _open_parquet(file, path) if saved_as == "Parquet" else _open_feather(file)
            _add(builder, schema, batches, path)
    except (pa.ArrowException, OSError) as error:
        raise WireworkError(f"{path} is a damaged {saved_as} file ({error}). Export it again.") from error
    return builder.finish(saved_as)


def _open_parquet(file: pa.NativeFile, path: Path) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    from pyarrow import parquet

    reader = parquet.ParquetFile(file)
    about = reader.metadata
    limits.check_values(path, about.num_rows, about.num_columns, limits.TABLE_VALUES)
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    limits.check_bytes(path, size, limits.UNPACKED_BYTES, unpacked=True)
    return reader.schema_arrow, reader.iter_batches(_run_rows(about.num_columns))


def _open_feather(file: pa.NativeFile) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    reader = pa.ipc.open_file(file)
    step = _run_rows(len(reader.schema))
    stored = map(reader.get_batch, range(reader.num_record_batches))
    return reader.schema, (batch.slice(top, step) for batch in stored for top in range(0, len(batch), step))


def _run_rows(columns: int) -> int:
    return max(_RUN_VALUES // max(columns, 1), 1000)


def _add(builder: GridBuilder, schema: pa.Schema, batches: Iterator[pa.RecordBatch], path: Path) -> None:
    # pandas stores its index as the last columns, or, if it is a range, only in the metadata.
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    ranges = [entry for entry in index if isinstance(entry, dict) and entry.get("name") is not None]
    stored = schema.names  # a new list each time it is asked for
    order = sorted(range(len(stored)), key=lambda column: stored[column] not in index)
    names = [str(entry["name"]) for entry in ranges] + [stored[column] for column in order]
    builder.add_rows([names])
    size = 0
    for batch in batches if order else ():
        numbers = range(builder.height - 1, builder.height - 1 + len(batch))
        counted = [pa.array([entry["start"] + entry["step"] * row for row in numbers]) for entry in ranges]
        size += batch.nbytes
        limits.check_bytes(path, size, limits.UNPACKED_BYTES, unpacked=True)
        for pieces in _runs([*counted, *map(batch.column, order)]):
            builder.add_columns([_as_text(piece).fill_null("") for piece in pieces], len(names))


def _runs(columns: list[pa.Array]) -> Iterator[list[pa.Array]]:
    """A wide table comes a few rows at a time, with neighbouring columns of numbers end to end."""
    height, step = len(columns[0]), max(_WIDE_RUN_VALUES // len(columns), 1)
    if len(columns) < _MANY_COLUMNS:
        yield columns
        return
    joined: list[pa.Array] = []
    for kind, group in groupby(columns, lambda column: column.type):
        alike = list(group)
        joined += [pa.concat_arrays(alike)] if pa.types.is_primitive(kind) else alike
    for top in range(0, height, step):
        rows = np.arange(top, min(top + step, height))
        yield [each.take(np.add.outer(np.arange(0, len(each), height), rows).ravel()) for each in joined]


def _as_text(column: pa.Array) -> pa.Array:
    text = pa.large_string()
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_floating(column.type):
        # Whole numbers may be names, so they are spelt without an exponent while they are exact.
        exact_below = 1e15 if column.type == pa.float64() else 2.0**24
        column = column.cast(pa.float64())
        column = pc.if_else(pc.is_nan(column), None, column)
        whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), exact_below))
        return pc.if_else(whole, column.cast(pa.int64(), safe=False).cast(text), column.cast(text))
    is_list = pa.types.is_list(column.type) or pa.types.is_large_list(column.type)
    if is_list and column.type.value_type in (pa.string(), text):
        return pc.binary_join(column.cast(pa.large_list(text)), pa.scalar(";", text))
    try:
        return column.cast(text)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # positions and the like, which no reader uses
        return pa.repeat(pa.scalar(f"<{column.type}>", text), len(column))
