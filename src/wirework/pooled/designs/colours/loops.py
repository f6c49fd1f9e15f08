"""Compiled passes over the links between pairs of cells and bins.

A pair has one link in each trial. Arrays of links are trials × pairs, so that one trial's bins stay cached;
the rows and columns of their bins are pairs × trials.
"""

from typing import Any

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.compiled import compiled, inlined
from wirework.pooled.designs.colours.bins import Ints

f32 = np.float32

_SLIGHT, _DECISIVE = 2.0, 40.0  # log odds
_UNINFORMATIVE = 1e18  # variance

EMPTY, INVISIBLE = -1, -2
"""Links that lead to no stored bin."""
RESIDUAL, DOUBT, SCORE, NOISE, CEILING = range(5)
"""A bin's ledger: count less prediction, the prediction's variance, held-out score, noise variance, and
the most log odds that the bin can give to a pair."""


@compiled("i4[:, ::1](i4[:, ::1], i4[:, ::1], i8[::1], i8[::1], i4[::1])")
def find_links(rows: Ints, columns: Ints, first_rows: Indices, starts: Indices, bin_rows: Ints) -> Ints:
    """The bin that each pair's puncta fall in."""
    links = np.empty((rows.shape[1], len(rows)), np.int32)
    for trial in range(len(links)):
        first, end = first_rows[trial], first_rows[trial + 1]
        for pair in range(links.shape[1]):
            row, column = rows[pair, trial], columns[pair, trial]
            if row < 0 or column < 0:
                links[trial, pair] = INVISIBLE
                continue
            start, stop = starts[column], starts[column + 1]
            # Rows are distinct, so the fuller a column is, the less of it is left to search.
            low = max(start, stop - (end - row))
            if stop - start < end - first:
                high = min(stop, start + row - first + 1)
                while low < high:
                    middle = (low + high) >> 1
                    if bin_rows[middle] < row:
                        low = middle + 1
                    else:
                        high = middle
                if low == stop or bin_rows[low] != row:
                    low = EMPTY
            links[trial, pair] = low
    return links


@compiled("void(i4[:, ::1], f4[::1], f4[::1], f4, f4[:, ::1])")
def enter(links: Ints, moved: Floats, widened: Floats, scatter: float, ledger: Floats) -> None:
    """Record that each pair's mean has `moved` and its variance has `widened`."""
    for trial in range(len(links)):
        for pair in range(len(moved)):
            link = links[trial, pair]
            if link >= 0:
                ledger[link, RESIDUAL] -= moved[pair]
                ledger[link, DOUBT] += widened[pair]
                ledger[link, NOISE] += scatter * moved[pair]


@inlined
def _log_ratio(excess: Any, noise: Any, puncta: Any, scatter: Any) -> Any:
    """The quasi-likelihood that a pair adds `puncta` to a bin, against its adding none.

    It is the integral of (excess − x) / (noise + scatter·x) from 0 to `puncta`.
    """
    own = scatter * puncta
    if own < 0.5 * noise:
        return puncta * (excess - f32(0.5) * puncta) / (noise + f32(0.5) * own)
    return ((excess + noise / scatter) * np.log1p(own / noise) - puncta) / scatter


@compiled("f4[::1](f4[::1], f4[::1], f4, f4)")
def log_ratios(excess: Floats, noise: Floats, puncta: float, scatter: float) -> Floats:
    ratios = np.empty_like(excess)
    for index in range(len(excess)):
        ratios[index] = _log_ratio(excess[index], noise[index], puncta, scatter)
    return ratios


@compiled(
    "f4[:, :, ::1](i4[:, ::1], i4[:, ::1], i4[:, ::1], f4[::1], f4[::1], f4[:, ::1], f4[::1], f4[::1], "
    "f4, f4, f4, f4)"
)
def set_apart(
    links: Ints, rows: Ints, columns: Ints, means: Floats, variances: Floats, ledger: Floats,
    row_strays: Floats, column_strays: Floats,
    scatter: float, clumping: float, least_noise: float, kept: float,
) -> Floats:  # fmt: skip
    """For each link: the puncta that the other pairs leave, their variance, and the bin's ceiling.

    The ceiling of an empty bin is −1.
    """
    out, undo = np.empty((3, len(links), len(means)), f32), f32(1) / kept
    for trial in range(len(links)):
        excess, noise, ceiling = out[0, trial], out[1, trial], out[2, trial]
        for pair in range(len(means)):
            link = links[trial, pair]
            if link == INVISIBLE:
                excess[pair], noise[pair], ceiling[pair] = 0, _UNINFORMATIVE, 0
            elif link == EMPTY:
                stray = row_strays[rows[pair, trial]] * column_strays[columns[pair, trial]]
                excess[pair], noise[pair], ceiling[pair] = -stray, clumping * stray + least_noise, -1
            else:
                doubt = max(ledger[link, DOUBT] - kept * variances[pair], f32(0))
                others = max(ledger[link, NOISE] - scatter * means[pair], f32(0)) + doubt + least_noise
                excess[pair] = means[pair] + (ledger[link, RESIDUAL] + doubt * ledger[link, SCORE]) * undo
                noise[pair], ceiling[pair] = others * undo * undo, ledger[link, CEILING]
    return out


@compiled("f4[:, ::1](f4[:, :, ::1], f4[::1], f4, f4, f4, f4)")
def weigh(
    apart: Floats, means: Floats, scatter: float, absence: float, lightest: float, spacing: float
) -> Floats:
    """What the links that `set_apart` describes say of each pair's puncta.

    The rows are a Gaussian's centre and precision, the log odds of a connection beyond those that the
    Gaussian gives, and the number of the pair's bins that are empty. `spacing` is the puncta of one
    synapse if weights are whole numbers, and otherwise 0.
    """
    out = np.zeros((4, len(means)), f32)
    centre, precision, ratio, empty = out[0], out[1], out[2], out[3]
    puncta = np.maximum(means, lightest)
    for _ in range(2):  # a connection's own scatter depends on its size
        centre[:], precision[:] = 0, 0
        for trial in range(apart.shape[1]):
            excess, noise = apart[0, trial], apart[1, trial]
            for pair in range(len(means)):
                weight = f32(1) / (noise[pair] + scatter * puncta[pair])
                centre[pair] += weight * excess[pair]
                precision[pair] += weight
        for pair in range(len(means)):
            centre[pair] = max(centre[pair] / precision[pair], f32(0))
            puncta[pair] = max(centre[pair], lightest)
    if spacing:
        puncta = spacing * np.rint(puncta / spacing)
    for trial in range(apart.shape[1]):
        excess, noise, ceiling = apart[0, trial], apart[1, trial], apart[2, trial]
        for pair in range(len(means)):
            part = _log_ratio(excess[pair], noise[pair], puncta[pair], scatter)
            ratio[pair] += (
                max(part, -absence * puncta[pair]) if ceiling[pair] < 0 else min(part, ceiling[pair])
            )
            empty[pair] += f32(ceiling[pair] < 0)
    for pair in range(len(means)):
        gaussian = precision[pair] * puncta[pair] * (centre[pair] - f32(0.5) * puncta[pair])
        if centre[pair] < lightest and ratio[pair] > gaussian + _SLIGHT:
            # The Gaussian must peak where the ratio was taken, or lighter weights would be raised with it.
            centre[pair], gaussian = puncta[pair], f32(0.5) * precision[pair] * puncta[pair] ** 2
        ratio[pair] = ratio[pair] - gaussian if min(ratio[pair], gaussian) < _DECISIVE else 0
    return out


@compiled("void(i4[:, ::1], i4[:, ::1], i8[::1], i8[::1], i4[::1], f4[::1], f4, f4[:, ::1], f4[:, ::1])")
def sum_scores(
    pre_groups: Ints, post_groups: Ints, first_rows: Indices, starts: Indices, rows: Ints, scores: Floats,
    if_empty: float, scratch: Floats, out: Floats,
) -> None:  # fmt: skip
    """Fill `out` (pre cells × a few post cells) with each pair's bins' scores, summed over the trials."""
    width = out.shape[1]
    scratch[:] = if_empty
    for trial in range(post_groups.shape[1]):
        for cell in range(len(post_groups)):
            column = post_groups[cell, trial]
            if column < 0:
                scratch[first_rows[trial] : first_rows[trial + 1], cell] = 0
                continue
            for link in range(starts[column], starts[column + 1]):
                scratch[rows[link], cell] = scores[link]
    out[:] = 0
    for first in range(0, pre_groups.shape[1], 32):  # a few trials' rows stay in the cache
        for cell in range(len(pre_groups)):
            sums = out[cell]
            for row in pre_groups[cell, first : first + 32]:
                if row >= 0:
                    part = scratch[row]
                    for index in range(width):
                        sums[index] += part[index]
