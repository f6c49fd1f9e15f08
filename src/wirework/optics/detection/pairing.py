"""Pair pre and post puncta one to one, and count the pairs that chance would give."""

import math

import numpy as np
from scipy.spatial import KDTree

from wirework.arrays import Floats, Indices, Mask
from wirework.formats.stacks.stack import Stack

REACH_UM = 0.4
"""From the middle of a bouton, across the cleft, to the middle of its postsynaptic density."""

_SHIFTS = 8
_SHIFT_REACHES = 4  # far enough to part true partners, and near enough to stay in the same tissue
_MOST_SHIFTED = 10_000  # puncta in all; that many give the count to a few per cent


def pairing_reach(stack: Stack, max_distance_um: float | None = None) -> Floats:
    """Along z, y and x. Coarse voxels widen it, as they blur positions."""
    voxel = np.array(stack.voxel_size_um)
    lateral = max(REACH_UM, 1.5 * voxel[1:].max()) if max_distance_um is None else max_distance_um
    return np.array([max(lateral, 1.5 * voxel[0]), lateral, lateral])


def pair_up(pre: Floats, post: Floats) -> tuple[Indices, Indices]:
    """The rows that pair, nearest first. Positions are in units of the greatest distance allowed."""
    links = _tree(pre).sparse_distance_matrix(_tree(post), 1.0, output_type="ndarray")
    links = links[np.lexsort((links["j"], links["i"], links["v"].round(6)))]
    first, second = links["i"].copy(), links["j"].copy()
    del links
    chosen = [np.empty((2, 0), np.intp)]
    while len(first):
        # A link that is the shortest left for both its ends would be taken before any rival.
        best = _is_first(first, len(pre)) & _is_first(second, len(post))
        chosen.append(np.stack([first[best], second[best]]))
        free = ~(np.isin(first, first[best], kind="table") | np.isin(second, second[best], kind="table"))
        first, second = first[free], second[free]
    pairs = np.concatenate(chosen, axis=1)
    first, second = pairs[:, np.argsort(pairs[1])]
    return first, second


def _is_first(ends: Indices, count: int) -> Mask:
    links, earliest = np.arange(len(ends)), np.full(count, len(ends))
    np.minimum.at(earliest, ends, links)
    return np.asarray(earliest[ends] == links)


def _tree(points: Floats) -> KDTree:
    return KDTree(points, leafsize=16, balanced_tree=False)


def chance_pairs(pre: Floats, post: Floats, extent: Floats) -> float:
    """The mean number of pairs when `pre` is moved sideways, wrapping round a field of this `extent`."""
    shifts = int(np.clip(_MOST_SHIFTED // max(len(pre), 1), 1, _SHIFTS))
    counts = []
    for angle in (np.arange(shifts) + 0.5) * 2 * math.pi / shifts:
        step = np.minimum(_SHIFT_REACHES, extent[1:] / 2) * [math.sin(angle), math.cos(angle)]
        moved = np.column_stack([pre[:, 0], (pre[:, 1:] + step) % extent[1:]])
        counts.append(len(pair_up(moved, post)[0]))
    return float(np.mean(counts))
