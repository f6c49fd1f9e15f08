"""All the searches of one plan."""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from wirework.pooled.planning.approaches import Approach, Circuit
from wirework.pooled.planning.search import LONGEST_STRIDE, Goal, Search, Steps, together
from wirework.pooled.planning.sweeps.runs import Colours

RATES = 0.5, 0.3, 0.2, 0.1, 0.05

_RATES_MEET_AT = 0.7  # an r² at which runs are quick, and seldom leap to exact
_CURVE = 0.2, 0.4, 0.65, 1.4  # of the animals needed
_QUICK_PAIRS = 10_000
_EDGES_WORTH_THEORY = 100
_SEEDS_PER_SEARCH, _SEEDS_PER_PLAN = 1000, 1_000_000


class Survey:
    """Each search has seeds of its own, far from the small ones with which a user would check it."""

    def __init__(
        self, circuit: Circuit, goal: Goal, rate: float | None, colours: Sequence[Colours], seed: int
    ) -> None:
        self.circuit, self.goal, self._given_rate = circuit, goal, rate
        self._first_seed = (seed + 1) * _SEEDS_PER_PLAN
        self.quick = len(circuit.simulated.cells) ** 2 <= _QUICK_PAIRS
        rates = sorted({*RATES, rate or 0.5}, key=lambda each: abs(each - 0.5))
        modest = Goal(min(goal.r2, _RATES_MEET_AT))
        self.by_rate = {
            each: Search(circuit.by_total(each, modest.r2, thrift=3), modest, self._seeds(0))
            for each in rates
        }
        self.efficiency: dict[float, float] = {}
        others = [
            circuit.by_region(RATES if rate is None else (rate,), goal.r2),
            *map(circuit.by_colour, colours),
        ]
        self.others = [Search(each, goal, self._seeds(number)) for number, each in enumerate(others, 2)]
        self.main: Search

    def steps(self) -> Steps[None]:
        others = [
            search.settle(_first_guess(search.approach, self.goal), self._repeats(3))
            for search in self.others
        ]
        return together([self._main_steps(), *others])

    def needed_at(self, rate: float) -> float:
        """Roughly, with no margin."""
        return self._trusted_efficiency(rate) * self.by_rate[rate].approach.real_theory(self.goal.r2)

    def _trusted_efficiency(self, rate: float) -> float:
        """A small circuit's simulations scatter widely, so theory has more of a say."""
        edges, usual = self.circuit.simulated.chemical.nnz, float(np.median(list(self.efficiency.values())))
        return float(usual * (self.efficiency[rate] / usual) ** (edges / (edges + _EDGES_WORTH_THEORY)))

    def best_rate(self) -> float:
        """A gain within the simulations' scatter is no reason to leave the usual rate of one half."""
        scatter = 1.06 + 1 / math.sqrt(self.circuit.simulated.chemical.nnz)
        least = min(map(self.needed_at, self.by_rate))
        return next(rate for rate in self.by_rate if self.needed_at(rate) <= scatter * least)

    def _main_steps(self) -> Steps[None]:
        # Rates compare fairly only at about the same accuracy, so a pilot finds where that lies.
        pilot = min(self.by_rate.values(), key=lambda search: search.approach.real_theory(search.goal.r2))
        efficiency = yield from self._efficiency_of(pilot, pilot.approach.efficiency)
        efficiency = min(efficiency, LONGEST_STRIDE * pilot.approach.efficiency)
        yield from together([self._try_rate(rate, efficiency) for rate in self.by_rate])
        rate = self._given_rate or self.best_rate()
        approach = self.circuit.by_total(rate, self.goal.r2)
        self.main = Search(approach, self.goal, self._seeds(1))
        yield from self.main.settle(
            self._trusted_efficiency(rate) * approach.theory(self.goal.r2), self._repeats(4)
        )
        yield from self.main.simulate(
            [share * min(self.main.animals, approach.most / 1.4) for share in _CURVE], hurried=True
        )

    def _try_rate(self, rate: float, expected: float) -> Steps[None]:
        self.efficiency[rate] = yield from self._efficiency_of(self.by_rate[rate], expected)

    def _efficiency_of(self, search: Search, expected: float) -> Steps[float]:
        theory = search.approach.theory
        points = yield from search.simulate(
            [expected * theory(search.goal.r2)] * self._repeats(1), hurried=True
        )
        return points[0].animals / theory(float(np.mean([point.r2 for point in points])))

    def _repeats(self, usual: int) -> int:
        return 2 * usual if self.quick else usual

    def _seeds(self, number: int) -> Iterator[int]:
        return count(self._first_seed + number * _SEEDS_PER_SEARCH)


def _first_guess(approach: Approach, goal: Goal) -> float:
    return approach.efficiency * approach.theory(goal.r2)
