"""Contins as NML, in raw pixels, so that they lie on the images in webKnossos and KNOSSOS.

What NML has no place for goes into attributes, which other programs pass over and our import reads.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache

from wirework.formats.tracings.nml import Nml, NmlNode, Thing
from wirework.tracing.outputs.cells import Space
from wirework.tracing.records import Contin, Link, Point

_LARGEST_ID = 2**31 - 1
_COLOUR = re.compile(r"#[0-9a-fA-F]{6}")


def as_nml(contins: Sequence[Contin], points: Sequence[Point], links: Sequence[Link], space: Space) -> Nml:
    nml = Nml(space.series[0].name if space.series else "main")
    if space.in_nm:
        first = space.series[0]
        width = first.pixel_size_nm or 1.0
        nml.scale_nm = width, first.pixel_height_nm or width, first.thickness_nm or 1.0
    named = [partner for point in points for partner in (point.pre, *point.post) if partner is not None]
    ids = _short_ids([point.id for point in points] + named, least=0)
    numbers = _short_ids([contin.id for contin in contins], least=1)
    things = {contin.id: Thing(numbers[contin.id], _thing_attributes(contin)) for contin in contins}
    thing_of = {point.id: things[point.contin] for point in points}
    for point in points:
        node = NmlNode(ids[point.id], point.x, point.y, point.z, point.radius, _node_attributes(point, ids))
        thing_of[point.id].nodes.append(node)
        if point.remark:
            nml.comments.append((node.id, point.remark))
        if point.ending == "to be continued":
            nml.branchpoints.add(node.id)
    for link in links:
        thing_of[link.a].edges.append((ids[link.a], ids[link.b]))
    nml.things = list(things.values())
    return nml


def _short_ids(ids: list[int], least: int) -> dict[int, int]:
    if all(least <= number <= _LARGEST_ID for number in ids):
        return {number: number for number in ids}
    return {number: short for short, number in enumerate(sorted(set(ids)), 1)}


def _thing_attributes(contin: Contin) -> dict[str, str]:
    attributes = {"name": contin.label, "cellType": contin.type, "remark": contin.remark}
    if contin.colour and _COLOUR.fullmatch(contin.colour):
        levels = [*bytes.fromhex(contin.colour[1:]), 255]
        attributes |= {
            f"color.{name}": f"{level / 255:.6g}" for name, level in zip("rgba", levels, strict=True)
        }
    else:
        attributes["colourTag"] = contin.colour
    return {name: value for name, value in attributes.items() if value}


def _node_attributes(point: Point, ids: Mapping[int, int]) -> dict[str, str]:
    attributes = {
        "time": point.created and _milliseconds(point.created),
        "author": point.author,
        "cellBody": "true" if point.cell_body else None,
        "certain": None if point.certain else "false",
        "reviewed": "true" if point.reviewed else None,
        "ending": None if point.ending == "to be continued" else point.ending,
    }
    if point.kind != "cell":
        pre = None if point.pre is None else str(ids[point.pre])
        post = " ".join(str(ids[partner]) for partner in point.post)
        attributes |= {"kind": point.kind, "pre": pre, "post": post, "size": point.size}
    return {name: value for name, value in attributes.items() if value}


@lru_cache(maxsize=4096)
def _milliseconds(time: str) -> str | None:
    try:
        return str(round(datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp() * 1000))
    except ValueError:
        return None  # MySQL allows the 31st of February
