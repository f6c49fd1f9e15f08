"""The weights that reproduce noiseless signals: the only ones, or some of many.

Animals that share lines are far too alike for message passing. An exact projection onto the equations
does not mind that, and Douglas-Rachford steps find where they meet the non-negative weights.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.designs.lines.equations import Equations
from wirework.pooled.designs.lines.shortlist import MET, Shortlist, step
from wirework.pooled.model.design import Design
from wirework.progress import Progress

_AGREES = 1e-6  # of the largest signal or weight
_NEARLY_MET = 1e-3  # a step's length, against that of the weights
_MOST_STEPS = 1600
_FIRST_LOOK = 50  # steps; each later look comes after twice as many
_STALLED = 0.8  # a step's length, against that at the last look
_SHORTLIST = 0.8  # pairs tried as the only connected ones, per equation
_ROOMY = 1.3  # nonzero weights per equation; a corner of the solutions has at most one
_START_SHAPE = 0.2  # of a gamma distribution: most pairs start near zero, and a few are strong


class Solutions:
    def __init__(self, design: Design, signal: Floats, seen: Mask, most_equations: int) -> None:
        self.design, self.signal, self._seen = design, signal, seen
        self.equations = Equations(design, most_equations)
        self.least_norm = self.equations.project(np.zeros(design.shape), signal, passes=2)
        self.steps = 0
        self.cramped = False
        """The solutions fill so thin a space that every search ends in the same corner of it."""
        self._shortlist: Shortlist | None = None

    @property
    def full_rank(self) -> bool:
        return self.equations.rank == int(self._seen.sum())

    @property
    def contradictory(self) -> bool:
        """Whether some trials disagree with what the others imply, as any noise makes them."""
        return bool(self._error(self.least_norm)[self.equations.implied].max() > 100 * _AGREES)

    @property
    def cross_checked(self) -> bool:
        """Whether noise would have shown."""
        spare = self.equations.implied & (self.signal != 0)
        spare[self.equations.trials] = False
        return bool(spare.any())

    def reproduces(self, weights: Floats) -> bool:
        return bool(self._error(weights).max() <= _AGREES)

    def _error(self, weights: Floats) -> Floats:
        error: Floats = np.abs(self.design.forward(weights) - self.signal) / np.abs(self.signal).max()
        return error

    def non_negative(self, seed: int, most_steps: int | None, progress: Progress) -> Iterator[Floats]:
        """One solution after another, each from a random start of its own, until a search fails."""
        rng, shape = np.random.default_rng(seed), self.design.shape
        level = self.signal.sum() / self.design.forward(np.ones(shape)).sum()
        while True:
            start = level * rng.gamma(_START_SHAPE, 1 / _START_SHAPE, shape) * self._seen
            if self._shortlist is None:
                found = self._search(start, most_steps or _MOST_STEPS, progress)
            else:
                found = self._shortlist.solution(start)
            if found is None:
                return
            yield found

    def near(self, start: Floats, signed: bool, progress: Progress) -> Floats | None:
        """A solution that is not far from `start`."""
        if signed:
            return self.equations.project(start, self.signal, passes=2)
        return self._search(start, _MOST_STEPS, progress)

    def _search(self, point: Floats, most_steps: int, progress: Progress) -> Floats | None:
        look, last_gap = _FIRST_LOOK, np.inf
        for count in range(1, most_steps + 1):
            self.steps += 1
            progress("Step", self.steps, None)
            point, gap = step(point, partial(self.equations.project, signal=self.signal))
            if gap < MET:
                break
            if count == look:
                if (found := self._on_shortlist(point)) is not None:
                    return found
                if gap > _STALLED * last_gap:
                    break
                look, last_gap = 2 * look, gap
        if count > 2 * _FIRST_LOOK and np.count_nonzero(point > 0) < _ROOMY * self.equations.rank:
            self.cramped = True
        return np.maximum(point, 0) if gap < _NEARLY_MET else None

    def _on_shortlist(self, point: Floats) -> Floats | None:
        """End a slow approach. The further below zero a pair has been pushed, the surer it is to be zero."""
        most = int(_SHORTLIST * self.equations.rank)
        if not 0 < np.count_nonzero(point > 0) < most:
            return None
        pairs = np.argsort(-np.where(self._seen, point, -np.inf), axis=None)[:most]
        shortlist = Shortlist(self.design, self.signal, pairs)
        found = shortlist.solution(point) if self.reproduces(shortlist.least_squares) else None
        if found is None or not self.reproduces(found):
            return None
        self._shortlist = shortlist
        return found
