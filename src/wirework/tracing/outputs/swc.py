"""A cell as SWC, and its synapses as the connector table of navis."""

from typing import Any

from wirework.formats.tracings import swc
from wirework.tracing.outputs.cells import Cell, Space, contacts
from wirework.tracing.trees import spanning_trees

CONNECTOR_COLUMNS = "cell connector_id node_id type x y z synapse_type sections"

# navis counts only 0 and 1 as chemical, and CATMAID calls both sides of a gap junction 2.
_CONNECTOR_TYPES = {"pre": 0, "post": 1}
_GAP_JUNCTION = 2


def skeleton(cell: Cell, space: Space) -> tuple[str, list[tuple[Any, ...]]]:
    """The file's text and the cell's connectors. A piece is rooted in its cell body, and loops are opened."""
    roots = sorted(cell.points.values(), key=lambda point: (not point.cell_body, point.z, point.id))
    trees = spanning_trees((point.id for point in roots), cell.links)
    parents = {point: parent for tree in trees for point, parent in tree.items()}
    numbers = {point: number for number, point in enumerate(parents, 1)}

    connectors = []
    types: dict[int, int] = {}
    for synapse in cell.synapses:
        for side, points in contacts(cell, synapse).items():
            kind = _CONNECTOR_TYPES[side] if synapse.type == "chemical" else _GAP_JUNCTION
            for point in points:
                where = space.position(synapse.middle)
                connectors.append(
                    (cell.name, synapse.id, numbers[point.id], kind, *where, synapse.type, synapse.sections)
                )
                if synapse.type == "chemical":
                    types[point.id] = (
                        swc.PRESYNAPTIC if side == "pre" else types.get(point.id, swc.POSTSYNAPTIC)
                    )

    nodes = []
    for number, parent in parents.items():
        point = cell.points[number]
        kind = swc.SOMA if point.cell_body else types.get(number, point.swc_type or 0)
        above = -1 if parent is None else numbers[parent]
        nodes.append(swc.SwcNode(numbers[number], kind, *space.position(point), space.radius(point), above))
    meta: dict[str, object] = {"id": cell.name, "name": cell.name}
    if space.in_nm:
        first = space.series[0]
        meta |= {
            "units": "1 nanometer",
            "pixel_size_nm": first.pixel_size_nm,
            "thickness_nm": first.thickness_nm,
        }
    return swc.swc_text(nodes, meta), connectors
