"""Read a connectome in any known layout, recognised by its content."""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

from wirework.connectome import Connectome
from wirework.connectome.assembly import merge_spellings
from wirework.connectome.bundled import BUNDLED
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.connectomes import sheets
from wirework.formats.connectomes.edge_columns import bare_edge_columns, edge_columns, find_edge_header
from wirework.formats.connectomes.edge_list import read_edge_list
from wirework.formats.connectomes.found import Reading
from wirework.formats.connectomes.graphml import is_graphml, read_graphml
from wirework.formats.connectomes.matrix import find_matrix, read_matrix
from wirework.formats.output import StrPath
from wirework.formats.tables.grid import Grid
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.streams import first_bytes


def read_connectome(source: StrPath, *, sheet: str | None = None) -> Connectome:
    """Read a file, a result or export folder's edges.csv, or the bundled `varshney2011`. Cells come sorted.

    From a workbook with several connectomes, `sheet` chooses one; so does "file.xlsx#sheet".
    """
    return read_and_explain(source, sheet=sheet).connectome


def read_and_explain(source: StrPath, *, sheet: str | None = None, may_be_empty: bool = False) -> Reading:
    reading = _read(source, sheet)
    if not (reading.connectome.cells or may_be_empty):
        raise WireworkError(f"{source} is empty: it has no edges under its header. Give it a row per edge.")
    return reading


def _read(source: StrPath, sheet: str | None) -> Reading:
    path = Path(source).expanduser()
    if (bundled := BUNDLED.get(str(source).casefold())) and not _holds_connectome(path):
        reading = _read(bundled.path, sheet)
        return Reading(reading.connectome, [f"Bundled: {bundled.credit}"])
    file, _, fragment = str(path).rpartition("#")
    if sheet is None and file and not path.exists() and Path(file).is_file():
        path, sheet = Path(file), fragment
    if path.is_dir():
        if not _holds_connectome(path):
            raise _no_edges(path)
        path /= "edges.csv"
    if not path.suffix and not path.exists():
        raise WireworkError(f"{path} is neither a file nor a bundled connectome ({', '.join(BUNDLED)}).")
    grids = [] if is_graphml(first_bytes(path)) else read_grids(path)
    if sheet is not None and not (grids and grids[0].sheet):
        raise WireworkError(f"{path} is not a workbook, so it has no sheet {sheet!r}. Leave the sheet out.")
    return _read_sheets(path, grids, sheet) if grids else read_graphml(path)


def _holds_connectome(path: Path) -> bool:
    return path.is_file() or (path / "edges.csv").is_file()


def _no_edges(folder: Path) -> WireworkError:
    near = (place for place in (folder / "truth.csv", folder / "result") if _holds_connectome(place))
    remedy = "Give a connectome's file, or a folder that `reconstruct` or `trace export` wrote."
    remedy = next((f"Did you mean {place}?" for place in near), remedy)
    return WireworkError(f"{folder} is a folder without an edges.csv. {remedy}")


def _recognise(grid: Grid) -> Callable[[], Reading] | None:
    if header := find_edge_header(grid):
        return lambda: read_edge_list(edge_columns(grid, *header))
    if columns := bare_edge_columns(grid):
        return partial(read_edge_list, columns)
    frame = find_matrix(grid)
    return partial(read_matrix, frame) if frame else None


def _read_sheets(path: Path, grids: list[Grid], wanted: str | None) -> Reading:
    readers = {grid.sheet or "": reader for grid in grids if (reader := _recognise(grid))}
    if not readers:
        raise _unrecognised(grids[0])
    chosen = _default(path, list(readers)) if wanted is None else sheets.choose(path, list(readers), wanted)
    readings = [readers[name]() for name in chosen]
    how = [f"Saved as: {grids[0].saved_as}."]
    for name, reading in zip(chosen, readings, strict=True):
        how += [f"Sheet {name!r}:", *(f"  {line}" for line in reading.how)] if name else reading.how
    if unused := [repr(grid.sheet) for grid in grids if grid.sheet and grid.sheet not in chosen]:
        how.append(f"Sheets not used: {', '.join(unused)}.")
    return Reading(_joined([reading.connectome for reading in readings]), how)


def _default(path: Path, names: list[str]) -> list[str]:
    (first, chosen), *others = sheets.diagrams_in(names).items()
    if others:
        choices = [name or members[0] for name, members in others]
        warnings.warn(
            f"{path} holds several connectomes, and {first or chosen[0]!r} was read. "
            f"For another ({', '.join(choices)}), add #{choices[0]} to the file's name.",
            WireworkWarning,
            stacklevel=4,
        )
    return chosen


def _joined(parts: list[Connectome]) -> Connectome:
    if len(parts) == 1:
        return parts[0]
    first, second = parts
    cells, _ = merge_spellings(first.cells + second.cells)
    chemical = first.to_scipy(cells) + second.to_scipy(cells)
    electrical = first.to_scipy(cells, kind="electrical") + second.to_scipy(cells, kind="electrical")
    return Connectome(cells, chemical, electrical)


def _unrecognised(grid: Grid) -> WireworkError:
    start = ", ".join(repr(text[:30]) for text in list(filter(None, grid.row(0)))[:6])
    return WireworkError(
        f"{grid.place} is not a connectome in a known layout; it begins {start}. An edge list needs a header "
        "with pre, post and weight. A matrix needs cell names along its first row and first column."
    )
