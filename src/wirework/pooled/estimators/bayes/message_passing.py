"""Evidence by approximate message passing: one forward and one adjoint product a sweep."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes.channel import Channel, LinearMessages
from wirework.pooled.estimators.bayes.model import Iterate
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.bayes.prior import Structure
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem
from wirework.pooled.estimators.bayes.row_loops import squares_times, times_squares
from wirework.pooled.estimators.bayes.sums import Split

_SLACK = 1.5  # a sum has few large terms, so its Gaussian message is trusted less
_RACING = 0.7  # a sweep that cuts the held-out error to this share has trials to spare, and can hurry
_UNEVEN = 0.02  # relative variance past which a sum of squared coefficients is no longer its mean


@dataclass(frozen=True)
class _State(LinearMessages):
    score: Floats
    """Of each trial: the slope of its log likelihood."""
    sums_score: Floats
    anchor: Floats
    """The means at which the scores were taken, damped as they are."""
    total_variance: float
    weight_total: float
    """The sum of all weights as the signals measure it. Slack sums leave the beliefs short of that."""
    error_before: float
    """The held-out error of the sweep before."""


class MessagePassing(Channel[_State]):
    """Generalised approximate message passing on the bulk, with the sums as a small latent vector."""

    name = "message passing"

    def __init__(self, problem: Problem, structure: Structure, split: Split, cooling: float) -> None:
        """`cooling` is the least share of the total variance kept per sweep: a free fall to zero blows up."""
        super().__init__(problem, structure)
        self._split, self._cooling = split, cooling
        self._bulk = split.bulk
        self._unknown = problem.unknown.ravel()
        self._evenly = (self._unknown / self._unknown.sum()).astype(np.float32)
        kurtosis = [
            np.mean(x[:512] ** 4) / (np.mean(x[:512] ** 2) ** 2 + 1e-30)
            for x in (split.bulk.pre, split.bulk.post)
        ]
        self._uneven = kurtosis[0] * kurtosis[1] - 1 > _UNEVEN * len(problem.signal) / 4

    def begin(self, belief: Belief, noise: Noise) -> _State:
        none = Evidence(belief.mean, np.ones_like(belief.mean))
        trials, nuisance, sums = map(np.zeros, (*self._problem.nuisance.shape, self._split.n_sums))
        at_rest = _State(
            none, none, noise, trials, trials, nuisance, trials, sums, belief.mean, 0.0, 0.0, 0.0
        )
        return self._sweep(at_rest, belief, 1.0, 0.0)

    def sweep(self, current: Iterate[_State], step: float) -> _State:
        last, cooling = current.messages, self._cooling
        if last.held_out_error < _RACING * last.error_before and cooling <= _RACING:
            step, cooling = 1.5 * step, cooling**2
        return self._sweep(last, current.belief, step, cooling)

    def total(self, current: Iterate[_State]) -> float:
        return current.messages.weight_total

    def _sweep(self, last: _State, belief: Belief, step: float, cooling: float) -> _State:
        split, problem, noise = self._split, self._problem, last.noise
        believed = belief.squared_error
        total = max(believed, cooling * last.total_variance, 1e-3 * noise.floor)
        padding = np.float32(total - believed + 1e-6 * total) * self._evenly
        mean, variance = (x.reshape(problem.design.shape) for x in (belief.mean, belief.variance + padding))

        # Predict each trial from the others. The scores take a trial's own influence back out.
        uncertainty = self._trial_variances(variance)
        sums_variance = split.sums(variance, power=2) + 1e-9 * total
        sums = split.sums(mean) - sums_variance * last.sums_score
        residual: Floats = problem.signal - self._bulk.forward(mean) + uncertainty * last.score
        weights = noise.sound / (uncertainty + noise.variance)
        broad = 1e3 / (weights.mean() * np.mean(problem.nuisance**2, axis=0))
        terms_variance = np.r_[_SLACK * sums_variance, broad]
        shift, residual, learned = split.regress(
            residual, weights, terms_variance, np.r_[sums, last.nuisance]
        )
        free = max(1 - learned.sum() / noise.sound.sum(), 1e-3)
        error = residual / np.sqrt(free)

        # Tell each pair what its trials say, through the bulk and through its row's and column's sums.
        score = last.score + step * (weights * residual - last.score)
        sums_score = last.sums_score + step * ((shift / terms_variance)[: split.n_sums] - last.sums_score)
        anchor = last.anchor + np.float32(step) * (belief.mean - last.anchor)
        pull, precision = self._bulk.adjoint(score), self._pair_precisions(free * weights)
        lesson = self._evidence(anchor, pull, precision, last.lesson, step)
        pull += split.spread(sums_score)
        precision += split.spread(learned / terms_variance, power=2)
        return _State(
            evidence=self._evidence(anchor, pull, precision, last.evidence, step),
            lesson=lesson,
            noise=noise.learned(problem.signal, error, uncertainty),
            error=error,
            uncertainty=uncertainty,
            nuisance=last.nuisance + shift[split.n_sums :],
            score=score,
            sums_score=sums_score,
            anchor=anchor,
            total_variance=total,
            weight_total=split.total(mean, sums + shift[: split.n_sums]),
            error_before=last.held_out_error,
        )

    def _evidence(
        self, anchor: Floats, pull: Floats, precision: Floats, last: Evidence, step: float
    ) -> Evidence:
        precision = np.maximum(precision.ravel(), np.float32(1e-9) * precision.max() + np.float32(1e-30))
        precision = 1 / (np.float32(step) / precision + np.float32(1 - step) / last.precision)
        return Evidence((anchor + pull.ravel() / precision) * self._unknown, precision)

    # With labels that are not sparse, the squared design is as good as its first singular vectors.

    def _trial_variances(self, variance: Floats) -> Floats:
        if self._uneven:
            return self._bulk.squared.forward(variance)
        rows, columns = variance.sum(1), variance.sum(0)
        return squares_times(self._bulk.pre, rows) * squares_times(self._bulk.post, columns / columns.sum())

    def _pair_precisions(self, weights: Floats) -> Floats:
        if self._uneven:
            return self._bulk.squared.adjoint(weights)
        by_pre = times_squares(weights, self._bulk.pre)
        return np.outer(by_pre, times_squares(weights / weights.sum(), self._bulk.post))
