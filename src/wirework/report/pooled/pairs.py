"""Weights packed for the page's matrix and table, which `static/pairs.js` unpacks."""

import base64
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from wirework.arrays import Mask
from wirework.pooled.model.estimate import PerPair, values_at
from wirework.report.page import Section

MOST_PAIRS = 250_000  # keeps the page under about 10 MB
MOST_PLACES = 2**32
"""The page numbers the squares of the matrix in 32 bits."""


def pack_pairs(
    pre_cells: Sequence[str], post_cells: Sequence[str], listed: Mask, columns: Mapping[str, PerPair]
) -> dict[str, object]:
    """The `listed` pairs' values in each of `columns`, which may be sparse; strongest `weight` first."""
    pre, post = listed.nonzero()
    places = pre.astype(np.int64) * len(post_cells) + post
    strength = np.abs(values_at(columns["weight"], pre, post))
    order = np.argsort(-strength, kind="stable")
    if len(places) > MOST_PAIRS and "truth" in columns:
        # A true connection that was missed must not be the first to go.
        kept = np.lexsort((-strength, values_at(columns["truth"], pre, post) == 0))[:MOST_PAIRS]
        order = order[np.isin(order, kept)]
    places, pre, post = (values[order[:MOST_PAIRS]] for values in (places, pre, post))
    return {
        "preCells": list(pre_cells),
        "postCells": list(post_cells),
        "places": _packed(places, "<u4"),
        "columns": {name: _packed(values_at(values, pre, post), "<f4") for name, values in columns.items()},
    }


def pair_sections(listed: Mask, columns: Mapping[str, PerPair], *, directed: bool) -> list[Section]:
    """The matrix and the table of the same pairs."""
    content = {
        "shape": listed.shape,
        "listed": int(listed.sum()),
        "most": MOST_PAIRS,
        "columns": list(columns),
        "directed": directed,
    }
    return [
        Section("matrix", "Matrix", "pooled/matrix.html", content, ("pairs.js", "colours.js", "matrix.js")),
        Section(
            "connections", "Connections", "pooled/connections.html", content, ("pairs.js", "connections.js")
        ),
    ]


def _packed(values: ArrayLike, dtype: str) -> str:
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode("ascii")
