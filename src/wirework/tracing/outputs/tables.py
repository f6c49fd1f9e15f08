"""The lists of synapses, partners and cells."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from wirework.tracing.names import cell_key
from wirework.tracing.outputs.cells import Cell
from wirework.tracing.records import Edge, Synapse

_ROLES = "gap junction", "output", "input"


def frame(rows: Iterable[Sequence[Any]], columns: str | Sequence[str]) -> pd.DataFrame:
    """Whole numbers stay whole beside a blank."""
    names = columns.split() if isinstance(columns, str) else list(columns)
    return pd.DataFrame(list(rows), columns=names, dtype=object)


def synapse_table(synapses: Iterable[Synapse]) -> pd.DataFrame:
    return frame(
        (
            (
                synapse.type,
                synapse.pre,
                _joined(synapse.post),
                synapse.sections,
                _joined(mark.id for mark in synapse.marks),
                synapse.middle.id,
                synapse.id,
                round(synapse.marks[0].z),
                round(synapse.marks[-1].z),
                _joined(synapse.sections_per_post),
                synapse.middle.x,
                synapse.middle.y,
                "certain" if synapse.certain else "uncertain",
            )
            for synapse in synapses
        ),
        "type pre post sections members mid contin first_section last_section sections_per_post "
        "x y certainty",
    )


def synapses_by_cell(cells: Iterable[Cell]) -> pd.DataFrame:
    """Each cell's gap junctions, outputs and inputs, the largest first."""
    rows = []
    for cell in cells:
        key, own = cell_key(cell.name), []
        for synapse in cell.synapses:
            is_pre = synapse.pre is not None and cell_key(synapse.pre) == key
            is_post = any(cell_key(name) == key for name in synapse.post)
            roles = [0] if synapse.type == "electrical" else [1] * is_pre + [2] * is_post
            ends = synapse.pre, _joined(synapse.post)
            ends = (cell.name, synapse.pre or "") if roles == [0] and not is_pre else ends
            own += [(role, -synapse.sections, synapse.id, *ends, round(synapse.middle.z)) for role in roles]
        rows += [
            (cell.name, _ROLES[role], pre, post, -size, number, section)
            for role, size, number, pre, post, section in sorted(own, key=lambda row: row[:3])
        ]
    return frame(rows, "cell role pre post sections contin section")


def partner_table(edges: Iterable[Edge], cells: Iterable[Cell]) -> pd.DataFrame:
    """The same, summed by partner."""
    names = {cell_key(cell.name): cell.name for cell in cells}
    rows = []
    for edge in edges:
        roles = (0, 0) if edge.type == "electrical" else (1, 2)
        for role, cell, partner in {(roles[0], edge.pre, edge.post), (roles[1], edge.post, edge.pre)}:
            if (key := cell_key(cell)) in names:
                rows.append((key, role, -edge.weight, partner, edge.synapses))
    return frame(
        (
            (names[key], _ROLES[role], partner, count, -size)
            for key, role, size, partner, count in sorted(rows)
        ),
        "cell role partner synapses sections",
    )


def cell_table(cells: Sequence[Cell], files: Sequence[str]) -> pd.DataFrame:
    rows = []
    for cell, file in zip(cells, files, strict=True):
        points = [point for point in cell.points.values() if point.kind == "cell"]
        rows.append(
            (
                cell.name,
                next(filter(None, (piece.type for piece in cell.pieces)), None),
                _joined(piece.id for piece in cell.pieces),
                len(points),
                sum(point.reviewed for point in points),
                round(min(point.z for point in points)),
                round(max(point.z for point in points)),
                "yes" if any(point.cell_body for point in points) else "no",
                len(cell.synapses),
                "; ".join(dict.fromkeys(piece.remark for piece in cell.pieces if piece.remark)),
                file,
            )
        )
    columns = "cell type contins points reviewed first_section last_section cell_body synapses remark file"
    return frame(rows, columns)


def _joined(items: Iterable[object]) -> str:
    return ",".join(map(str, items))
