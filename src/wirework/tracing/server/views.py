"""The synapse list, the matrix, the map and the 3D view, as the page takes them."""

import heapq
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from wirework.errors import WireworkError
from wirework.tracing import names
from wirework.tracing.outputs.cells import Space, read_cells
from wirework.tracing.outputs.maps import Axis, draw_map
from wirework.tracing.outputs.view3d import figure_3d
from wirework.tracing.project import Project
from wirework.tracing.records import Synapse
from wirework.tracing.server.wiring import Wiring

MOST_ROWS = 300
MOST_IN_MATRIX = 60

_key = lru_cache(maxsize=100_000)(names.cell_key)
_ONLY: dict[str, Callable[[Synapse], bool]] = {
    "chemical": lambda synapse: synapse.type == "chemical",
    "electrical": lambda synapse: synapse.type == "electrical",
    "uncertain": lambda synapse: not all(mark.certain for mark in synapse.marks),
    "unreviewed": lambda synapse: not all(mark.reviewed for mark in synapse.marks),
}


class Views:
    """An empty `cell`, `search`, `only`, `pre` or `post` narrows nothing."""

    def __init__(self, project: Project) -> None:
        self._project, self._wiring = project, Wiring(project)

    def synapses(self, cell: str, search: str, only: str, pre: str, post: str) -> dict[str, Any]:
        found = self._wiring.synapses()
        if only:
            found = list(filter(_ONLY[only], found))
        if cell:
            found = [synapse for synapse in found if _key(cell) in _cells(synapse)]
        if search:
            found = [synapse for synapse in found if any(_key(search) in key for key in _cells(synapse))]
        if pre and post:
            found = [synapse for synapse in found if _joins(synapse, _key(pre), _key(post))]
        first = heapq.nsmallest(MOST_ROWS, found, key=lambda synapse: synapse.marks[0].z)
        return {"rows": [_row(synapse) for synapse in first], "total": len(found)}

    def matrix(self, kind: str, cell: str, search: str) -> dict[str, Any]:
        """Of a large one, the rows and the columns with the most weight."""
        edges = [(e.pre, e.post, e.weight, e.synapses) for e in self._wiring.edges() if e.type == kind]
        if kind == "electrical":
            edges += [(post, pre, weight, count) for pre, post, weight, count in edges if pre != post]
        if cell:
            edges = [edge for edge in edges if _key(cell) in map(_key, edge[:2])]
        if search:
            edges = [edge for edge in edges if any(_key(search) in _key(name) for name in edge[:2])]
        across: Counter[str] = Counter()
        down: Counter[str] = Counter()
        for pre, post, weight, _ in edges:
            down[pre] += weight
            across[post] += weight
        rows, columns = (
            set(heapq.nlargest(MOST_IN_MATRIX, sorted(side), side.__getitem__)) for side in (down, across)
        )
        shown = sorted(edge for edge in edges if edge[0] in rows and edge[1] in columns)
        sides = {"rows": rows, "columns": columns}
        ordered = {side: sorted(sorted(cells), key=names.in_natural_order) for side, cells in sides.items()}
        return ordered | {"edges": shown, "total": len(edges)}

    def neuron_map(self, cell: str, axis: Axis) -> dict[str, Any]:
        with self._project.snapshot() as view:
            for found in read_cells(view, [cell]):
                drawing = draw_map(found, Space(view.series(), view.sections()), axis)
                places = [(point, round(x, 1), round(y, 1)) for point, (x, y) in drawing.places.items()]
                return {"svg": drawing.svg(), "places": places}
        raise WireworkError(f"The cell {cell!r:.60} has no points to draw.")

    def in_3d(self, cells: list[str]) -> dict[str, Any]:
        with self._project.snapshot() as view:
            present = [name for name in cells if view.contins(cell=name)]
            return figure_3d(read_cells(view, present), Space(view.series(), view.sections()))


def _cells(synapse: Synapse) -> list[str]:
    return [_key(name) for name in (synapse.pre, *synapse.post) if name]


def _joins(synapse: Synapse, pre: str, post: str) -> bool:
    ways = [(pre, post), (post, pre)] if synapse.type == "electrical" else [(pre, post)]
    return any((_key(synapse.pre or ""), _key(name)) in ways for name in synapse.post)


def _row(synapse: Synapse) -> dict[str, Any]:
    return {
        "point": synapse.middle.id,
        "kind": synapse.type,
        "pre": synapse.pre,
        "post": synapse.post,
        "sections": synapse.sections,
        "first": synapse.marks[0].z,
        "last": synapse.marks[-1].z,
        "certain": all(mark.certain for mark in synapse.marks),
        "reviewed": all(mark.reviewed for mark in synapse.marks),
        "author": synapse.middle.author,
    }
