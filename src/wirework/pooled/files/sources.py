"""Find an experiment's tables, by name, among a folder's files or a workbook's sheets."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from wirework.errors import WireworkError
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.table import heading_key

_SUFFIXES = re.compile(r"(\.(csv|tsv|tab|txt|xlsx|xlsm|xls|ods|parquet|feather|arrow))+(\.gz)?$", re.I)


@dataclass(frozen=True)
class Source:
    """A file or sheet that may hold one table. It is read only when asked for."""

    name: str
    read: Callable[[], Grid]

    @property
    def stem(self) -> str:
        return _SUFFIXES.sub("", self.name.strip())

    @property
    def key(self) -> str:
        """The table it would be: "Pre.CSV" is pre, and "signals" is signal."""
        return table_key(self.stem)


def table_key(name: str) -> str:
    return heading_key(name).removesuffix("s")


def sources_in(path: Path, tables: Collection[str]) -> list[Source]:
    """A folder's table files, or a file's sheets. A folder whose only table file is not named
    after one of `tables` stands for that file."""
    if not path.is_dir():
        return [Source(grid.sheet or path.name, partial(_same, grid)) for grid in read_grids(path)]
    # Hidden files and those that begin ~$ are left by operating systems and by Excel.
    files = sorted(
        file
        for file in path.iterdir()
        if _SUFFIXES.search(file.name) and not file.name.startswith((".", "~$")) and not file.is_dir()
    )
    sources = [Source(file.name, partial(_only_sheet, file)) for file in files]
    if len(sources) == 1 and sources[0].key not in map(table_key, tables):
        return sources_in(files[0], tables)
    return sources


def pick(sources: Sequence[Source], table: str, path: Path) -> Source | None:
    found = [source for source in sources if source.key == table_key(table)]
    if len(found) > 1:
        raise WireworkError(
            f"{path} has more than one {table} table: {found[0].name} and {found[1].name}. Keep one of them."
        )
    return found[0] if found else None


def require(sources: Sequence[Source], table: str, path: Path) -> Source:
    if (source := pick(sources, table, path)) is None:
        raise WireworkError(f"{path} has no table called {table}. Add it, as in {table}.csv.")
    return source


def _same(grid: Grid) -> Grid:
    return grid


def _only_sheet(file: Path) -> Grid:
    grids = read_grids(file)
    if len(grids) == 1:
        return grids[0]
    sheets = [Source(grid.sheet or "", partial(_same, grid)) for grid in grids]
    table = _SUFFIXES.sub("", file.name)
    if named := pick(sheets, table, file):
        return named.read()
    # Notes and legends are lines of text, which fill one column.
    tabular = [grid for grid in grids if (grid.codes != 0).sum(axis=1).max() > 1 and len(grid.rows) > 1]
    if len(tabular) != 1:
        names = ", ".join(repr(sheet.name) for sheet in sheets)
        raise WireworkError(f"{file} has the sheets {names}. Keep one, or call the right one {table!r}.")
    return tabular[0]
