"""The cells and synapses in 3D, in one page that needs no network."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from wirework.tracing.names import in_natural_order
from wirework.tracing.outputs.cells import Cell, Position, Space, read_cells
from wirework.tracing.outputs.maps import COLOURS
from wirework.tracing.project import Project
from wirework.tracing.trees import paths

MOST_VERTICES = 150_000
MOST_CELLS = 400

_PALETTE = "#0072b2", "#e69f00", "#cc79a7", "#56b4e9", "#332288", "#999933", "#882255", "#44aa99", "#5b6672"
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Cells in 3D</title>
<link rel="icon" href="data:,">
<style>body {{ margin: 0; }}</style>
</head>
<body>{}</body>
</html>
"""


def view_3d(project: Project, cells: Iterable[str] | None = None) -> str:
    """These cells, or all, as a page of HTML."""
    with project.snapshot() as view:
        return page_3d(read_cells(view, cells), Space(view.series(), view.sections()))


def page_3d(cells: Sequence[Cell], space: Space) -> str:
    from plotly.io import to_html

    settings = {"displaylogo": False, "responsive": True}
    plot = to_html(
        figure_3d(cells, space),
        settings,
        full_html=False,
        validate=False,
        div_id="view",
        default_height="100vh",
    )
    return _PAGE.format(plot)


def figure_3d(cells: Sequence[Cell], space: Space) -> dict[str, Any]:
    """A Plotly figure. Each vertex has the id of its point as `customdata`."""
    stride = math.ceil(sum(len(cell.points) for cell in cells) / MOST_VERTICES) or 1
    largest = {cell.name for cell in sorted(cells, key=lambda cell: -len(cell.points))[:MOST_CELLS]}
    cells = sorted(cells, key=lambda cell: in_natural_order(cell.name))
    groups = [(cell.name, [cell]) for cell in cells if cell.name in largest]
    if others := [cell for cell in cells if cell.name not in largest]:
        groups.append((f"{len(others):,} smaller cells", others))
    traces = _synapses(cells, space)
    for number, (name, members) in enumerate(groups):
        traces += _skeletons(name, members, space, stride, _PALETTE[number % len(_PALETTE)])
    titles = ("x (µm)", "y (µm)", "z (µm)") if space.in_nm else ("x (pixels)", "y (pixels)", "section")
    scene: dict[str, Any] = {
        f"{axis}axis": {"title": {"text": text}} for axis, text in zip("xyz", titles, strict=True)
    }
    scene |= {
        "aspectmode": "manual",
        "aspectratio": _proportions(traces) if space.in_nm else {"x": 1, "y": 1, "z": 1.6},
        # Sections run from left to right, and the top of the images is up.
        "camera": {"eye": {"x": 2.3, "y": -0.8, "z": -0.7}, "up": {"x": 0, "y": -1, "z": 0}},
        "dragmode": "orbit",
    }
    legend = {"title": {"text": "Click to hide;<br>double-click to see alone"}, "tracegroupgap": 0}
    layout = {"scene": scene, "legend": legend | {"itemsizing": "constant"}, "showlegend": True}
    style = {"margin": {"l": 0, "r": 0, "t": 40, "b": 0}, "font": {"family": "system-ui, sans-serif"}}
    return {"data": traces, "layout": layout | style}


def _proportions(traces: Sequence[dict[str, Any]]) -> dict[str, float]:
    """True to scale and within the window, which Plotly's own is not. A thin side is widened to be seen."""
    along = {axis: [v for trace in traces for v in trace[axis] if v is not None] or [0] for axis in "xyz"}
    extents = {axis: max(values) - min(values) for axis, values in along.items()}
    longest = max(extents.values()) or 1
    diagonal = math.hypot(*(extent / longest for extent in extents.values())) or 1
    return {axis: max(2.2 * extent / longest / diagonal, 0.1) for axis, extent in extents.items()}


def _skeletons(
    name: str, cells: Sequence[Cell], space: Space, stride: int, colour: str
) -> list[dict[str, Any]]:
    line: list[tuple[int, Position] | None] = []
    dots, sizes = [], []
    for cell in cells:
        runs = paths(cell.points, cell.links)
        forks = {run[0] for run in runs} | {run[-1] for run in runs}
        for run in runs:
            kept = [point for place, point in enumerate(run) if place % stride == 0 or point in forks]
            line += [*((point, space.position(cell.points[point])) for point in kept), None]
        linked = {end for link in cell.links for end in link[:2]}
        for point in cell.points.values():
            if point.cell_body or point.id not in linked:
                dots.append((point.id, space.position(point)))
                sizes.append(14 if point.cell_body else 5)
    label = _plain(name)
    shared = {"name": label, "legendgroup": label, "hoverinfo": "text", "hovertext": label}
    traces = [_trace(line, space) | shared | {"mode": "lines", "line": {"color": colour, "width": 4}}]
    if dots:
        marker = {"color": colour, "size": sizes, "line": {"width": 0}}
        traces.append(
            _trace(dots, space) | shared | {"mode": "markers", "marker": marker, "showlegend": False}
        )
    return traces


def _synapses(cells: Sequence[Cell], space: Space) -> list[dict[str, Any]]:
    synapses = {synapse.id: synapse for cell in cells for synapse in cell.synapses}.values()
    traces = []
    for kind, name, sign, symbol, colour in (
        ("chemical", "Chemical synapses", "→", "circle", COLOURS["input"]),
        ("electrical", "Gap junctions", "–", "square", COLOURS["gap junction"]),
    ):
        if chosen := [synapse for synapse in synapses if synapse.type == kind]:
            texts = [
                _plain(f"{s.pre or '?'} {sign} {', '.join(s.post) or '?'} ({s.sections})") for s in chosen
            ]
            scale = 1 if len(synapses) < 1000 else 0.4
            sizes = [round(scale * (5 + 3 * math.sqrt(min(s.sections, 25))), 1) for s in chosen]
            marker = {"color": colour, "symbol": symbol, "size": sizes, "line": {"width": 0}}
            trace = _trace([(s.middle.id, space.position(s.middle)) for s in chosen], space)
            traces.append(
                trace
                | {"name": name, "mode": "markers", "marker": marker, "hoverinfo": "text", "hovertext": texts}
            )
    return traces


def _trace(vertices: Sequence[tuple[int, Position] | None], space: Space) -> dict[str, Any]:
    unit = 1000 if space.in_nm else 1
    trace = {axis: [v and round(v[1][n] / unit, 3) for v in vertices] for n, axis in enumerate("xyz")}
    return {"type": "scatter3d", **trace, "customdata": [vertex and vertex[0] for vertex in vertices]}


def _plain(text: str) -> str:
    return escape(text, quote=False)  # Plotly reads tags in its labels
