"""NML, the skeleton files of webKnossos and KNOSSOS."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from wirework.errors import WireworkError
from wirework.formats.tracings.sources import Source
from wirework.formats.tracings.units import nanometres

MOST_DEPTH = 100

_UNREAD = {"volume": "volume annotations", "group": "groups", "userBoundingBox": "bounding boxes"}
_SEEN_FROM = {"rotX", "rotY", "rotZ", "inVp", "inMag", "bitDepth", "interpolation"}
_ESCAPES = str.maketrans({character: f"&#{ord(character)};" for character in '&<>"\t\r\n'})


class NmlNode(NamedTuple):
    """In voxels, counted from 0."""

    id: int
    x: float
    y: float
    z: float
    radius: float | None
    attributes: Mapping[str, str]
    """Any others."""


@dataclass
class Thing:
    id: int
    attributes: Mapping[str, str]
    nodes: list[NmlNode] = field(default_factory=list)
    edges: list[tuple[int, int]] = field(default_factory=list)


@dataclass
class Nml:
    name: str = ""
    scale_nm: tuple[float, ...] | None = None
    author: str = ""
    things: list[Thing] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)
    branchpoints: set[int] = field(default_factory=set)
    """Nodes to come back to."""
    unread: Counter[str] = field(default_factory=Counter)


def read_nml(source: Source) -> Nml:
    reader = _Reader(source)
    try:
        reader.parser.Parse(source.data.lstrip(), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        if isinstance(error, WireworkError):
            raise
        raise WireworkError(
            f"{source.place} is cut short or is not well-formed XML ({error}). Copy or export it again."
        ) from error
    nml = reader.nml
    shift = int(reader.from_knossos and not reader.from_zero)
    # KNOSSOS gives a radius in voxels, and webKnossos in the unit of the scale.
    per_voxel = 1.0 if reader.from_knossos else reader.voxel_width
    for thing in nml.things:
        thing.nodes = [
            NmlNode(number, x - shift, y - shift, z - shift, radius and radius / per_voxel, attributes)
            for number, x, y, z, radius, attributes in thing.nodes
        ]
    return nml


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.nml = source, Nml()
        self.depth = 0
        self.thing: Thing | None = None
        self.ids: set[int] = set()
        self.from_knossos = self.from_zero = False
        self.voxel_width = 1.0
        self.parser = expat.ParserCreate("utf-8" if _is_utf8(source.data) else None)
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.StartDoctypeDeclHandler = self.doctype

    def refuse(self, complaint: str) -> NoReturn:
        raise WireworkError(f"{self.source.place}, line {self.parser.CurrentLineNumber:,}: {complaint}")

    def doctype(self, name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if has_subset or system:
            self.refuse("the DOCTYPE may declare XML entities, which are never expanded. Remove it.")

    def start(self, tag: str, given: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            self.refuse(f"elements are nested more than {MOST_DEPTH} deep. Is this the right file?")
        if self.depth == 1 and tag != "things":
            self.refuse(f"the root is <{tag[:40]}>, and that of NML is <things>. Is this the right file?")
        try:
            self.read(tag, given)
        except WireworkError:
            raise
        except KeyError as error:
            self.refuse(f"<{tag}> has no {error}. Mend it, or export the file again.")
        except ValueError as error:
            self.refuse(f"<{tag}> has a value that is not a number ({error!s:.90}). Mend it.")

    def end(self, tag: str) -> None:
        self.depth -= 1
        if tag == "thing":
            self.thing = None

    def read(self, tag: str, given: dict[str, str]) -> None:
        nml = self.nml
        if tag in ("node", "edge"):
            thing = self.thing or self.refuse(f"<{tag}> is outside any <thing>. Export the file again.")
            if tag == "edge":
                thing.edges.append((int(given["source"]), int(given["target"])))
            else:
                thing.nodes.append(self.node(given))
        elif tag == "thing":
            self.thing = Thing(int(given.pop("id", 0)), given)
            nml.things.append(self.thing)
        elif tag == "comment" and given.get("content"):
            nml.comments.append((int(given["node"]), given["content"]))
        elif tag == "branchpoint":
            nml.branchpoints.add(int(given["id"]))
        elif tag == "scale" and given.get("known") != "no":
            unit = nanometres(given.get("unit", "nm")) or self.refuse(
                f"the unit {given['unit']!r:.40} is unknown."
            )
            scale = [_finite(given[axis]) for axis in "xyz"]
            if min(scale) > 0:
                nml.scale_nm, self.voxel_width = tuple(length * unit for length in scale), scale[0]
        elif tag == "experiment":
            nml.name = given.get("name", "")
        elif tag == "meta" and given.get("name") == "username":
            nml.author = given.get("content", "")
        elif tag in _UNREAD:
            nml.unread[_UNREAD[tag]] += 1
        self.from_knossos |= tag in ("createdin", "lastsavedin")
        self.from_zero |= tag == "nodes_0_based"

    def node(self, given: dict[str, str]) -> NmlNode:
        number, place = int(given.pop("id")), [given.pop(axis) for axis in "xyz"]
        if number in self.ids:
            self.refuse(f"a second node has the id {number}, so its edges are ambiguous. Export it again.")
        self.ids.add(number)
        x, y, z = map(_finite, place)
        if "exact" in given:  # ours, unless the node has since been moved
            exact = [_finite(value) for value in given.pop("exact").split()]
            x, y, z = exact if list(map(round, exact)) == [x, y, z] else (x, y, z)
        radius = _finite(given.pop("radius", "") or "0")
        others = {name: value for name, value in given.items() if name not in _SEEN_FROM}
        return NmlNode(number, x, y, z, radius if radius > 0 else None, others)


def nml_lines(nml: Nml) -> Iterator[str]:
    """Older readers want whole voxels and a radius, so a node between voxels also has `exact`."""
    scale: dict[str, object] = dict(zip("xyz", nml.scale_nm or (1.0, 1.0, 1.0), strict=True))
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<things>\n  <meta name="writer" content="Wirework"/>\n'
    yield f"  <parameters>\n    <experiment{_attributes({'name': nml.name})}/>\n"
    yield (
        f"    <scale{_attributes(scale)}/>\n"
        if nml.scale_nm
        else f'    <scale{_attributes(scale)} known="no"/>\n'
    )
    yield "    <nodes_0_based/>\n  </parameters>\n"
    width = nml.scale_nm[0] if nml.scale_nm else 1.0
    for thing in nml.things:
        yield f'  <thing id="{thing.id}"{_attributes(thing.attributes)}>\n    <nodes>\n'
        for node in thing.nodes:
            x, y, z = round(node.x), round(node.y), round(node.z)
            exact = "" if (x, y, z) == node[1:4] else f' exact="{node.x!r} {node.y!r} {node.z!r}"'
            place = f'x="{x}" y="{y}" z="{z}"{exact} radius="{(node.radius or 1) * width:.12g}"'
            yield f'      <node id="{node.id}" {place}{_attributes(node.attributes)}/>\n'
        yield "    </nodes>\n    <edges>\n"
        yield from (f'      <edge source="{a}" target="{b}"/>\n' for a, b in thing.edges)
        yield "    </edges>\n  </thing>\n"
    yield from _list("branchpoint", ({"id": node} for node in sorted(nml.branchpoints)))
    yield from _list("comment", ({"node": node, "content": content} for node, content in nml.comments))
    yield "</things>\n"


def _list(tag: str, elements: Iterable[Mapping[str, object]]) -> Iterator[str]:
    yield f"  <{tag}s>\n"
    yield from (f"    <{tag}{_attributes(element)}/>\n" for element in elements)
    yield f"  </{tag}s>\n"


def _attributes(values: Mapping[str, object]) -> str:
    return "".join(f' {name}="{str(value).translate(_ESCAPES)}"' for name, value in values.items())


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(repr(text))
    return value


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False
