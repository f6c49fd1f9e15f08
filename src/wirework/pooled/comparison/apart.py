"""Compare two estimates that were made apart, as designs other than the plain one are.

Each posterior is taken as a spike and a Gaussian. Dividing one common prior out of their product gives the
odds that the two weights are equal. The pairs' own priors were sharper, so this errs toward no difference.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wirework.arrays import Floats, Indices
from wirework.connectome.names import match_key
from wirework.pooled.comparison.result import COLUMNS, posterior_of
from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate, values_at

_RESOLUTION = 1e-3  # relative; the sd of an exact weight
_ROUNDS = 50
_PSEUDO_EDGES = 0.5


def compare_apart(a: Estimate, b: Estimate) -> pd.DataFrame:
    pre, pre_a, pre_b = _shared(a.pre_cells, b.pre_cells)
    post, post_a, post_b = _shared(a.post_cells, b.post_cells)
    either = posterior_of(a)[2][pre_a][:, post_a] + posterior_of(b)[2][pre_b][:, post_b]
    rows, columns = (either >= LEAST_PROBABILITY).nonzero()
    first, second = _at(a, pre_a[rows], post_a[columns]), _at(b, pre_b[rows], post_b[columns])
    whole = a.whole_numbers and b.whole_numbers and a.directed
    chance, mean, variance = _difference(first, second, len(pre) * len(post), whole)
    table = pre[rows], post[columns], first[0], second[0], mean, np.sqrt(variance), chance
    return pd.DataFrame(dict(zip(COLUMNS, table, strict=True)))


def _shared(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[NDArray[np.object_], Indices, Indices]:
    place = {match_key(cell): number for number, cell in enumerate(second)}
    own = np.array([number for number, cell in enumerate(first) if match_key(cell) in place], np.intp)
    return np.array(first, object)[own], own, np.array([place[match_key(first[n])] for n in own], np.intp)


def _at(estimate: Estimate, rows: Indices, columns: Indices) -> Floats:
    return np.stack([values_at(each, rows, columns) for each in posterior_of(estimate)])


def _difference(first: Floats, second: Floats, n_pairs: int, whole: bool) -> tuple[Floats, Floats, Floats]:
    """The chance that each pair differs, and the mean and variance of its difference."""
    mean, sd, edge = np.stack([first, second], 1).astype(np.float64)
    if not mean.any():
        return np.zeros(len(first[0])), mean[0], mean[0]
    edge = edge.clip(1e-9, 1 - 1e-9)
    size = mean / edge
    doubt = np.maximum((sd**2 + mean**2) / edge - size**2, 0) + (_RESOLUTION * size) ** 2 + 1e-30
    logs = np.log(np.abs(size) + 1e-30)
    centre = np.average(logs, weights=edge * (size != 0))
    width = np.sqrt(np.average((logs - centre) ** 2, weights=edge * (size != 0)) + 0.1)
    common = np.abs(np.sum(size / doubt, 0) / np.sum(1 / doubt, 0)) + 1e-30
    # Student's tails, or a weight far larger than usual would seem equal to any other such.
    usual = 0.37 * (1 + ((np.log(common) - centre) / width) ** 2 / 3) ** -2 / (common * width)
    blur = doubt.sum(0) + whole / (2 * np.pi)
    overlap = np.exp(-0.5 * (size[0] - size[1]) ** 2 / blur) / np.sqrt(2 * np.pi * blur)
    constant = (
        np.ptp(size[edge > 0.5]) < 1e-9 if (edge > 0.5).any() else False
    )  # a tracer's weights are all 1
    agree = 1.0 if constant else overlap / usual

    density = float(np.clip(edge.sum() / 2 / n_pairs, 1e-9, 0.99))
    for_a, for_b = edge / (1 - edge) * (1 - density) / density
    odds = (
        density
        / (1 - density)
        * np.stack([for_a * for_b * agree, for_a, for_b, for_a * for_b * (not constant)])
    )
    shares = np.array([0.97, 0.01, 0.01, 0.01])
    for _ in range(_ROUNDS):
        counts = shares * (odds @ (1 / (1 + shares @ odds))) + _PSEUDO_EDGES + np.array([10, 0, 0, 0])
        shares = counts / counts.sum()
    _, lost, gained, resized = shares[:, None] * odds / (1 + shares @ odds)
    gap = size[1] - size[0]
    change = gained * size[1] - lost * size[0] + resized * gap
    squares = size**2 + doubt
    square = gained * squares[1] + lost * squares[0] + resized * (gap**2 + doubt.sum(0))
    unequal = 1 - np.minimum(overlap, 1) if whole else 1.0
    return lost + gained + resized * unequal, change, np.maximum(square - change**2, 0)
