"""What a kind of experiment must supply for `solver.run` to solve it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from wirework.pooled.estimators.bayes.prior import Prior, Structure
from wirework.pooled.estimators.bayes.problem import Belief, Evidence


@dataclass(frozen=True)
class Messages(ABC):
    """The outcome of a sweep. It is never changed, so that an earlier one can be gone back to."""

    evidence: Evidence
    lesson: Evidence
    """The part of the evidence whose errors are truly Gaussian, from which the prior learns."""

    @property
    @abstractmethod
    def held_out_error(self) -> float:
        """How badly each trial is predicted from the others: a positive loss that needs no truth."""


M_co = TypeVar("M_co", bound=Messages, covariant=True)
M = TypeVar("M", bound=Messages)


@dataclass(frozen=True)
class Iterate(Generic[M_co]):
    messages: M_co
    prior: Prior
    belief: Belief

    @staticmethod
    def of(messages: M, prior: Prior) -> "Iterate[M]":
        return Iterate(messages, prior, prior.posterior(messages.evidence))

    @property
    def held_out_error(self) -> float:
        return self.messages.held_out_error


@dataclass(frozen=True)
class Answer:
    """A belief that reproduces every trial, as no other plausible one would."""

    belief: Belief
    whole_numbers: bool


class Model(ABC, Generic[M]):
    """How the trials of one kind of experiment bear on its unknown weights, which are kept flat."""

    structure: Structure
    may_be_whole: bool = False
    """Whether the solver is to weigh whole-number weights against continuous ones."""
    learn_every: int = 1
    """Sweeps between steps of the prior."""
    tolerance: float = 0.01
    """The change over ten sweeps, as a share of the believed squared error, that counts as none."""

    @abstractmethod
    def sweep(self, current: Iterate[M], step: float) -> M:
        """From beliefs, through the trials, to fresh evidence, of which the share `step` is accepted."""

    def total(self, current: Iterate[M]) -> float:
        """The best estimate of the sum of all weights."""
        return float(current.belief.mean.sum())

    def answer(self, current: Iterate[M], predictor: Belief) -> Answer | None:
        """The exact answer, once there is one. `predictor` is the belief that the last sweep began with."""
        return None

    def limited_by_noise(self, current: Iterate[M]) -> bool:
        """Whether better weights could hardly improve the predictions."""
        return False

    def contradicts(self, current: Iterate[M]) -> bool:
        """Whether the trials show a settled belief to be confident and wrong."""
        return False
