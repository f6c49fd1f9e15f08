"""The routes behind finding, the history and the live views."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

from wirework.tracing.names import cell_key, is_named
from wirework.tracing.outputs.cells import Space, read_cells
from wirework.tracing.outputs.maps import Axis, draw_map
from wirework.tracing.outputs.view3d import figure_3d
from wirework.tracing.records import Contin, Synapse
from wirework.tracing.server import parcels
from wirework.tracing.server.replies import Refusal, reply
from wirework.tracing.server.rooms import InRoom

MOST_ROWS = 300
MOST_IN_MATRIX = 60
MOST_IN_3D = 40
RECENT_EDITS = 100_000

routes = APIRouter()


@routes.get("/cells")
def cells(room: InRoom, search: str = "") -> Response:
    pieces: dict[str, list[Contin]] = defaultdict(list)
    for contin in room.project.contins(search=search):
        pieces[cell_key(contin.label)].append(contin)
    exact = cell_key(search)
    order = sorted(pieces, key=lambda key: (key != exact, not is_named(pieces[key][0].name), key))
    rows = [pieces[key][0]._asdict() | {"pieces": len(pieces[key])} for key in order[:MOST_ROWS]]
    return reply({"rows": rows, "total": len(order)})


@routes.get("/nearest")
def nearest(room: InRoom, cell: str, z: float = 0) -> Response:
    """The cell's point that is nearest to a section."""
    with room.project.snapshot() as view:
        points = view.points(contins=[contin.id for contin in view.contins(cell=cell)])
    return reply({"point": min(points, key=lambda point: abs(point.z - z)).id if points else None})


@routes.get("/loose-end")
def loose_end(room: InRoom, after: int = 0) -> Response:
    """The next in the cell of the point `after`; if it has no other, the first in the next cell with any."""
    with room.project.snapshot() as view:
        start = next((point.contin for point in view.points(ids=[after])), 0)
        own = [piece.id for name in view.labels([after]).values() for piece in view.contins(cell=name)]
        ends = view.loose_ends(own)
        if all(end.id == after for end in ends):
            others = [contin.id for contin in view.contins(search="") if contin.id not in own]
            others.sort(key=lambda contin: (contin < start, contin))
            done = 0
            while done < len(others):  # in growing batches: most often the first cell has one
                batch, done = others[done : 2 * done + 1], 2 * done + 1
                if found := view.loose_ends(batch):
                    first = min({end.contin for end in found}, key=batch.index)
                    ends = [end for end in found if end.contin == first]
                    break
    chosen = min(ends, key=lambda end: (end.id <= after, end.id), default=None)
    return reply({"point": chosen and chosen.id, "count": len(ends)})


@routes.get("/history")
def history(
    room: InRoom, author: str | None = None, point: int | None = None, before: int | None = None
) -> Response:
    return reply([parcels.line(e) for e in room.project.history(author=author, point=point, before=before)])


@routes.get("/activity")
def activity(room: InRoom) -> Response:
    return reply(room.project.activity(max(room.project.revision - RECENT_EDITS, 0)))


@routes.get("/synapses")
def synapses(
    room: InRoom,
    cell: str | None = None,
    search: str = "",
    only: Literal["", "chemical", "electrical", "uncertain", "unreviewed"] = "",
    pre: str | None = None,
    post: str | None = None,
) -> Response:
    found = room.wiring.synapses()
    keys = _keys(name for synapse in found for name in _names(synapse))
    part, own = cell_key(search), cell and cell_key(cell)
    names = {name for name, key in keys.items() if part in key}
    found = [s for s in found if not part or not names.isdisjoint(_names(s))]
    if own:
        found = [s for s in found if any(keys[name] == own for name in _names(s))]
    if only == "uncertain":
        found = [s for s in found if not all(mark.certain for mark in s.marks)]
    elif only == "unreviewed":
        found = [s for s in found if not all(mark.reviewed for mark in s.marks)]
    elif only:
        found = [s for s in found if s.type == only]
    if pre and post:
        pair = cell_key(pre), cell_key(post)
        found = [
            s
            for s in found
            if s.pre and any((keys[s.pre], keys[name]) in _ways(pair, s.type) for name in s.post)
        ]
    found.sort(key=lambda synapse: (synapse.marks[0].z, synapse.id))
    return reply({"rows": [_row(synapse) for synapse in found[:MOST_ROWS]], "total": len(found)})


@routes.get("/matrix")
def matrix(
    room: InRoom,
    kind: Literal["chemical", "electrical"] = "chemical",
    cell: str | None = None,
    search: str = "",
) -> Response:
    """Of a large one, the rows and the columns with the most weight."""
    edges = [(e.pre, e.post, e.weight, e.synapses) for e in room.wiring.edges() if e.type == kind]
    if kind == "electrical":
        edges += [(post, pre, *sizes) for pre, post, *sizes in edges if pre != post]  # type: ignore[misc]
    keys, part, own = (
        _keys(name for edge in edges for name in edge[:2]),
        cell_key(search),
        cell_key(cell or ""),
    )
    for names in (
        {name for name, key in keys.items() if part in key},
        {name for name, key in keys.items() if own in ("", key)},
    ):
        edges = [edge for edge in edges if edge[0] in names or edge[1] in names]
    across: Counter[str] = Counter()
    down: Counter[str] = Counter()
    for pre, post, weight, _ in edges:
        down[pre] += weight
        across[post] += weight
    rows, columns = ({name for name, _ in side.most_common(MOST_IN_MATRIX)} for side in (down, across))
    shown = [edge for edge in edges if edge[0] in rows and edge[1] in columns]
    return reply({"rows": sorted(rows), "columns": sorted(columns), "edges": shown, "total": len(edges)})


@routes.get("/map")
def neuron_map(room: InRoom, cell: str, axis: Axis = "y") -> Response:
    with room.project.snapshot() as view:
        for found in read_cells(view, [cell]):
            drawing = draw_map(found, Space(view.series(), view.sections()), axis)
            places = [(point, round(x, 1), round(y, 1)) for point, (x, y) in drawing.places.items()]
            return reply({"svg": drawing.svg(), "places": places})
    raise Refusal(404, "cell", f"The cell {cell!r:.60} has no points to draw.")


@routes.get("/3d")
def in_3d(room: InRoom, cell: Annotated[list[str], Query(max_length=MOST_IN_3D)]) -> Response:
    with room.project.snapshot() as view:
        present = [name for name in cell if view.contins(cell=name)]
        return reply(figure_3d(read_cells(view, present), Space(view.series(), view.sections())))


def _names(synapse: Synapse) -> tuple[str, ...]:
    return (synapse.pre, *synapse.post) if synapse.pre else synapse.post


def _keys(names: Iterable[str]) -> dict[str, str]:
    return {name: cell_key(name) for name in set(names)}


def _ways(pair: tuple[str, str], kind: str) -> list[tuple[str, ...]]:
    return [pair, pair[::-1]] if kind == "electrical" else [pair]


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
