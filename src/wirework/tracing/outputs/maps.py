"""A neuron's 2D map. Sections run downward, so that every synapse has a level line of text to itself."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.outputs.cells import Cell, Space, contacts, read_cells
from wirework.tracing.outputs.drawing import Drawing, Line, Shape, Text, Xy, text_width
from wirework.tracing.project import Project
from wirework.tracing.records import Point
from wirework.tracing.trees import paths
from wirework.wording import counted

Axis = Literal["x", "y"]

INK, GREY, RULE, BODY = "#1c2530", "#5b6672", "#e6eaee", "#a9d3ee"
# Okabe and Ito's colours, each with a pale one for its lines. Shape and side tell the roles apart too.
COLOURS = {"input": "#c55400", "output": "#0072b2", "gap junction": "#008560", "remark": GREY}
_PALE = {"input": "#f0c3a1", "output": "#a8cfe6", "gap junction": "#a3dcc9", "remark": "#d3d8dd"}

_ROW, _TOP, _MARGIN, _PANEL, _BEND = 16, 112, 20, 340, 64
_LEAST_HEIGHT, _LEAST_COLUMN, _LONGEST_LABEL = 420, 110, 90
_THICKEST = 7
_BESIDE = {"input": -5, "output": 5}  # so that both show on one point


class _Label(NamedTuple):
    role: str
    text: str
    point: Point
    target: int
    sections: int = 1


def neuron_map(project: Project, cell: str, *, axis: Axis = "y") -> str:
    """The cell's map as SVG. `axis` is the direction in the images that runs across the page."""
    with project.snapshot() as view:
        for found in read_cells(view, [cell]):
            return draw_map(found, Space(view.series(), view.sections()), axis).svg()
    raise WireworkError(f"The cell {cell!r} has only points with no type. Give them one.")


def draw_map(cell: Cell, space: Space, axis: Axis) -> Drawing:
    across = "xy".index(values.one_of("x", "y")(axis, "axis"))
    labels = list(_labels(cell))
    sides = [
        [label for label in labels if (label.role in ("input", "remark")) == left] for left in (True, False)
    ]
    widths = [max([_LEAST_COLUMN, *(text_width(label.text) for label in side)]) for side in sides]
    left, height = _MARGIN + widths[0] + _BEND, max(_LEAST_HEIGHT, 1.1 * _ROW * max(map(len, sides)))
    right = left + _PANEL
    drawing = Drawing(cell.name, round(right + _BEND + widths[1] + _MARGIN), round(_TOP + height + 56))

    sideways = {number: space.position(point)[across] for number, point in cell.points.items()}
    xs = _Scale(min(sideways.values()), max(sideways.values()), left + 58, right - 18)
    ys = _Scale(
        min(p.z for p in cell.points.values()), max(p.z for p in cell.points.values()), _TOP, _TOP + height
    )
    places = {number: (xs(sideways[number]), ys(point.z)) for number, point in cell.points.items()}

    parts, drawing.places = drawing.parts, places
    parts += _heading(cell, labels)
    parts += (Line([(left, ys(tick)), (right, ys(tick))], RULE) for tick in ys.ticks(height / 70))
    parts += _axis(xs, axis, space.in_nm, _TOP + height + 14)
    bodies = {number for number, point in cell.points.items() if point.cell_body}
    for run in paths(sorted(bodies), [link for link in cell.links if bodies.issuperset(link[:2])]):
        parts.append(Line([places[number] for number in (*run, run[-1])], BODY, 14))
    for side, edge, outward in zip(sides, (left, right), (-1, 1), strict=True):
        parts += _column(side, places, edge, outward, height)
    for run in paths(cell.points, cell.links):
        parts.append(Line([places[number] for number in (*run, run[-1])], INK, 1.5 if len(run) > 1 else 4))
    for label in labels:
        x, y = places[label.point.id]
        parts.append(_glyph(label.role, (x + _BESIDE.get(label.role, 0), y)))
    parts.append(Text((left + 2, _TOP - 18), "section", GREY, 11))
    for tick in ys.ticks(height / 70):
        end, y = left + text_width(str(tick), 11) + 6, ys(tick)
        parts.append(Shape([(left, y - 6), (end, y - 6), (end, y + 6), (left, y + 6)], "white"))
        parts.append(Text((left + 2, y + 4), str(tick), GREY, 11))
    return drawing


class _Scale:
    def __init__(self, low: float, high: float, start: float, end: float) -> None:
        self.low, self.high = (low, high) if high - low >= 1 else (low - 1, high + 1)
        self.start, self.end = start, end

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)

    def ticks(self, most: float) -> range:
        """Round whole numbers."""
        steps = (digit * 10**power for power in range(30) for digit in (1, 2, 5))
        step = next(step for step in steps if (self.high - self.low) / step <= most)
        return range(math.ceil(self.low / step) * step, math.floor(self.high) + 1, step)


def _labels(cell: Cell) -> Iterator[_Label]:
    for synapse in cell.synapses:
        pre, post = synapse.pre or "?", ", ".join(synapse.post) or "?"
        size = f" ({synapse.sections}{'' if synapse.certain else ', uncertain'})"
        for side, points in contacts(cell, synapse).items():
            if synapse.type == "electrical":
                role, text = "gap junction", post if side == "pre" else pre
            elif side == "pre":
                role, text = "output", post
            else:
                role, text = "input", f"{pre} → {post}" if len(synapse.post) > 1 else pre
            for point in points:
                yield _Label(role, _short(text) + size, point, synapse.middle.id, synapse.sections)
    for point in cell.points.values():
        if words := "; ".join(filter(None, [point.ending, point.remark.strip()])):
            yield _Label("remark", _short(words, _LONGEST_LABEL // 2), point, point.id)


def _short(text: str, most: int = _LONGEST_LABEL) -> str:
    line = " ".join(text.split())
    return line if len(line) <= most else line[: most - 1] + "…"


def _column(
    labels: Sequence[_Label], places: dict[int, Xy], edge: float, outward: int, height: float
) -> Iterator[Line | Shape | Text]:
    """The labels in the order of their points, each as near to its point as the others allow."""
    if not labels:
        return
    labels = sorted(labels, key=lambda label: places[label.point.id][1])
    stacked = _ROW * np.arange(len(labels))
    wanted = np.array([places[label.point.id][1] for label in labels])
    rows = np.clip(isotonic_regression(wanted - stacked).x, _TOP, _TOP + height - stacked[-1]) + stacked
    for label, row in zip(labels, rows.tolist(), strict=True):
        place, end = places[label.point.id], edge + outward * (_BEND - 14)
        width = 1 + (min(label.sections, _THICKEST) - 1) / 2
        yield Line([place, (edge, place[1]), (end - outward * 8, row), (end, row)], _PALE[label.role], width)
        yield _glyph(label.role, (end + outward * 3, row))
        at = edge + outward * _BEND, row + 4
        yield Text(at, label.text, COLOURS[label.role], 12, "start" if outward > 0 else "end", label.target)


def _glyph(role: str, at: Xy) -> Shape:
    """Arrows point the way of the signal: in from the left, and out to the right."""
    if role in ("input", "output"):
        corners = [(-4, -4.5), (4.5, 0), (-4, 4.5)]
    else:
        half = 3.5 if role == "gap junction" else 1.5
        corners = [(-half, -half), (half, -half), (half, half), (-half, half)]
    return Shape([(at[0] + x, at[1] + y) for x, y in corners], COLOURS[role])


def _heading(cell: Cell, labels: Sequence[_Label]) -> Iterator[Line | Shape | Text]:
    yield Text((_MARGIN, 36), _short(cell.name, 40), INK, 22)
    x = float(_MARGIN)
    for role in "input", "output", "gap junction":
        count = sum(label.role == role for label in labels)
        text = counted(count, role)
        yield _glyph(role, (x + 4, 54))
        yield Text((x + 14, 58), text, COLOURS[role])
        x += text_width(text) + 32
    if any(point.cell_body for point in cell.points.values()):
        yield Line([(x + 4, 54), (x + 10, 54)], BODY, 10)
        yield Text((x + 21, 58), "cell body", GREY)
    yield Text((_MARGIN, 76), "In brackets: a synapse's size in sections.", GREY, 11)


def _axis(scale: _Scale, name: str, in_nm: bool, y: float) -> Iterator[Line | Text]:
    yield Line([(scale.start, y), (scale.end, y)], GREY)
    for tick in scale.ticks(4):
        yield Line([(scale(tick), y), (scale(tick), y + 4)], GREY)
        yield Text((scale(tick), y + 16), f"{tick / 1000:g}" if in_nm else str(tick), GREY, 11, "middle")
    title = f"{name} ({'µm' if in_nm else 'pixels'})"
    yield Text(((scale.start + scale.end) / 2, y + 32), title, GREY, 11, "middle")
