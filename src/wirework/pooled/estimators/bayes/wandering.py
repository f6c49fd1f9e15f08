"""A run that moves among answers that predict equally well. Their mixture is then the answer."""

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes.problem import Belief

_SPAN = 30  # sweeps
_SAME = 0.08  # relative change in the mean held-out error from one span to the next
_STEADY = 1.5  # its largest in a span, against that mean


class Wandering:
    def __init__(self) -> None:
        self._errors: list[float] = []
        self._earlier = np.inf
        self._sums: Floats = np.zeros(1)

    def add(self, belief: Belief, held_out_error: float) -> Belief | None:
        """The mixture of the last span's beliefs, if it predicted steadily, and as the span before did."""
        mean = belief.mean.astype(np.float64)
        self._sums = self._sums + np.stack([mean, mean**2 + belief.variance, belief.probability])
        self._errors.append(held_out_error)
        if len(self._errors) < _SPAN:
            return None
        usual, worst, earlier = float(np.mean(self._errors)), max(self._errors), self._earlier
        mean, square, probability = self._sums / _SPAN
        self._errors, self._earlier, self._sums = [], usual, np.zeros(1)
        if abs(usual - earlier) > _SAME * usual or worst > _STEADY * usual:
            return None
        return Belief(*(x.astype(np.float32) for x in (mean, np.maximum(square - mean**2, 0), probability)))
