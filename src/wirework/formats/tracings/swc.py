"""SWC: a line for each node of a tree."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from wirework.errors import WireworkError
from wirework.formats.tracings.sources import Source, as_text
from wirework.formats.tracings.units import nanometres

SOMA, PRESYNAPTIC, POSTSYNAPTIC = 1, 7, 8

_META = re.compile(r"#\s*meta:\s*(\{.{0,100000})", re.IGNORECASE)
_OFFSET = re.compile(r"#\s*OFFSET((?:\s+-?\d+(?:\.\d+)?){3})\s*")
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n|\Z)")
_NO_RADIUS = {"", "na", "nan", "none", "null"}
_QUOTED_COMMA = re.compile(r'"[^",;\s]+,[^",;\s]+"')  # of thousands, or of decimals
_COLUMNS = "id, type, x, y, z, radius, parent"
_LONGEST_LINE = 200_000


class SwcNode(NamedTuple):
    id: int
    type: int
    x: float
    y: float
    z: float
    radius: float
    parent: int
    """Below 0 for a root."""


@dataclass(frozen=True)
class Swc:
    nodes: list[SwcNode]
    meta: dict[str, Any]
    """The header `# Meta: {...}`, as navis writes it."""

    @property
    def unit_nm(self) -> list[float] | None:
        """Along x, y and z, if the header says."""
        given = self.meta.get("units")
        units = [nanometres(str(unit)) for unit in (given if isinstance(given, list) else [given] * 3)]
        return [unit for unit in units if unit] if len(units) == 3 and all(units) else None


def read_swc(source: Source) -> Swc:
    nodes: dict[int, SwcNode] = {}
    meta: dict[str, Any] = {}
    offset, headed = [0.0] * 3, False
    for number, found in enumerate(_LINE.finditer(as_text(source.data)), 1):
        line = found[0].strip(' \t\r\n\x1a\xa0,;"')
        if not line:
            continue
        if len(line) > _LONGEST_LINE:
            raise WireworkError(
                f"{source.place}, line {number:,} is too long for SWC. Is this the right file?"
            )
        if line.startswith("#"):
            if header := _META.match(line):
                meta = _json(header[1])
            elif header := _OFFSET.fullmatch(line):  # Janelia's
                offset = [float(shift) for shift in header[1].split()]
        elif not (nodes or headed) and line[0].isalpha():
            headed = True
            names = [name[0] for name in re.findall(r"[^\s,;\"]+", line.lower())]
            if "x" in names and "".join(names[2:6]) != "xyzr":
                raise WireworkError(
                    f"{source.place}, line {number:,}: put the columns in the order {_COLUMNS}."
                )
        else:
            node = _node(line, offset)
            if node is None or node.id in nodes:
                complaint = "repeats the id of a node" if node else f"is not {_COLUMNS}"
                raise WireworkError(
                    f"{source.place}, line {number:,}: {line[:60]!r} {complaint}. "
                    "Mend the line, or export the skeleton again."
                )
            nodes[node.id] = node
    # Some programs give a root the parent 0, or itself.
    roots = [
        node for node in nodes.values() if node.parent == node.id or (node.parent == 0 and 0 not in nodes)
    ]
    nodes.update((root.id, root._replace(parent=-1)) for root in roots)
    return Swc(list(nodes.values()), meta)


def swc_text(nodes: Iterable[SwcNode], meta: Mapping[str, object]) -> str:
    lines = [
        "# Written by Wirework. Types: 1 cell body, 7 presynaptic, 8 postsynaptic.",
        f"# Meta: {json.dumps(meta)}",
        "# id type x y z radius parent",
        *(f"{n.id} {n.type} {n.x:.12g} {n.y:.12g} {n.z:.12g} {n.radius:.12g} {n.parent}" for n in nodes),
    ]
    return "\n".join(lines) + "\n"


def _node(line: str, offset: list[float]) -> SwcNode | None:
    if _QUOTED_COMMA.search(line):
        return None
    line = line.partition("#")[0].replace('"', "").replace("−", "-")
    if ";" in line or (len(line.split()) >= 7 and not re.search(r",\s", line)):
        fields = line.replace(",", ".").split(";" if ";" in line else None)  # any commas are decimal ones
    else:
        fields = line.split(",")
    try:
        node, kind, x, y, z, radius, parent = fields[:7]
        place = float(x) + offset[0], float(y) + offset[1], float(z) + offset[2]
        size = 0.0 if radius.strip().lower() in _NO_RADIUS else float(radius)
        found = SwcNode(_whole(node), _whole(kind), *place, size, _whole(parent))
    except ValueError:
        return None
    return found if math.isfinite(sum(place) + size) and found.id >= 0 and abs(found.type) < 2**31 else None


def _whole(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        if not float(text).is_integer():
            raise
        return int(float(text))


def _json(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (ValueError, RecursionError):
        return {}  # only a comment, then
