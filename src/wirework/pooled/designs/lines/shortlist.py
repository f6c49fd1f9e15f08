"""The equations on a short list of pairs, all others being zero."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_solve

from wirework.arrays import Floats, Indices
from wirework.pooled.designs.lines.equations import independent, solve_factored
from wirework.pooled.model.design import Design, blocks

MET = 1e-8  # a step's length, against that of the weights
_MOST_STEPS = 5000


def step(point: Floats, project: Callable[[Floats], Floats]) -> tuple[Floats, float]:
    """A Douglas-Rachford step, and its relative length. At rest, the positive part solves the equations."""
    weights = np.maximum(point, 0)
    move = project(np.abs(point)) - weights
    return point + move, float(np.linalg.norm(move) / (np.linalg.norm(weights) or 1e-100))


class Shortlist:
    """Few enough pairs to solve by least squares, with the changes among them that no trial can see."""

    def __init__(self, design: Design, signal: Floats, pairs: Indices) -> None:
        self._pairs = pairs
        rows, columns = np.unravel_index(pairs, design.shape)
        gram = np.zeros((len(pairs), len(pairs)))
        for block in blocks(slice(0, design.n_trials)):
            terms = design.pre[block][:, rows] * design.post[block][:, columns]
            gram += terms.T @ terms
        chosen, factor = independent(gram.copy())
        self.least_squares = np.zeros(design.shape)
        for _ in range(2):  # the second pass removes rounding error
            pull = design.adjoint(signal - design.forward(self.least_squares))
            self.least_squares.flat[pairs[chosen]] += solve_factored(factor, pull.flat[pairs[chosen]])
        others = np.setdiff1d(np.arange(len(pairs)), chosen)
        unseen = np.zeros((len(pairs), len(others)))
        unseen[others, np.arange(len(others))] = -1
        if len(others):
            unseen[chosen] = cho_solve((factor, False), gram[np.ix_(chosen, others)])
        self._unseen = np.linalg.qr(unseen)[0]

    def solution(self, start: Floats) -> Floats | None:
        """Non-negative weights near `start` that fit as well as least squares, if there are any."""
        base, point = self.least_squares.flat[self._pairs], start.flat[self._pairs]
        # Rounding leaves true zeros a little negative, where no step could ever mend them.
        base = np.where(np.abs(base) < 10 * MET * np.abs(base).max(), 0, base)
        for _ in range(_MOST_STEPS):
            point, gap = step(point, lambda near: base + self._unseen @ ((near - base) @ self._unseen))
            if gap < MET:
                break
        weights = np.zeros(start.shape)
        weights.flat[self._pairs] = np.maximum(point, 0)
        return weights if gap < 1000 * MET else None
