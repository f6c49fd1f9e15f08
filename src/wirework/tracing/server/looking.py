"""The routes behind finding, the history and the live views."""

from collections import defaultdict
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from wirework.tracing.names import cell_key, in_natural_order, is_named
from wirework.tracing.records import Contin
from wirework.tracing.server import parcels
from wirework.tracing.server.replies import reply
from wirework.tracing.server.rooms import InRoom

MOST_ROWS = 300
MOST_IN_3D = 40
RECENT_EDITS = 100_000

routes = APIRouter()


@routes.get("/cells")
def cells(room: InRoom, search: str = "") -> Response:
    pieces: dict[str, list[Contin]] = defaultdict(list)
    for contin in room.project.contins(search=search):
        pieces[cell_key(contin.label)].append(contin)
    exact = cell_key(search)
    order = sorted(
        pieces, key=lambda key: (key != exact, not is_named(pieces[key][0].name), in_natural_order(key))
    )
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
    return reply(room.project._activity(max(room.project.revision - RECENT_EDITS, 0)))


@routes.get("/synapses")
async def synapses(
    room: InRoom,
    cell: str = "",
    search: str = "",
    only: Literal["", "chemical", "electrical", "uncertain", "unreviewed"] = "",
    pre: str = "",
    post: str = "",
) -> Response:
    return await room.draw("synapses", cell=cell, search=search, only=only, pre=pre, post=post)


@routes.get("/matrix")
async def matrix(
    room: InRoom, kind: Literal["chemical", "electrical"] = "chemical", cell: str = "", search: str = ""
) -> Response:
    return await room.draw("matrix", kind=kind, cell=cell, search=search)


@routes.get("/map")
async def neuron_map(room: InRoom, cell: str, axis: Literal["x", "y"] = "y") -> Response:
    return await room.draw("neuron_map", cell=cell, axis=axis)


@routes.get("/3d")
async def in_3d(room: InRoom, cell: Annotated[list[str], Query(max_length=MOST_IN_3D)]) -> Response:
    return await room.draw("in_3d", cells=cell)
