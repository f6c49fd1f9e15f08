"""The step from beliefs about pairs, through the trials, to fresh evidence about pairs."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wirework.pooled.arrays import Floats
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Belief, Evidence


@dataclass(frozen=True)
class Messages:
    """The outcome of a sweep. It is never changed, so that an earlier one can be gone back to."""

    evidence: Evidence
    lesson: Evidence
    """The part of the evidence whose errors are truly Gaussian, from which the prior learns."""
    noise: Noise
    error: Floats
    """Each trial's signal less what the other trials predict."""
    uncertainty: Floats
    """The variance of that prediction."""
    nuisance: Floats
    """The coefficients of the problem's nuisance terms."""


@dataclass(frozen=True)
class Iterate:
    messages: Messages
    prior: Prior
    belief: Belief

    @property
    def held_out_error(self) -> float:
        """The mean squared error of trials predicted from the others: a loss that needs no truth."""
        return float(np.average(self.messages.error**2, weights=self.messages.noise.sound))


class Channel(Protocol):
    name: str

    def begin(self, belief: Belief, noise: Noise) -> Messages:
        """The first sweep, from a rough guess."""
        ...

    def sweep(self, current: Iterate, step: float) -> Messages:
        """`step` is the share of each new message that is accepted."""
        ...
