"""The wiring diagram."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from wirework.checks import check_type
from wirework.connectome.assembly import Codes, merge_spellings, moved, once_per_pair
from wirework.connectome.names import first_repeat, match_key
from wirework.errors import WireworkError

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Kind = Literal["chemical", "electrical", "both"]


class Connectome:
    """Named cells and the weights between them. Rows are presynaptic.

    `chemical` and `electrical` are sparse cells × cells arrays. A gap junction counts once, in the
    upper triangle of `electrical`; it may be given from either end or both, and the larger value
    is kept. A SciPy matrix is not always copied.

    Two connectomes are equal if they have the same edges between matching names.
    """

    def __init__(self, cells: Sequence[str], chemical: Any = None, electrical: Any = None) -> None:
        self.cells: tuple[str, ...] = _checked_names(cells)
        shape = len(self.cells), len(self.cells)
        self.chemical: sparse.csr_array = _checked_weights(chemical, shape)
        self.electrical: sparse.csr_array = once_per_pair(_checked_weights(electrical, shape))

    @staticmethod
    def from_edges(edges: Iterable[Sequence[Any]]) -> Connectome:
        """From `(pre, post, weight)` or `(pre, post, weight, type)` tuples. Repeated pairs are added."""
        from wirework.connectome.exchange import arrays_from_edges

        return Connectome(*arrays_from_edges(edges))

    @staticmethod
    def from_pandas(frame: pd.DataFrame) -> Connectome:
        """From the columns `pre`, `post`, `weight` and, optionally, `type`. Repeated pairs are added."""
        from wirework.connectome.exchange import arrays_from_frame

        return Connectome(*arrays_from_frame(frame))

    @staticmethod
    def from_networkx(graph: nx.Graph) -> Connectome:
        """From a graph whose edges may have a `weight` (else 1) and a `type` (else chemical)."""
        from wirework.connectome.exchange import arrays_from_graph

        return Connectome(*arrays_from_graph(graph))

    @staticmethod
    def from_matrix(
        matrix: ArrayLike | sparse.sparray, cells: Sequence[str], post_cells: Sequence[str] | None = None
    ) -> Connectome:
        """From chemical weights, dense or SciPy sparse. Give `post_cells` if the columns are other cells."""
        if post_cells is None:
            return Connectome(cells, matrix)
        pre, post = _checked_names(cells), _checked_names(post_cells)
        union, position = merge_spellings(pre + post)
        weights = _checked_weights(matrix, (len(pre), len(post)))
        shape = len(union), len(union)
        return Connectome(union, moved(weights, position[: len(pre)], position[len(pre) :], shape))

    def to_scipy(
        self,
        pre_cells: Sequence[str] | None = None,
        post_cells: Sequence[str] | None = None,
        *,
        kind: Kind = "chemical",
    ) -> sparse.csr_array:
        """The weights from `pre_cells` (by default `cells`) to `post_cells` (by default `pre_cells`).

        Cells are found by name, and unknown ones have no edges. Gap junctions run both ways.
        """
        _check_kind(kind)
        weights = self.chemical.copy()
        if kind != "chemical":
            junctions = sparse.csr_array(self.electrical + sparse.triu(self.electrical, 1).T)
            weights = junctions if kind == "electrical" else weights + junctions
        if pre_cells is None and post_cells is None:
            return weights
        pre = self.cells if pre_cells is None else _checked_names(pre_cells)
        post = pre if post_cells is None else _checked_names(post_cells)
        return moved(weights, self._places_in(pre), self._places_in(post), (len(pre), len(post)))

    def matrix(
        self,
        pre_cells: Sequence[str] | None = None,
        post_cells: Sequence[str] | None = None,
        *,
        kind: Kind = "chemical",
    ) -> NDArray[np.float64]:
        """`to_scipy` as a dense array."""
        return np.asarray(self.to_scipy(pre_cells, post_cells, kind=kind).toarray())

    def to_pandas(self) -> pd.DataFrame:
        """A row per edge: `pre`, `post`, `weight`, and `type` if there are gap junctions."""
        from wirework.connectome.exchange import frame_of

        return frame_of(self.cells, self.chemical, self.electrical)

    def to_networkx(self) -> nx.MultiDiGraph:
        """A graph with a `weight` and a `type` on each edge. A gap junction is one edge."""
        from wirework.connectome.exchange import graph_of

        return graph_of(self.cells, self.chemical, self.electrical)

    def select(self, kind: Kind) -> Connectome:
        """Only the edges of this kind, and only the cells that have one."""
        _check_kind(kind)
        none = sparse.csr_array(self.chemical.shape)
        chemical = none if kind == "electrical" else self.chemical
        electrical = none if kind == "chemical" else self.electrical
        kept = np.flatnonzero(_has_edge(chemical) | _has_edge(electrical))
        cells = [self.cells[index] for index in kept]
        return Connectome(cells, chemical[kept][:, kept], electrical[kept][:, kept])

    def totals(self) -> dict[str, float]:
        """How many cells have an edge, and the number and summed weight of each kind of edge."""
        totals: dict[str, float] = {
            "cells": int((_has_edge(self.chemical) | _has_edge(self.electrical)).sum())
        }
        for kind, weights in ("chemical", self.chemical), ("electrical", self.electrical):
            total = float(weights.sum())
            totals[f"{kind}_edges"] = int(weights.nnz)
            totals[f"{kind}_weight"] = int(total) if total.is_integer() else total
        return totals

    def _places_in(self, names: Sequence[str]) -> Codes:
        place = {match_key(name): index for index, name in enumerate(names)}
        return np.array([place.get(match_key(cell), -1) for cell in self.cells], np.int32)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Connectome):
            return NotImplemented
        cells, _ = merge_spellings(self.cells + other.cells)
        kinds: tuple[Kind, ...] = "chemical", "electrical"
        return not any((self.to_scipy(cells, kind=k) != other.to_scipy(cells, kind=k)).nnz for k in kinds)

    def __repr__(self) -> str:
        edges = f"{self.chemical.nnz:,} chemical and {self.electrical.nnz:,} electrical edges"
        return f"<Connectome: {len(self.cells):,} cells, {edges}>"


def check_connectome(name: str, value: object) -> None:
    check_type(name, value, Connectome, "Give a Connectome, from read_connectome or Connectome.from_matrix.")


def as_chemical(connectome: Connectome, kind: Kind) -> Connectome:
    """The weights of this kind as the chemical edges, which are those that the pooled route works on."""
    return Connectome(connectome.cells, connectome.to_scipy(kind=kind))


def shown_edges(connectome: Connectome, kind: Kind) -> Connectome:
    """`as_chemical`, among only the cells that have such an edge. There must be some."""
    check_connectome("the connectome", connectome)
    wiring = connectome.select(kind)
    if not wiring.cells:
        raise WireworkError(f"The connectome has no {kind} edges. Give one that has, or another --kind.")
    return as_chemical(wiring, kind)


def _check_kind(kind: str) -> None:
    if kind not in get_args(Kind):
        raise WireworkError(f"There is no kind of edge {kind!r}. Use chemical, electrical or both.")


def _has_edge(weights: sparse.csr_array) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = np.diff(weights.indptr) > 0
    found[weights.indices] = True
    return found


def _checked_names(cells: Sequence[str]) -> tuple[str, ...]:
    names = tuple(str(cell).strip() for cell in cells)
    if "" in names:
        raise WireworkError(f"Cell {names.index('') + 1} has no name. Give each cell a name.")
    if repeat := first_repeat(names):
        first, second = (names[position] for position in repeat)
        raise WireworkError(f"The names {first!r} and {second!r} are the same cell. Name each cell once.")
    return names


def _checked_weights(matrix: Any, shape: tuple[int, int]) -> sparse.csr_array:
    if matrix is None:
        return sparse.csr_array(shape)
    try:
        given = matrix if sparse.issparse(matrix) else np.asarray(matrix, np.float64)
    except (TypeError, ValueError) as error:
        raise WireworkError(f"The weights are not a matrix of numbers: {error}.") from error
    if given.shape != shape:
        raise WireworkError(f"The weights have shape {given.shape}, but the cell names call for {shape}.")
    weights = sparse.csr_array(given, dtype=np.float64)
    if not (weights.has_canonical_format and weights.data.all()):
        weights = weights.copy()  # the caller's matrix is left as it was
        weights.sum_duplicates()
        weights.eliminate_zeros()
    if not np.isfinite(weights.data).all():
        raise WireworkError("The weights include NaN or infinity. Use 0 where there is no connection.")
    return weights
