"""Lay named animals over each other, and find which are mirror images of the rest."""

from typing import NamedTuple

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.optics.naming.frames import girth, principal_frame, superpose

FEWEST_SHARED = 4
MIRROR = np.array([1.0, 1.0, -1.0])
_ROUNDS = 4


class Overlay(NamedTuple):
    positions: Floats  # animals × cells × 3; all NaN for an animal that shares too few names
    mirrored: Mask
    misfits: Floats  # each animal's median distance from the mean, in girths


def overlay(positions: Floats) -> Overlay:
    """`positions` is animals × cells × 3, with NaN where unnamed. Most animals keep their handedness."""
    seen = np.isfinite(positions[..., 0])
    laid, mirrored = np.full_like(positions, np.nan), np.zeros(len(seen), bool)
    scales, misfits = np.full((2, len(seen)), np.nan)
    first = int((seen @ seen.sum(0) * (seen.sum(1) >= FEWEST_SHARED)).argmax())
    laid[first], order = positions[first], [first]
    known, waiting = seen[first].copy(), np.arange(len(seen)) != first
    sums, counts = np.nan_to_num(positions[first]), seen[first].astype(float)
    while (shared := (seen & known).sum(1) * waiting).max() >= FEWEST_SHARED:
        animal = int(shared.argmax())
        laid[animal] = _lay(positions[animal], sums / np.where(known, counts, np.nan)[:, None])[0]
        sums, counts = sums + np.nan_to_num(laid[animal]), counts + seen[animal]
        known, waiting[animal] = counts > 0, False
        order.append(animal)
    for _ in range(_ROUNDS):
        means = np.full(positions.shape[1:], np.nan)
        means[known] = principal_frame(np.nanmedian(laid[:, known], axis=0))
        for animal in order:
            laid[animal], mirrored[animal], scales[animal], misfits[animal] = _lay(positions[animal], means)
        laid /= np.nanmedian(scales)
    if 2 * mirrored.sum() + mirrored[min(order)] > len(order):  # in a tie, the first animal decides
        laid, mirrored = laid * MIRROR, ~mirrored & ~waiting
    return Overlay(laid, mirrored, misfits / max(girth(means[known]), 1e-9))


def _lay(positions: Floats, means: Floats) -> tuple[Floats, bool, float, float]:
    shared = np.isfinite(positions + means)[:, 0]
    fits = []
    for mirror, points in (False, positions), (True, positions * MIRROR):
        weights = np.ones(shared.sum())
        for _ in range(3):
            move = superpose(points[shared], means[shared], weights)
            misses = np.linalg.norm(move(points[shared]) - means[shared], axis=1)
            weights = 1 / (1 + (misses / (2 * np.median(misses) + 1e-9)) ** 2)
        fits.append((misses.mean(), (move(points), mirror, move.scale, float(np.median(misses)))))
    (plain, as_given), (flipped, as_mirrored) = fits
    return as_mirrored if flipped < plain - 1e-6 else as_given
