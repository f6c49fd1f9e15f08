"""To and from pandas and networkx."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from wirework.connectome.assembly import Codes, is_electrical, merge_spellings, summed
from wirework.connectome.names import rounding_complaint
from wirework.errors import WireworkError

if TYPE_CHECKING:
    import networkx as nx

Arrays = tuple[tuple[str, ...], sparse.csr_array, sparse.csr_array]
"""Cells, chemical weights and electrical weights."""


def arrays_from_edges(edges: Iterable[Sequence[Any]], more_cells: Iterable[object] = ()) -> Arrays:
    rows = [(*edge, "chemical") if len(edge) == 3 else tuple(edge) for edge in edges]
    if odd := [row for row in rows if len(row) != 4]:
        raise WireworkError(f"{odd[0]!r} is not an edge. Give (pre, post, weight) and, optionally, a type.")
    frame = pd.DataFrame(rows, columns=["pre", "post", "weight", "type"], dtype=object)
    return arrays_from_frame(frame, more_cells)


def arrays_from_frame(frame: pd.DataFrame, more_cells: Iterable[object] = ()) -> Arrays:
    for column in "pre", "post", "weight":
        if list(frame.columns).count(column) != 1:
            raise WireworkError(
                f"The frame needs one column {column!r}, and has {list(frame.columns)[:10]}. "
                "Name the columns pre, post and weight, or use Connectome.from_matrix."
            )
    pre, pre_names = _named(frame, "pre")
    post, post_names = _named(frame, "post")
    cells, position = merge_spellings([*pre_names, *post_names, *map(_as_name, more_cells)], "Edges")
    pre, post = position[pre], position[len(pre_names) + post]
    weights = pd.to_numeric(frame["weight"], errors="coerce").to_numpy(np.float64, na_value=np.nan)
    _refuse_first(frame, "weight", ~np.isfinite(weights), "Give a finite number.")
    gap = _gap_junctions(frame)
    chemical, electrical = (summed(pre[rows], post[rows], weights[rows], len(cells)) for rows in (~gap, gap))
    return cells, chemical, electrical


def arrays_from_graph(graph: nx.Graph) -> Arrays:
    edges = [
        (pre, post, data.get("weight", 1), data.get("type", "chemical"))
        for pre, post, data in graph.edges(data=True)
    ]
    if not graph.is_directed() and not all(is_electrical(str(edge[3])) for edge in edges):
        raise WireworkError(
            "The graph is undirected, so it does not say which cell is presynaptic. "
            "Make it directed, or give its edges the type electrical."
        )
    return arrays_from_edges(edges, graph.nodes)


def frame_of(cells: Sequence[str], chemical: sparse.csr_array, electrical: sparse.csr_array) -> pd.DataFrame:
    edges = sparse.vstack([chemical, electrical], format="coo") if cells else chemical.tocoo()
    names = pd.Index(cells, dtype=str)
    gap, pre = np.divmod(edges.row, max(len(cells), 1))
    frame = pd.DataFrame({"pre": names[pre], "post": names[edges.col], "weight": edges.data})
    if electrical.nnz:
        frame["type"] = pd.Index(["chemical", "electrical"])[gap]
    return frame


def graph_of(cells: Sequence[str], chemical: sparse.csr_array, electrical: sparse.csr_array) -> nx.Graph:
    import networkx as nx

    graph = nx.MultiDiGraph()
    graph.add_nodes_from(cells)
    for kind, weights in ("chemical", chemical.tocoo()), ("electrical", electrical.tocoo()):
        for pre, post, weight in zip(weights.row, weights.col, weights.data.tolist(), strict=True):
            graph.add_edge(cells[pre], cells[post], weight=weight, type=kind)
    return graph


def _named(frame: pd.DataFrame, column: str) -> tuple[Codes, list[str]]:
    codes, values = pd.factorize(frame[column])
    names = [_as_name(value) for value in values]
    blank = np.array([not name for name in names] + [True])  # a missing value has the code -1
    _refuse_first(
        frame, column, blank[codes], "Name the cell. With pandas, read NA as text (na_filter=False)."
    )
    return codes, names


def _as_name(value: object) -> str:
    if isinstance(value, float | np.floating):
        if abs(float(value)) >= 1e15:
            raise WireworkError(f"Edges: {rounding_complaint(str(value))}")
        return str(value).removesuffix(".0")
    return str(value).strip()


def _gap_junctions(frame: pd.DataFrame) -> NDArray[np.bool_]:
    if "type" not in frame.columns:
        return np.zeros(len(frame), bool)
    codes, words = pd.factorize(frame["type"], use_na_sentinel=False)
    meanings = [is_electrical(str(word)) for word in words]
    unknown = np.array([meaning is None for meaning in meanings], bool)
    _refuse_first(frame, "type", unknown[codes], "Use chemical or electrical.")
    return np.array(meanings, bool)[codes]


def _refuse_first(frame: pd.DataFrame, column: str, faulty: NDArray[np.bool_], remedy: str) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        raise WireworkError(f"Edge {row + 1} has the {column} '{frame[column].iloc[row]}'. {remedy}")
