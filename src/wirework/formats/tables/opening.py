"""Open any table file by its content."""

from pathlib import Path

from wirework.errors import WireworkError
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.streams import first_bytes, is_gzipped
from wirework.formats.tables.text import read_text

_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COLUMNAR = {b"PAR1\x15": "Parquet", b"ARROW1\x00": "Feather"}
_FOREIGN = {
    b"FEA1": "Feather version 1",
    b"MATLAB 5.0 MAT-file": "MATLAB",
    b"MATLAB 7.3 MAT-file": "MATLAB",
    b"\x93NUMPY": "NumPy",
    b"\x89HDF": "HDF5",
    b"%PDF": "PDF",
    b"\xfd7zXZ": "xz",
    b"BZh91AY": "bzip2",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"<!doctype html": "HTML",
    b"<html": "HTML",
    b"<?xml": "XML",
    b'{"': "JSON",
    b"[{": "JSON",
    b"version https://git-lfs": "Git LFS pointer",
}


def read_grids(path: Path) -> list[Grid]:
    """The sheets of a file that are not empty; there is at least one."""
    grids = [grid for grid in _read(path, first_bytes(path)) if len(grid.rows)]
    if not grids:
        raise WireworkError(f"{path} is empty. It needs a header row, and rows of values under it.")
    return grids


def _read(path: Path, start: bytes) -> list[Grid]:
    for mark, name in _FOREIGN.items():
        if start.lower().startswith(mark.lower()):
            raise WireworkError(f"{path} is in {name} format, which is not read. Export the table as CSV.")
    if not start.startswith((*_WORKBOOKS, *_COLUMNAR)):
        return [read_text(path, start)]
    if is_gzipped(path):
        raise WireworkError(f"{path} is a gzipped workbook, Parquet or Feather file. Unpack it first.")
    if start.startswith(_WORKBOOKS):
        from wirework.formats.tables.workbook import read_workbook

        return read_workbook(path)
    from wirework.formats.tables.columnar import read_columnar

    return [read_columnar(path, next(name for mark, name in _COLUMNAR.items() if start.startswith(mark)))]
