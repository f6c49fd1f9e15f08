"""The model of a signal that is a sum of weights plus noise."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes import finish
from wirework.pooled.estimators.bayes.model import Answer, Iterate, Messages, Model
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.bayes.prior import Structure
from wirework.pooled.estimators.bayes.problem import Belief, Problem

_PAIRS_PER_TRIAL = 80  # with fewer trials, a step of the prior costs several sweeps and learns little


@dataclass(frozen=True)
class LinearMessages(Messages):
    noise: Noise
    error: Floats
    """Each trial's signal less what the other trials predict."""
    uncertainty: Floats
    """The variance of that prediction."""
    nuisance: Floats
    """The coefficients of the problem's nuisance terms."""

    @cached_property
    def held_out_error(self) -> float:
        return float(np.average(self.error**2, weights=self.noise.sound))


L = TypeVar("L", bound=LinearMessages)


class Channel(Model[L]):
    """Subclasses differ in how they approximate the sweep."""

    name: str

    def __init__(self, problem: Problem, structure: Structure) -> None:
        self._problem, self.structure, self.may_be_whole = problem, structure, problem.may_be_whole
        if len(problem.signal) * _PAIRS_PER_TRIAL < problem.design.n_pairs:
            self.learn_every, self.tolerance = 3, 0.03

    @abstractmethod
    def begin(self, belief: Belief, noise: Noise) -> L:
        """The first sweep, from a rough guess."""

    def answer(self, current: Iterate[L], predictor: Belief) -> Answer | None:
        noise = current.messages.noise
        resolved = finish.at_rounding_error(self._problem, predictor, noise, current.messages.error)
        if not (resolved or finish.nearly_sure(current.belief)):
            return None
        if (weights := finish.whole_solution(self._problem, current.belief, noise)) is not None:
            flat = weights.ravel()
            return Answer(
                Belief(flat, np.zeros_like(flat), (flat != 0).astype(np.float32)), whole_numbers=True
            )
        return Answer(finish.without_dust(current.belief), whole_numbers=False) if resolved else None

    def limited_by_noise(self, current: Iterate[L]) -> bool:
        messages = current.messages
        return bool(messages.noise.variance.mean() > messages.uncertainty.mean())

    def contradicts(self, current: Iterate[L]) -> bool:
        return finish.contradicted(current.belief, current.messages.evidence)
