"""Write every output of a project into one folder."""

import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from wirework.connectome import Connectome
from wirework.errors import WireworkWarning
from wirework.formats import write_connectome, write_table
from wirework.formats.output import StrPath, new_folder
from wirework.formats.tracings.nml import nml_lines
from wirework.progress import Progress, silent
from wirework.tracing import values
from wirework.tracing.names import cell_key, is_named
from wirework.tracing.outputs import tables
from wirework.tracing.outputs.cells import Cell, Space, cells_of, pieces_of
from wirework.tracing.outputs.drawing import MOST_PNG_HEIGHT
from wirework.tracing.outputs.maps import Axis, draw_map
from wirework.tracing.outputs.nml import as_nml
from wirework.tracing.outputs.swc import CONNECTOR_COLUMNS, skeleton
from wirework.tracing.outputs.view3d import page_3d
from wirework.tracing.project import Project
from wirework.tracing.records import SYNAPSE_KINDS, Edge
from wirework.tracing.synapses import Polyads, edges_of

MOST_MATRIX_CELLS = 5_000

_REPLACED = "*_matrix.csv", "view3d.html", "skeletons/*.swc", "maps/*.svg", "maps/*.png"
_DEVICES = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?", re.IGNORECASE)


def export_project(
    project: Project,
    folder: StrPath,
    *,
    cells: Iterable[str] | None = None,
    polyads: Polyads = "whole",
    min_sections: int = 1,
    min_weight: int = 1,
    certain_only: bool = False,
    matrix_by: Literal["sections", "synapses"] = "sections",
    map_axis: Axis = "y",
    pictures: bool = True,
    force: bool = False,
    progress: Progress = silent,
) -> dict[str, int]:
    """Write the project as it is at one revision, and return how many cells, synapses and edges that was.

    `cells` keeps only those cells and their synapses. Synapses under `min_sections` are left out of
    everything but the NML, and edges under `min_weight` sections out of the edges, partners and matrices.
    """
    values.one_of("sections", "synapses")(matrix_by, "matrix_by")
    min_sections, min_weight = (
        values.whole(min_sections, "min_sections"),
        values.whole(min_weight, "min_weight"),
    )
    names = None if cells is None else [cells] if isinstance(cells, str) else list(cells)
    target = Path(folder).expanduser()
    stale = [str(path.relative_to(target)) for pattern in _REPLACED for path in target.glob(pattern)]
    with new_folder(folder, force=force, stale=stale) as output:
        progress("Reading", 0, None)
        with project.snapshot() as view:
            space, synapses, ids = Space(view.series(), view.sections()), view.synapses(), None
            if names is not None:
                keys = set(map(cell_key, names))
                synapses = [s for s in synapses if any(n and cell_key(n) in keys for n in (s.pre, *s.post))]
                ids = [piece.id for name in names for piece in pieces_of(view, name)] + [
                    s.id for s in synapses
                ]
            contins, points, links = view.contins(ids), view.points(contins=ids), view.links(contins=ids)
        synapses = [s for s in synapses if s.sections >= min_sections and (s.certain or not certain_only)]
        edges = [edge for edge in edges_of(synapses, polyads) if edge.weight >= min_weight]
        if names is not None:
            edges = [edge for edge in edges if keys & {cell_key(edge.pre), cell_key(edge.post)}]
        chosen = cells_of(contins, points, links, synapses)
        files = _file_names(chosen)
        _warn_of_scale(space)

        progress("Writing tables", 0, None)
        write_table(tables.frame(edges, Edge._fields), output / "edges.csv")
        write_table(tables.synapse_table(synapses), output / "synapses.csv")
        write_table(tables.synapses_by_cell(chosen), output / "synapses_by_cell.csv")
        write_table(tables.partner_table(edges, chosen), output / "partners.csv")
        write_table(tables.cell_table(chosen, files), output / "cells.csv")
        for kind in SYNAPSE_KINDS:
            _write_matrix(
                [edge for edge in edges if edge.type == kind], matrix_by, output / f"{kind}_matrix.csv"
            )
        with (output / "skeletons.nml").open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(nml_lines(as_nml(contins, points, links, space)))
        _write_skeletons(chosen, files, space, output, progress)
        if pictures:
            _write_maps(chosen, files, space, map_axis, output / "maps", progress)
            (output / "view3d.html").write_text(page_3d(chosen, space), encoding="utf-8")
    return {"cells": len(chosen), "synapses": len(synapses), "edges": len(edges)}


def _write_matrix(edges: Sequence[Edge], by: str, path: Path) -> None:
    wiring = Connectome.from_edges(
        (e.pre, e.post, e.weight if by == "sections" else e.synapses, e.type) for e in edges
    )
    if not edges:
        write_table(pd.DataFrame(columns=["pre\\post"]), path)
    elif len(wiring.cells) <= MOST_MATRIX_CELLS:
        write_connectome(wiring, path, matrix=True)
    else:
        _warn(f"{path.name} was left out: it would have over {MOST_MATRIX_CELLS:,} cells. Use edges.csv.")


def _write_skeletons(
    cells: Sequence[Cell], files: Sequence[str], space: Space, output: Path, progress: Progress
) -> None:
    (output / "skeletons").mkdir()
    connectors = []
    for done, (cell, file) in enumerate(zip(cells, files, strict=True)):
        progress("Writing skeletons", done, len(cells))
        text, rows = skeleton(cell, space)
        (output / "skeletons" / f"{file}.swc").write_text(text, encoding="utf-8", newline="\n")
        connectors += rows
    write_table(tables.frame(connectors, CONNECTOR_COLUMNS), output / "connectors.csv")


def _write_maps(
    cells: Sequence[Cell], files: Sequence[str], space: Space, axis: Axis, folder: Path, progress: Progress
) -> None:
    folder.mkdir()
    for done, (cell, file) in enumerate(zip(cells, files, strict=True)):
        progress("Drawing maps", done, len(cells))
        if is_named(cell.name) or cell.synapses:
            drawing = draw_map(cell, space, axis)
            (folder / f"{file}.svg").write_text(drawing.svg(), encoding="utf-8")
            if drawing.height <= MOST_PNG_HEIGHT:
                drawing.save_png(folder / f"{file}.png")
            else:
                _warn(f"The map of {cell.name} is too tall for a PNG. Open its SVG.")


def _file_names(cells: Sequence[Cell]) -> list[str]:
    """Safe on any system, and distinct even where case is ignored."""
    files: dict[str, str] = {}
    for cell in cells:
        stem = re.sub(r"[^\w.+()-]", "_", cell.name)[:50].strip(".") or "_"
        stem = f"_{stem}" if _DEVICES.fullmatch(stem) else stem
        stem = f"{stem}~{cell.pieces[0].id}" if stem.casefold() in files else stem
        files[stem.casefold()] = stem
    return list(files.values())


def _warn_of_scale(space: Space) -> None:
    if space.series and not space.in_nm:
        _warn(
            "The pixel size or section thickness is not known, so skeletons are in pixels and sections. "
            "Set both with `wirework trace scale`."
        )
    elif len({row[2:] for row in space.series}) > 1:
        _warn(f"The series differ in scale, and skeletons.nml gives only that of {space.series[0].name}.")


def _warn(message: str) -> None:
    warnings.warn(message, WireworkWarning, stacklevel=4)
