"""Cells as the outputs need them: all pieces of one name, with their synapses and their place in space."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from wirework.errors import WireworkError
from wirework.tracing.names import cell_key, one_spelling
from wirework.tracing.records import Contin, Link, Point, Section, Series, Synapse
from wirework.tracing.view import View

Position = tuple[float, float, float]


@dataclass
class Cell:
    name: str
    pieces: list[Contin] = field(default_factory=list)
    points: dict[int, Point] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    synapses: list[Synapse] = field(default_factory=list)


class Space:
    """Aligned positions: in nm if the scale of every section is known, and else in pixels and sections."""

    def __init__(self, series: Sequence[Series], sections: Sequence[Section]) -> None:
        by_id = {row.id: row for row in series}
        self.series = [by_id[number] for number in sorted({section.series for section in sections})]
        self.in_nm = bool(self.series) and all(row.pixel_size_nm and row.thickness_nm for row in self.series)
        self._frames: dict[int, tuple[float, ...]] = {}
        z, previous = 0.0, 0
        for section in sections:
            row = by_id[section.series] if self.in_nm else Series(0, "")
            width, depth = row.pixel_size_nm or 1.0, row.thickness_nm or 1.0
            height = row.pixel_height_nm or width
            # Series may be cut at different thicknesses, so depth adds up from section to section.
            z, previous = z + (section.number - previous) * depth, section.number
            a, b, c, d, e, f = section.alignment or (1, 0, 0, 0, 1, 0)
            across, down = (a * width, b * width, c * width), (d * height, e * height, f * height)
            self._frames[section.id] = (*across, *down, depth, z - section.number * depth, width)

    def position(self, point: Point) -> Position:
        a, b, c, d, e, f, depth, start, _ = self._frames[point.section]
        return a * point.x + b * point.y + c, d * point.x + e * point.y + f, start + depth * point.z

    def radius(self, point: Point) -> float:
        return (point.radius or 0.0) * self._frames[point.section][-1]


def cells_of(
    contins: Iterable[Contin], points: Iterable[Point], links: Iterable[Link], synapses: Iterable[Synapse]
) -> list[Cell]:
    """In the order of their names."""
    pieces = [contin for contin in contins if contin.kind == "cell"]
    spelling = one_spelling(piece.label for piece in pieces)
    cells = {cell_key(name): Cell(name) for name in spelling.values()}
    of_contin = {piece.id: cells[cell_key(piece.label)] for piece in pieces}
    of_point: dict[int, Cell] = {}
    for piece in pieces:
        of_contin[piece.id].pieces.append(piece)
    for point in points:
        if cell := of_contin.get(point.contin):
            cell.points[point.id] = point
            of_point[point.id] = cell
    for link in links:
        if cell := of_point.get(link.a):
            cell.links.append(link)
    for synapse in synapses:
        for key in {cell_key(name) for name in (synapse.pre, *synapse.post) if name} & cells.keys():
            cells[key].synapses.append(synapse)
    return [cells[key] for key in sorted(cells) if any(p.kind == "cell" for p in cells[key].points.values())]


def read_cells(view: View, names: Iterable[str] | None) -> list[Cell]:
    """Only as much is read as these cells need. None is all cells."""
    if names is None:
        return cells_of(view.contins(), view.points(), view.links(), view.synapses())
    names = [names] if isinstance(names, str) else list(names)
    contins = {contin.id: contin for name in names for contin in pieces_of(view, name)}
    synapses = {synapse.id: synapse for name in names for synapse in view.synapses(name)}
    points, links = view.points(contins=contins), view.links(contins=contins)
    return cells_of(contins.values(), points, links, [synapses[number] for number in sorted(synapses)])


def pieces_of(view: View, name: str) -> list[Contin]:
    if pieces := view.contins(cell=name):
        return pieces
    known = {cell_key(contin.label): contin.label for contin in view.contins(search="")}
    near = ", ".join(known[key] for key in get_close_matches(cell_key(name), known))
    raise WireworkError(
        f"There is no cell {name!r}." + (f" Did you mean {near}?" if near else " Check the name.")
    )


def contacts(cell: Cell, synapse: Synapse) -> dict[str, list[Point]]:
    """The cell's points that take part in the synapse, as `pre` and as `post`."""
    sides = defaultdict(list)
    for side, point in [("pre", synapse.pre_point), *(("post", point) for point in synapse.post_points)]:
        if point in cell.points:
            sides[side].append(cell.points[point])
    return sides
