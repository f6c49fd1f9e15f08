"""Belief propagation through a noisy OR. Each signal cell is a problem of its own."""

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.compiled import compiled, inlined

_NEARLY_SURE = 1 - 1e-5  # a message must be divisible out of a product again
_RESCALE_EVERY = 16  # factors, none of them under 1e-6, so that their product stays in range


@inlined
def _rescale(values: Floats) -> None:
    largest = 0.0
    for value in values:
        largest = max(largest, value)
    scale = 1 / largest
    for index in range(len(values)):
        values[index] = max(values[index] * scale, 1e-150)


@compiled(
    "void(i8[::1], i8[::1], f8[::1], f4[:, ::1], f4[:, ::1], f8[::1], f8[::1], f8, f8, f8, "
    "f4[:, ::1], f4[:, ::1], f4[:, :, ::1], i8, i8)"
)
def propagate(
    ends: Indices, trials: Indices, doses: Floats, signal: Floats, odds: Floats, transfers: Floats,
    masses: Floats, missed: float, stray: float, step: float,
    crossing: Floats, unreached: Floats, likelihood: Floats, start: int, stop: int,
) -> None:  # fmt: skip
    """Update the last three arrays for the signal cells from `start` to `stop`, which are their rows.

    Starter s has the links `ends[s]:ends[s + 1]`, each with a trial and a dose. `signal` is −1 where
    missing. A pair is connected with `odds`, and then passes the tracer with one of `transfers[1:]`,
    in the shares `masses`; `transfers[0]` is 0. `crossing` is the chance that the tracer crosses each
    link, going by the other trials, `unreached` the chance that it crosses none in a trial, and
    `likelihood` is that of each transfer. Starters take turns, so that two never both claim a lit cell.
    """
    n_levels = len(transfers)
    none = np.empty(signal.shape[1])
    level, slope, belief = np.empty(len(trials)), np.empty(len(trials)), np.empty(n_levels)
    for cell in range(start, stop):
        told, seen = crossing[cell], signal[cell]
        none[:] = 1
        for link in range(len(trials)):
            none[trials[link]] *= 1.0 - told[link]
        for starter in range(len(ends) - 1):
            belief[:] = 1
            for link in range(ends[starter], ends[starter + 1]):
                trial = trials[link]
                none[trial] = min(none[trial] / (1.0 - told[link]), 1.0)
                # The chance of what was seen is linear in this pair's transfer.
                swing = (1 - missed - stray) * none[trial]
                if seen[trial] < 0:
                    level[link], slope[link] = 1.0, 0.0
                elif seen[trial] > 0:
                    level[link], slope[link] = 1 - missed - swing, swing * doses[link]
                else:
                    level[link], slope[link] = missed + swing, -swing * doses[link]
                for rung in range(n_levels):
                    belief[rung] *= level[link] + slope[link] * transfers[rung]
                if link % _RESCALE_EVERY == 0:
                    _rescale(belief)
            _rescale(belief)
            for rung in range(n_levels):
                likelihood[cell, starter, rung] = belief[rung]
            for rung in range(1, n_levels):
                belief[rung] *= odds[cell, starter] * masses[rung - 1]
            for link in range(ends[starter], ends[starter + 1]):
                total, passed = 0.0, 0.0
                for rung in range(n_levels):
                    without = belief[rung] / (level[link] + slope[link] * transfers[rung])
                    total += without
                    passed += without * transfers[rung]
                told[link] += step * (min(doses[link] * passed / total, _NEARLY_SURE) - told[link])
                none[trials[link]] *= 1.0 - told[link]
        for trial in range(len(none)):
            unreached[cell, trial] = none[trial]
