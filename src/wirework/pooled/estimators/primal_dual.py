"""Minimise `cost(weights) + |signal − forward(weights)|² / (2 · slack)` for a convex cost.

With no slack the equations are constraints. The method is the primal-dual hybrid gradient, with
the Gram matrix's stand-in as the dual metric, Halpern averaging and restarts. One iteration is one
forward and one adjoint product.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.gram import approximate_gram
from wirework.pooled.model.design import Design

Prox = Callable[[Floats, float], Floats]
"""Given `point` and `step`, the minimiser of `step · cost(weights) + |weights − point|² / 2`."""

# A restart comes once the moves have shrunk by the first share, or the averaging has lasted for the
# second share of the run.
_SHRUNK, _LASTED = 0.2, 0.36
_SHORTEST_AVERAGE = 5
_STEP_RANGE = 1e8  # the step follows the iterates, and without a solution would follow them to zero


class Gaps(NamedTuple):
    """How far an iterate is from the two conditions of optimality, as relative errors."""

    weights: float
    gradient: float


@dataclass(frozen=True)
class _Point:
    weights: Floats
    predicted: Floats
    multipliers: Floats
    pull: Floats
    """The adjoint product of `multipliers`: at the optimum, a gradient of the cost."""

    def plus(self, other: "_Point", factor: float = 1.0) -> "_Point":
        return _Point(
            self.weights + factor * other.weights,
            self.predicted + factor * other.predicted,
            self.multipliers + factor * other.multipliers,
            self.pull + factor * other.pull,
        )


class PrimalDual:
    """A solver that keeps its place, so that each run starts where the last one ended.

    A shallow copy is a snapshot: no array is ever changed in place.
    """

    def __init__(self, design: Design, signal: Floats) -> None:
        self.design, self.signal = design, signal
        self.gram = approximate_gram(design)
        self.step = self._first_step = float(np.abs(self.correction(signal)).max()) / 2 or 1.0
        self.largest_step = self._first_step * _STEP_RANGE
        self._caution, self._slack = 1.0, 0.0
        per_pair, per_trial = np.zeros(design.shape), np.zeros(design.n_trials)
        self._point = _Point(per_pair, per_trial, per_trial, per_pair)

    @property
    def weights(self) -> Floats:
        return self._point.weights

    @property
    def residual(self) -> Floats:
        return self.signal - self._point.predicted

    def correction(self, residual: Floats) -> Floats:
        """Roughly the least change of the weights that would account for `residual`."""
        return self.design.adjoint(self.gram.power(-1, residual)).astype(np.float64)

    def start_from(self, weights: Floats, multipliers: Floats) -> None:
        pull = self.design.adjoint(multipliers).astype(np.float64)
        self._point = _Point(weights, self.design.forward(weights), multipliers, pull)

    def iterate(self, prox: Prox, slack: float = 0.0) -> Iterator[Gaps]:
        """Improve `weights` for as long as the caller asks."""
        least_step = max(2 * slack / self.gram.rest, self._first_step / _STEP_RANGE)
        if slack < self._slack:  # the best step shrinks with the slack, down to the size of a weight
            self.step = max(self.step * slack / self._slack, min(self.step, self._first_step))
        self.step, self._slack = max(self.step, least_step), slack
        anchor = point = self._point
        age, first_length = 0, math.inf
        for done in count(1):
            move, stiffness = self._move(point, prox, slack)
            if not stiffness <= 1.01:
                # The labels overlap more than random ones, and this move would start a blow-up.
                self._caution *= 1.1 * stiffness if math.isfinite(stiffness) else 10
                anchor, point, age = self._point, self._point, 0
                yield Gaps(math.inf, math.inf)
                continue
            self._point = point.plus(move)
            length = math.hypot(_norm(move.weights), self.step * self._caution * _norm(move.pull))
            yield Gaps(
                _ratio(length, _norm(self.weights)),
                _ratio(_norm(move.weights), self.step * _norm(self._point.pull)),
            )
            first_length = first_length if age else length
            age += 1
            if age >= _SHORTEST_AVERAGE and (length <= _SHRUNK * first_length or age >= _LASTED * done):
                self._rebalance(self._point.plus(anchor, -1), least_step)
                anchor, point, age = self._point, self._point, 0
            else:
                reflected = point.plus(move, 2)
                point = reflected.plus(anchor.plus(reflected, -1), 1 / (age + 1))

    def _move(self, point: _Point, prox: Prox, slack: float) -> tuple[_Point, float]:
        """One plain step, and a number that must not pass 1 if the steps are to converge."""
        # Products are taken of the moves, so that their rounding shrinks as the moves do.
        weights = prox(point.weights + self.step * point.pull, self.step) - point.weights
        predicted = self.design.forward(weights)
        unmet = self.signal - point.predicted - 2 * predicted - slack * point.multipliers
        scale = self.step * self._caution
        multipliers = self.gram.power(-1, unmet, slack / scale) / scale
        pull = self.design.adjoint(multipliers).astype(np.float64)
        stiffness = _ratio(self.step * _norm(pull) ** 2, abs(float(unmet @ multipliers)))
        return _Point(weights, predicted, multipliers, pull), stiffness

    def _rebalance(self, travelled: _Point, least_step: float) -> None:
        """Move the step towards the one at which weights and multipliers travel equally far."""
        balance = _ratio(_norm(travelled.weights), self.step * _norm(travelled.pull))
        step = self.step * math.sqrt(min(max(balance, 1 / 16), 16))
        self.step = max(min(step, self.largest_step), least_step)


def _norm(values: Floats) -> float:
    return float(np.linalg.norm(values))


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.inf if part else 0.0
