"""Tables with a row per synapse and its position."""

from pathlib import Path

import numpy as np
import pandas as pd

from wirework.errors import WireworkError
from wirework.formats.connectomes.edge_columns import edge_columns, find_edge_header
from wirework.formats.output import StrPath
from wirework.formats.tables.numbers import read_numbers
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.table import heading_key

_AXES = {axis + unit for axis in ("section", "x", "y", "z") for unit in ("", "um", "µm", "μm", "nm", "px")}


def read_positions(path: StrPath) -> pd.DataFrame:
    """`pre`, `post`, then the file's columns section, x, y and z, in the file's order."""
    for grid in read_grids(Path(path).expanduser()):
        if header := find_edge_header(grid):
            found = edge_columns(grid, *header)
            table = found.table
            axes = [column for column, name in enumerate(table.headings) if heading_key(name) in _AXES]
            if not axes or found.weight is not None:
                table.refuse("expected a row per synapse, with no weight, and some of section, x, y and z.")
            table.names([found.pre, found.post], "cell")
            values = read_numbers(table, axes, {}, "Give every synapse a position.", np.float64)
            ends = {"pre": table.column(found.pre), "post": table.column(found.post)}
            return pd.DataFrame({**ends, **dict(zip(table.check_headings(axes), values.T, strict=True))})
    raise WireworkError(f"{path} has no columns pre and post. Give a table with a row per synapse.")
