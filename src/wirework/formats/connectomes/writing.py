"""Write a connectome as an edge list, a matrix or GraphML."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from wirework.connectome import Connectome, Kind
from wirework.errors import WireworkError
from wirework.formats import limits
from wirework.formats.connectomes.graphml import save_graphml
from wirework.formats.output import StrPath, check_new_file, new_file
from wirework.formats.tables.writing import TABLE_SUFFIXES, arrow_table, save, save_workbook, suffix_of

_SUFFIXES = (*TABLE_SUFFIXES, ".graphml")
_CORNERS: dict[Kind, str] = {"chemical": "pre\\post", "electrical": "gap junctions"}


def write_connectome(
    connectome: Connectome, path: StrPath, *, matrix: bool = False, force: bool = False
) -> None:
    """Write an edge list or, with `matrix`, a labelled matrix whose rows are presynaptic.

    The name gives the format: .csv, .tsv (either may end in .gz), .xlsx, .parquet, .feather or
    .graphml. Only a workbook can hold a matrix of each kind of edge.
    """
    check_destination(path, matrix=matrix, force=force)
    suffix = suffix_of(path, _SUFFIXES)
    with new_file(path, force=force) as draft:
        if suffix == ".graphml":
            save_graphml(connectome, draft)
        elif matrix:
            _save_matrices(connectome, draft, in_workbook=suffix == ".xlsx")
        else:
            _save_edges(connectome, draft)


def check_destination(path: StrPath, *, matrix: bool, force: bool) -> None:
    """Refuse what can be refused before the connectome is at hand."""
    if suffix_of(path, _SUFFIXES) == ".graphml" and matrix:
        raise WireworkError(f"{path}: GraphML cannot hold a matrix. Write .csv or .xlsx instead.")
    check_new_file(path, force=force)


def _save_edges(connectome: Connectome, path: Path) -> None:
    frame = connectome.to_pandas()
    weights = frame["weight"].to_numpy()
    if (weights == np.rint(weights)).all() and (np.abs(weights) < 2**53).all():
        frame["weight"] = weights.astype(np.int64)
    save(arrow_table(frame), path, "edges")


def _save_matrices(connectome: Connectome, path: Path, *, in_workbook: bool) -> None:
    kinds: list[Kind] = ["electrical"] if connectome.electrical.nnz else []
    if connectome.chemical.nnz or not kinds:
        kinds.insert(0, "chemical")
    if len(kinds) > 1 and not in_workbook:
        raise WireworkError(
            f"{path.name}: one matrix cannot keep chemical and electrical edges apart. "
            "Write .xlsx, which gets a sheet for each, or choose with --kind chemical or --kind electrical."
        )
    size = len(connectome.cells) + 1
    if size**2 * len(kinds) > (limits.WORKBOOK_VALUES if in_workbook else limits.TABLE_VALUES):
        raise WireworkError(f"{path.name}: a matrix of {size - 1:,} cells is too large. Write an edge list.")
    tables: dict[str, pa.Table] = {kind: _matrix_table(connectome, kind) for kind in kinds}
    if in_workbook:
        save_workbook(tables, path)
    else:
        save(tables[kinds[0]], path)


def _matrix_table(connectome: Connectome, kind: Kind) -> pa.Table:
    columns = connectome.to_scipy(kind=kind).T.toarray(order="C")
    names = pa.array(connectome.cells, pa.string())
    return pa.table([names, *map(pa.array, columns)], names=[_CORNERS[kind], *connectome.cells])
