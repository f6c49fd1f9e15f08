"""Find the fewest animals that reach an accuracy, in few simulations.

A search is a generator: it yields the jobs that it wants next, and is sent their outcomes. Several can
then share the workers, and what each tries never depends on how many workers there are.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np

from wirework.formats.journal import Outcome
from wirework.pooled.planning.approaches import Approach
from wirework.pooled.planning.sweeps.runner import Job

T = TypeVar("T")
Steps: TypeAlias = Generator[list[Job], list[Outcome], T]

_PROBING_ROUNDS, _CHECKING_ROUNDS = 5, 4
_NEAR = math.log(1.15)
LONGEST_STRIDE = 2.0
"""Between guesses. From a solve that found next to nothing, theory would stride much too far."""

_HURRIED_SWEEPS = 100
_SATURATED = 1 - 1e-6


@dataclass(frozen=True)
class Goal:
    r2: float
    exact: bool = False
    """No pair may be wrong. `r2` is then about where that happens."""


@dataclass(frozen=True)
class Point:
    animals: int
    seed: int
    r2: float
    reached: bool
    perfect: bool
    """Fewer animals might have done as well, so this says only that there were enough."""


class Search:
    def __init__(self, approach: Approach, goal: Goal, seeds: Iterator[int]) -> None:
        self.approach, self.goal, self._seeds = approach, goal, seeds
        self.points: list[Point] = []
        self.checks: list[Point] = []
        """Fresh simulations at `animals`, if they confirmed it."""
        self.animals = 0

    def simulate(self, counts: Sequence[float], *, hurried: bool = False) -> Steps[list[Point]]:
        """A `hurried` solve that goes badly is not tried again in slower ways, which can take a minute."""
        approach, goal = self.approach, self.goal
        run = approach.job.run.but(max_iterations=_HURRIED_SWEEPS) if hurried else approach.job.run
        runs = [
            run.but(animals=round(min(max(count, approach.fewest), approach.most)), seed=seed)
            for count, seed in zip(counts, self._seeds, strict=False)
        ]
        outcomes = yield [replace(approach.job, run=run) for run in runs]
        points = []
        for run, outcome in zip(runs, outcomes, strict=True):
            reached = not outcome["wrong_pairs"] if goal.exact else outcome["r2"] >= goal.r2
            perfect = reached and (goal.exact or outcome["r2"] > _SATURATED)
            points.append(Point(run.animals, run.seed, outcome["r2"], reached, perfect))
        self.points += points
        return points

    def settle(self, guess: float, checks: int) -> Steps[None]:
        """Close in on the goal, add a margin, and raise it until `checks` fresh simulations all pass."""
        fewest, most = self.approach.fewest, self.approach.most
        for _ in range(_PROBING_ROUNDS):
            yield from self.simulate([0.95 * guess, 1.05 * guess])
            guess, close = self._crossing()
            if close or guess > most:
                break
        margin = 1.1 + 2 / math.sqrt(self.approach.job.wiring.chemical.nnz)
        for attempt in range(_CHECKING_ROUNDS):
            failed = [point.animals for point in self.points if not point.reached]
            least = max(margin * max([guess, *failed]), 1.1**attempt * self.animals, fewest)
            self.animals = rounded_up(least)
            if self.animals > most:
                return
            points = yield from self.simulate([self.animals] * checks)
            if self._leave_room(points):
                self.checks = points
                return
            guess, _ = self._crossing()
        self.animals = rounded_up(1.5 * max(self.animals, guess))

    def implied(self, point: Point) -> float:
        """The animals that this simulation would have needed for the goal, by theory."""
        return point.animals * self.approach.theory(self.goal.r2) / self.approach.theory(point.r2)

    def _crossing(self) -> tuple[float, bool]:
        """The animals at which half of the simulations reach the goal, and whether that is well known."""
        failed = max((point.animals for point in self.points if not point.reached), default=0)
        passed = min((p.animals for p in self.points if p.reached and p.animals > failed), default=math.inf)
        telling = [point for point in self.points if not point.perfect]
        if passed <= self.approach.fewest:
            return 0.0, True
        if not telling:
            return 0.6 * min(map(self.implied, self.points)), False
        logs = np.log([self.implied(point) for point in telling])
        gaps = np.abs(logs - np.log([point.animals for point in telling]))
        guess = math.exp(np.average(logs, weights=1 / (gaps + 0.05) ** 3))
        if any(point.reached for point in telling):
            return guess, int((gaps < _NEAR).sum()) >= 2
        # Accuracy may leap from here to exact, and then only a bracket tells where.
        if passed <= max(math.exp(_NEAR) * failed, failed + 1):
            return passed, True
        if passed < math.inf:
            return math.sqrt(passed * (guess if failed < guess < passed else failed)), False
        return min(max(guess, 1.12 * failed, failed + 1), LONGEST_STRIDE * failed), False

    def _leave_room(self, points: list[Point]) -> bool:
        scores = [point.r2 for point in points]
        steady = any(point.perfect for point in points) or (
            np.mean(scores) - 1.5 * np.std(scores, ddof=1) >= self.goal.r2
        )
        return bool(steady) and all(point.reached for point in points)


def rounded_up(animals: float) -> int:
    """To two figures, or two and a half below 30."""
    step = 10.0 ** (math.floor(math.log10(animals)) - 1)
    step = max(step / 2 if animals < 30 * step else step, 1)
    return round(math.ceil(animals / step - 1e-9) * step)


def together(searches: Sequence[Steps[None]]) -> Steps[None]:
    """Run searches side by side: each round holds the next jobs of all that have any."""
    waiting = [(search, jobs) for search in searches if (jobs := next(search, None)) is not None]
    while waiting:
        outcomes = iter((yield [job for _, jobs in waiting for job in jobs]))
        answered, waiting = waiting, []
        for search, jobs in answered:
            own = [next(outcomes) for _ in jobs]
            try:
                waiting.append((search, search.send(own)))
            except StopIteration:
                continue
