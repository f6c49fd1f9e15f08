"""Tables of knowledge as arrays that may predict the weights. None depends on the table's unit."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from wirework.arrays import Floats, Mask
from wirework.pooled.model.kinship import Kinship


def of_values(
    values: Floats, reverse: Floats, known: tuple[Mask, Mask], pre: Sequence[str], post: Sequence[str]
) -> tuple[Floats, ...]:
    """Another animal's weights, or any value per pair; `reverse` holds those from post to pre.

    One animal is a noisy guide, so the values of a pair's relatives, and its cells' totals, count too.
    """
    covered = np.outer(*known)
    sizes = np.abs(np.r_[values[values != 0], reverse[reverse != 0]])
    if not len(sizes):
        return ()
    heft, back = (np.sign(x) * np.log1p(np.abs(x) / np.median(sizes)) for x in (values, reverse))
    found = [heft, heft**2, values != 0, back, covered]
    found += [np.log1p(np.abs(heft).sum(axis, keepdims=True)) * covered for axis in (0, 1)]
    for of_pre, of_post in Kinship.from_names(pre, post).relatives:
        by_pre = of_pre @ heft
        found += [by_pre + (of_post @ heft.T).T, (of_post @ by_pre.T).T]
    return _distinct(found)


def of_positions(pre: Floats, post: Floats, known: tuple[Mask, Mask]) -> tuple[Floats, ...]:
    """Curves of distance that can add up to any smooth fall with it."""
    covered = np.outer(*known)
    distance = cdist(pre, post)
    apart = distance[covered & (distance > 0)]
    if not len(apart):
        return ()
    scales = np.quantile(apart, [0.02, 0.15, 0.6])
    found = [np.log1p(distance / scales[0]), *(np.exp(-distance / scale) for scale in scales)]
    return _distinct([*(np.where(covered, each, each[covered].mean()) for each in found), covered])


def _distinct(arrays: Sequence[Floats | Mask]) -> tuple[Floats, ...]:
    kept: list[Floats] = []
    for each in (np.asarray(each, np.float32) for each in arrays):
        if each.min() < each.max() and not any(np.array_equal(each, other) for other in kept):
            kept.append(each)
    return tuple(kept)
