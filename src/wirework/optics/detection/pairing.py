"""Pair pre and post puncta one to one, and count the pairs that chance would give."""

import math

import numpy as np
from scipy.spatial import KDTree

from wirework.formats.stacks.stack import Stack
from wirework.pooled.arrays import Floats, Indices

REACH_UM = 0.4
"""From the middle of a bouton, across the cleft, to the middle of its postsynaptic density."""

_SHIFTS = 8
_SHIFT_REACHES = 4  # far enough to part true partners, and near enough to stay in the same tissue
_MOST_SHIFTED = 1_000_000  # puncta in all; beyond that one shift is exact enough


def pairing_reach(stack: Stack, max_distance_um: float | None = None) -> Floats:
    """Along z, y and x. Coarse voxels widen it, as they blur positions."""
    voxel = np.array(stack.voxel_size_um)
    lateral = max(REACH_UM, 1.5 * voxel[1:].max()) if max_distance_um is None else max_distance_um
    return np.array([max(lateral, 1.5 * voxel[0]), lateral, lateral])


def pair_up(pre: Floats, post: Floats) -> tuple[Indices, Indices]:
    """The rows that pair, nearest first. Positions are in units of the greatest distance allowed."""
    links = KDTree(pre).sparse_distance_matrix(KDTree(post), 1.0, output_type="ndarray")
    links = links[np.lexsort((links["j"], links["i"], links["v"].round(6)))]
    first, second = links["i"], links["j"]
    chosen = [np.empty((2, 0), np.intp)]
    while len(first):
        # A link that is the shortest left for both its ends would be taken before any rival.
        best = np.intersect1d(np.unique(first, return_index=True)[1], np.unique(second, return_index=True)[1])
        chosen.append(np.stack([first[best], second[best]]))
        free = ~(np.isin(first, first[best]) | np.isin(second, second[best]))
        first, second = first[free], second[free]
    pairs = np.concatenate(chosen, axis=1)
    first, second = pairs[:, np.argsort(pairs[1])]
    return first, second


def chance_pairs(pre: Floats, post: Floats, extent: Floats) -> float:
    """The mean number of pairs when `pre` is moved sideways, wrapping round a field of this `extent`."""
    shifts = int(np.clip(_MOST_SHIFTED // max(len(pre), 1), 1, _SHIFTS))
    counts = []
    for angle in (np.arange(shifts) + 0.5) * 2 * math.pi / shifts:
        step = np.minimum(_SHIFT_REACHES, extent[1:] / 2) * [math.sin(angle), math.cos(angle)]
        moved = np.column_stack([pre[:, 0], (pre[:, 1:] + step) % extent[1:]])
        counts.append(len(pair_up(moved, post)[0]))
    return float(np.mean(counts))
