"""Find the few cells in each voxel, and what its trials say of every cell given those few.

A voxel is a small regression, so cells are added, dropped and exchanged by rank-one updates for as
long as the posterior gains. Throughout, with C the covariance of the voxel's signal y under the
cells now held, `sharp[i]` is aᵢᵀ C⁻¹ aᵢ and `pull[i]` is aᵢᵀ C⁻¹ y for the labels aᵢ of cell i.
"""

import math

import numpy as np
from numpy.typing import NDArray

from wirework.arrays import Floats, Indices, Mask
from wirework.compiled import compiled, inlined

_MOVES_PER_PLACE = 4
_BEYOND_DOUBT = 150.0  # z² at which no prior would matter
_MARGIN = 0.1  # log gain that a move must bring, so that ties do not cycle
_RESOLVED = 1e-10  # of a cell's precision alone: any less that is left of it is rounding error

_Links = tuple[Indices, Indices, Floats]
_Held = tuple[NDArray[np.int64], Floats, Floats, Floats]
"""The cells held, their mean weights, their covariance, and each label column's regression on theirs."""


@inlined
def _log_gain(value: float, precision: float, slab: Floats) -> float:
    """The log Bayes factor for a cell's presence."""
    surprise = value * value * precision
    if value <= 0:
        return -1e9
    if surprise > _BEYOND_DOUBT:
        return surprise / 2 - 5  # about what the sum below would take off
    total = 1e-8  # lets in a clear weight that the slab has yet to learn of
    for rung in range(len(slab)):
        kept = 1 / (1 + precision * slab[rung, 1])
        total += math.sqrt(kept) * math.exp(
            slab[rung, 3] - precision * kept * (value - slab[rung, 0]) ** 2 / 2
        )
    return surprise / 2 + math.log(total)


@inlined
def _add(
    cell: int, n: int, held: _Held, sharp: Floats, pull: Floats, ridge: float,
    by_cell: _Links, by_trial: _Links, trust: Floats,
) -> None:  # fmt: skip
    cells, mean, covariance, regression = held
    fresh, overlap = regression[n], covariance[n]
    fresh[:] = 0
    for link in range(by_cell[0][cell], by_cell[0][cell + 1]):
        trial = by_cell[1][link]
        scale = trust[trial] * by_cell[2][link]
        for other in range(by_trial[0][trial], by_trial[0][trial + 1]):
            fresh[by_trial[1][other]] += scale * by_trial[2][other]
    for a in range(n):
        overlap[a] = fresh[cells[a]]
    for a in range(n):
        row, scale = regression[a], overlap[a]
        for i in range(len(fresh)):
            fresh[i] -= scale * row[i]
    variance = 1 / (max(sharp[cell], 0.0) + ridge)
    weight = pull[cell] * variance
    for i in range(len(fresh)):
        sharp[i] -= fresh[i] * fresh[i] * variance
        pull[i] -= fresh[i] * weight
        fresh[i] *= variance
    for a in range(n):
        overlap[a] = -regression[a, cell] * variance
    for a in range(n):
        row, scale = regression[a], regression[a, cell]
        mean[a] -= scale * weight
        covariance[a, n] = overlap[a]
        for b in range(n):
            covariance[a, b] -= scale * overlap[b]
        for i in range(len(fresh)):
            row[i] -= scale * fresh[i]
    cells[n], mean[n], covariance[n, n] = cell, weight, variance


@inlined
def _drop(place: int, n: int, held: _Held, sharp: Floats, pull: Floats) -> None:
    cells, mean, covariance, regression = held
    gone, precision, last = regression[place], 1 / covariance[place, place], n - 1
    for i in range(len(gone)):
        sharp[i] += gone[i] * gone[i] * precision
        pull[i] += gone[i] * mean[place] * precision
    for a in range(n):
        if a != place:
            row, scale = regression[a], covariance[a, place] * precision
            mean[a] -= scale * mean[place]
            for b in range(n):
                covariance[a, b] -= scale * covariance[place, b]
            for i in range(len(gone)):
                row[i] -= scale * gone[i]
    cells[place], mean[place] = cells[last], mean[last]
    for i in range(len(gone)):
        gone[i] = regression[last, i]
    for b in range(n):
        covariance[place, b] = covariance[last, b]
    for a in range(n):
        covariance[a, place] = covariance[a, last]


@inlined
def _alone(place: int, held: _Held, ridge: float) -> tuple[float, float]:
    """The value and precision of a held cell's weight, with its stand-in prior divided out."""
    variance = held[2][place, place]
    precision = max(1 / variance - ridge, 1e-6 * ridge)
    return held[1][place] / (variance * precision), precision


@inlined
def _best_entrant(
    through: Floats, freed: float, weight: float, sharp: Floats, pull: Floats, least: Floats,
    odds: Floats, present: Mask, slab: Floats,
) -> tuple[int, float]:  # fmt: skip
    """The absent cell that would gain most, and its gain, were a held cell of precision `freed` to leave."""
    best, score, value, precision = -1, -1e9, 0.0, 0.0
    for i in range(len(odds)):
        own_pull = pull[i] + through[i] * weight * freed
        own_sharp = sharp[i] + through[i] * through[i] * freed
        beats = own_pull * max(own_pull, 0.0) > 2 * own_sharp * max(score - odds[i], 0.0)
        if beats and own_sharp > least[i] and not present[i]:
            best, value, precision = i, own_pull / own_sharp, own_sharp
            score = own_pull * value / 2 + odds[i]
    return best, (_log_gain(value, precision, slab) + odds[best] if best >= 0 else -1e9)


@compiled(
    "void(Tuple((i8[::1], i8[::1], f8[::1])), Tuple((i8[::1], i8[::1], f8[::1])), f8[:, ::1], f8[:, ::1], "
    "f4[:, ::1], f4[:, ::1], i8, b1[:, ::1], f4[:, :, ::1], f8[:, :, ::1], f8[::1], i8, i8)"
)
def search(
    by_cell: _Links, by_trial: _Links, signal: Floats, trust: Floats, log_odds: Floats, slab: Floats,
    most: int, present: Mask, evidence: Floats, fit: Floats, background: Floats, start: int, stop: int,
) -> None:  # fmt: skip
    """Update the last four arrays for the voxels from `start` to `stop`, which are their rows.

    The labels come as sparse columns and as sparse rows, with a last column of ones for the background.
    `trust` is 1 / noise variance, `slab` is `Slab.components`, and at most `most` cells are held.
    `present` is where the search begins and ends. `evidence` gets the values and precisions of the
    weights, and `fit` the fitted signal and each trial's leverage on its own fit.
    """
    n_cells, n_trials = log_odds.shape[1], signal.shape[1]
    cells, mean, covariance = np.empty(most + 1, np.int64), np.empty(most + 1), np.empty((most + 1, most + 1))
    regression = np.zeros((most + 1, n_cells + 1))
    held = cells, mean, covariance, regression
    sharp, pull, least = np.empty(n_cells + 1), np.empty(n_cells + 1), np.empty(n_cells + 1)
    labels, lit = np.empty((n_trials, most + 1)), np.empty(most + 1, np.int64)
    worth = np.zeros(most + 1)  # place 0 is the background's, and stands for nobody leaving
    for voxel in range(start, stop):
        y, w, odds, here = signal[voxel], trust[voxel], log_odds[voxel], present[voxel]
        # The stand-in prior of a held weight is wide enough to leave it to the trials.
        ridge = 1 / (4 + 4 * np.max(y * y))
        for i in range(n_cells + 1):
            own_sharp, own_pull = 0.0, 0.0
            for link in range(by_cell[0][i], by_cell[0][i + 1]):
                trial, label = by_cell[1][link], by_cell[2][link]
                own_sharp += w[trial] * label * label
                own_pull += w[trial] * label * y[trial]
            sharp[i], pull[i], least[i] = own_sharp, own_pull, _RESOLVED * own_sharp + 1e-20

        n, entrant, resumed, moves = 0, n_cells, 0, 0
        while True:
            if entrant >= 0:
                _add(entrant, n, held, sharp, pull, ridge, by_cell, by_trial, w)
                n += 1
            while resumed < n_cells and not here[resumed]:
                resumed += 1
            if resumed < n_cells:
                entrant, resumed = resumed, resumed + 1
                continue
            moves += 1
            if moves > _MOVES_PER_PLACE * (most + 1):
                break
            # First drop the least useful cell; failing that add one; failing that exchange one.
            entrant, leaver, worst = -1, -1, -_MARGIN
            for a in range(1, n):
                value, precision = _alone(a, held, ridge)
                worth[a] = _log_gain(value, precision, slab) + odds[cells[a]]
                if worth[a] < worst:
                    leaver, worst = a, worth[a]
            for a in range(0 if n <= most else 1, n if leaver < 0 else 0):
                freed = 1 / covariance[a, a] if a else 0.0
                rival, gain = _best_entrant(
                    regression[a], freed, mean[a], sharp, pull, least, odds, here, slab
                )
                if gain > _MARGIN + worth[a]:
                    entrant, leaver = rival, a
                    break
            if leaver > 0:
                here[cells[leaver]] = False
                _drop(leaver, n, held, sharp, pull)
                n -= 1
            if entrant >= 0:
                here[entrant] = True
            elif leaver < 0:
                break

        for i in range(n_cells):
            known = sharp[i] > least[i]
            evidence[0, voxel, i] = pull[i] / sharp[i] if known else 0.0
            evidence[1, voxel, i] = sharp[i] if known else 0.0
        labels[:, :n] = 0
        for a in range(n):
            if a:
                evidence[0, voxel, cells[a]], evidence[1, voxel, cells[a]] = _alone(a, held, ridge)
            for link in range(by_cell[0][cells[a]], by_cell[0][cells[a] + 1]):
                labels[by_cell[1][link], a] = by_cell[2][link]
        for trial in range(n_trials):
            fitted, doubt, n_lit = 0.0, 0.0, 0
            for a in range(n):
                lit[n_lit] = a
                n_lit += labels[trial, a] != 0
            for a in lit[:n_lit]:
                fitted += labels[trial, a] * mean[a]
                for b in lit[:n_lit]:
                    doubt += labels[trial, a] * covariance[a, b] * labels[trial, b]
            fit[0, voxel, trial], fit[1, voxel, trial] = fitted, doubt * w[trial]
        background[voxel] = mean[0]
