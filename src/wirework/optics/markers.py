"""Tables of synapses and the markers that they carry, and the errors of one against another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree

from wirework.arrays import Floats, Indices, Mask
from wirework.errors import WireworkError
from wirework.optics.instruments import Resolution, instrument_of

POSITION = ["z_um", "y_um", "x_um"]
HAS = "has_"


@dataclass(frozen=True)
class MarkerErrors:
    """Each count is of markers: a missed synapse that carries three adds three to `missed`."""

    wrong: int
    missed: int
    invented: int
    per_synapse_and_marker: float
    per_marker_carried: float
    """The stricter rate, which gives no credit for markers that are rightly absent."""


def marker_columns(names: Sequence[str], carried: Mask, pre: int, post: int) -> dict[str, Indices]:
    """The codes, if the first `pre` markers and the next `post` make any, then a column for each marker."""
    sides = {"pre_code": carried[:, :pre], "post_code": carried[:, pre : pre + post]} if pre and post else {}
    codes = {side: bits @ (1 << np.arange(bits.shape[1])) for side, bits in sides.items()}
    return codes | {HAS + name: column.astype(np.intp) for name, column in zip(names, carried.T, strict=True)}


def count_errors(found: pd.DataFrame, truth: pd.DataFrame, instrument: Resolution) -> MarkerErrors:
    """Match found to true synapses one to one, within one width of the point spread, and compare markers.

    A wrong marker is one error, and a missed or invented synapse is one for each marker that it carries.
    """
    columns = [str(column) for column in truth if str(column).startswith(HAS)]
    if lacking := [column for column in (*POSITION, *columns) if column not in found or column not in truth]:
        raise WireworkError(
            f"Both tables need the column {lacking[0]}. Compare a decoding with its own truth."
        )
    if not columns or truth.empty:
        raise WireworkError("The truth has no markers to compare. Give the truth of a simulation.")
    widths = instrument_of(instrument).widths_um
    ours, theirs = (table[columns].to_numpy(bool) for table in (found, truth))
    visible = theirs.any(axis=1)
    rows, true_rows = match(
        found[POSITION].to_numpy(float) / widths, truth[POSITION].to_numpy(float)[visible] / widths
    )
    seen, real = ours[rows], theirs[visible][true_rows]
    wrong, missed, invented = (seen != real).sum(), theirs.sum() - real.sum(), ours.sum() - seen.sum()
    total = float(wrong + missed + invented)
    return MarkerErrors(
        int(wrong), int(missed), int(invented), total / theirs.size, total / max(int(theirs.sum()), 1)
    )


def match(first: Floats, second: Floats) -> tuple[Indices, Indices]:
    """As many pairs of rows less than 1 apart as can be, and of those the nearest."""
    if not len(first):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    links = KDTree(first).sparse_distance_matrix(KDTree(second), 1.0, output_type="ndarray")
    near = sparse.coo_array((1 + links["v"], (links["i"], links["j"])), shape=(len(first), len(second)))
    alone = sparse.eye_array(len(first)) * (2.0 + len(first))
    rows, columns = min_weight_full_bipartite_matching(sparse.hstack([near, alone], format="csr"))
    return rows[columns < len(second)].astype(np.intp), columns[columns < len(second)].astype(np.intp)
