"""From edges between spellings to sparse matrices between cells."""

import re
import warnings
from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wirework.connectome.names import match_key
from wirework.errors import WireworkWarning
from wirework.threads import in_slices

Codes = NDArray[np.integer[Any]]

_ELECTRICAL = re.compile(r"(?:elec(?:tric(?:al)?)?|gap|gj|ej)(?:junctions?|jn|synapses?)?")
_CHEMICAL = re.compile(r"(?:chem(?:ical)?|send)(?:synapses?)?")


def is_electrical(edge_type: str) -> bool | None:
    """Whether a word for an edge's type means a gap junction; None if the word is unknown."""
    word = re.sub(r"[\W_]", "", edge_type.casefold())
    if _ELECTRICAL.fullmatch(word):
        return True
    return False if _CHEMICAL.fullmatch(word) else None


def merge_spellings(spellings: Sequence[str], place: str = "") -> tuple[tuple[str, ...], Codes]:
    """The cells in sorted order, and the position of each spelling's cell.

    Neither depends on the order of `spellings`. If `place` is given, merging is warned of.
    """
    keys = list(map(match_key, spellings))
    order = sorted(range(len(keys)), key=keys.__getitem__)
    in_order = np.array(keys, object)[order]
    is_new = np.ones(len(keys), bool)
    is_new[1:] = in_order[1:] != in_order[:-1]
    positions = np.empty(len(keys), np.int32)
    positions[order] = np.cumsum(is_new) - 1
    names = np.array([spelling.strip() for spelling in spellings], object)
    indices = np.array(order, np.intp)
    cells, merged = names[indices[is_new]].tolist(), []
    for index in indices[~is_new]:
        cell = positions[index]
        if names[index] != cells[cell]:
            cells[cell], other = sorted([cells[cell], names[index]])
            merged.append(f"{other!r} as {cells[cell]!r}")
    if merged and place:
        warnings.warn(
            f"{place}: spellings that match were read as one cell, such as {', '.join(merged[:3])}. "
            "If they are different cells, rename them.",
            WireworkWarning,
            stacklevel=3,
        )
    return tuple(cells), positions


def summed(pre: Codes, post: Codes, weights: NDArray[np.float64], n_cells: int) -> sparse.csr_array:
    """The matrix of these edges, with repeated pairs added."""

    def matrix_of(part: slice) -> sparse.csr_array:
        return sparse.coo_array((weights[part], (pre[part], post[part])), shape=(n_cells, n_cells)).tocsr()

    return reduce(add, in_slices(matrix_of, len(weights), most=2))


def once_per_pair(junctions: sparse.csr_array) -> sparse.csr_array:
    """The upper triangle of gap junctions listed from either end or both; the larger listing counts."""
    upper, lower = sparse.triu(junctions, format="csr"), sparse.triu(junctions.T, format="csr")
    from_lower = abs(lower) > abs(upper)
    return sparse.csr_array(upper - upper.multiply(from_lower) + lower.multiply(from_lower))


def moved(matrix: sparse.csr_array, rows: Codes, columns: Codes, shape: tuple[int, int]) -> sparse.csr_array:
    """Send row i to `rows[i]` and column j to `columns[j]`. What is sent to -1 is dropped."""
    edges = matrix.tocoo()
    pre, post = rows[edges.row], columns[edges.col]
    kept = (pre >= 0) & (post >= 0)
    return sparse.coo_array((edges.data[kept], (pre[kept], post[kept])), shape=shape).tocsr()
