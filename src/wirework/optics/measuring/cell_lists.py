"""The cells that an experiment is restricted to."""

import difflib
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wirework.arrays import Indices
from wirework.connectome import Connectome
from wirework.connectome.names import match_key
from wirework.errors import WireworkError
from wirework.formats import read_connectome
from wirework.formats.output import StrPath
from wirework.formats.tables.writing import TABLE_SUFFIXES

Cells = Sequence[str] | Connectome | StrPath
"""Their names, in a list or with commas between; or a connectome, or its file."""


def places_in(known: Sequence[str], cells: Cells | None) -> Indices:
    """Where each of the `cells` is among the atlas's. Without any, all of those."""
    if cells is None:
        return np.arange(len(known))
    places, names = {match_key(cell): place for place, cell in enumerate(known)}, _names(cells)
    if not names:
        raise WireworkError("--cells names no cell. Give their names with commas between, or leave it out.")
    if unknown := [name for name in names if match_key(name) not in places]:
        near = difflib.get_close_matches(match_key(unknown[0]), places, 1)
        hint = f" Did you mean {known[places[near[0]]]}?" if near else ""
        more = f", nor {len(unknown) - 1:,} more of --cells" if len(unknown) > 1 else ""
        raise WireworkError(
            f"The atlas has no cell {unknown[0]!r}{more}.{hint} Give only cells that its tables name."
        )
    return np.array(list(dict.fromkeys(places[match_key(name)] for name in names)))


def _names(cells: Cells) -> Sequence[str]:
    if isinstance(cells, os.PathLike):
        cells = read_connectome(cells)
    elif isinstance(cells, str):
        is_file = cells.lower().endswith(TABLE_SUFFIXES) or ("," not in cells and Path(cells).is_file())
        cells = read_connectome(cells) if is_file else [name.strip() for name in cells.split(",")]
    return cells.cells if isinstance(cells, Connectome) else [str(name) for name in cells if name != ""]
