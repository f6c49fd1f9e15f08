"""Evidence by belief propagation, for trials that label only a few pairs each.

One trial can then be most of what is known of a pair, which message passing's large sums cannot
allow for. Each pair tells each of its trials what its other trials say. Pairs take turns, since
correcting a trial's error all at once would overshoot it many times over.
"""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.pooled.estimators.bayes.channel import Channel, LinearMessages
from wirework.pooled.estimators.bayes.model import Iterate
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.bayes.posterior import posterior
from wirework.pooled.estimators.bayes.prior import Prior, Structure
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem
from wirework.pooled.model.design import Design

_PER_TURN = 1.0  # pairs of a trial that move at once
_LEAST_DOUBT = 0.01  # of the mean uncertainty, added to every trial so that none counts as certain


@dataclass(frozen=True)
class _State(LinearMessages):
    means: Floats
    """Per link between a pair and a trial: the pair's part of the signal, by its other trials."""
    variances: Floats


@dataclass(frozen=True)
class _Turn:
    pairs: Indices
    links: slice
    owners: Indices
    """Of each link, as an index into `pairs`."""


def pairs_per_trial(design: Design) -> float:
    return float(np.mean(np.count_nonzero(design.pre, axis=1) * np.count_nonzero(design.post, axis=1)))


class BeliefPropagation(Channel[_State]):
    name = "belief propagation"

    def __init__(self, problem: Problem, structure: Structure) -> None:
        super().__init__(problem, structure)
        design = problem.design
        trials, pairs, coefficients = _links(design)
        wanted = problem.unknown.ravel()[pairs]
        trials, pairs, coefficients = trials[wanted], pairs[wanted], coefficients[wanted]
        n_turns = int(np.clip(len(trials) / design.n_trials / _PER_TURN, 4, 100))
        turn_of = np.random.default_rng(0).permutation(design.n_pairs) % n_turns
        order = np.argsort(turn_of[pairs] * design.n_pairs + pairs)
        self._trials, self._pairs, self._coefficients = trials[order], pairs[order], coefficients[order]
        ends = np.searchsorted(turn_of[self._pairs], np.arange(n_turns + 1))
        self._turns = []
        for links in map(slice, ends[:-1], ends[1:]):
            members, owners = np.unique(self._pairs[links], return_inverse=True)
            self._turns.append(_Turn(members, links, owners))

    def begin(self, belief: Belief, noise: Noise) -> _State:
        means = self._coefficients * belief.mean[self._pairs]
        variances = self._coefficients**2 * belief.variance[self._pairs]
        return self._sweep(means, variances, noise, None, 0.0)

    def sweep(self, current: Iterate[_State], step: float) -> _State:
        last = current.messages
        return self._sweep(last.means.copy(), last.variances.copy(), last.noise, current.prior, step)

    def _sweep(
        self, means: Floats, variances: Floats, noise: Noise, prior: Prior | None, step: float
    ) -> _State:
        problem, n_trials = self._problem, len(self._problem.signal)
        error = problem.signal - np.bincount(self._trials, means, n_trials)
        uncertainty: Floats = np.bincount(self._trials, variances, n_trials).astype(np.float64)
        others = noise.variance + _LEAST_DOUBT * uncertainty.mean()
        value, precision = np.zeros((2, problem.design.n_pairs), np.float32)
        for turn in self._turns:
            trials, scale = self._trials[turn.links], self._coefficients[turn.links]
            mean, variance = means[turn.links], variances[turn.links]
            weight = (
                scale * noise.sound[trials] / (np.maximum(uncertainty[trials] - variance, 0) + others[trials])
            )
            pulls, sharpness = weight * (error[trials] + mean), weight * scale
            pull, sharp = (np.bincount(turn.owners, each) for each in (pulls, sharpness))
            value[turn.pairs], precision[turn.pairs] = pull / (sharp + 1e-30), sharp
            if prior is None:
                continue
            rest = np.maximum(sharp[turn.owners] - sharpness, 0)
            told = (pull[turn.owners] - pulls) / (rest + 1e-9 * sharpness + 1e-30)
            pairs = self._pairs[turn.links]
            cavity = Evidence(told.astype(np.float32), rest.astype(np.float32))
            belief = posterior(cavity, prior.slab, prior.log_odds[pairs], prior.tilt[pairs])
            moved, widened = (
                step * (scale * belief.mean - mean),
                step * (scale**2 * belief.variance - variance),
            )
            mean += moved
            variance += widened
            error -= np.bincount(trials, moved, n_trials)
            uncertainty += np.bincount(trials, widened, n_trials)
        uncertainty = np.maximum(uncertainty, 0)
        evidence = Evidence(value, precision)
        noise = noise.learned(problem.signal, error, uncertainty)
        return _State(evidence, evidence, noise, error, uncertainty, np.zeros(0), means, variances)


def _links(design: Design) -> tuple[Indices, Indices, Floats]:
    """The trial, pair and coefficient of every pair that a trial labels."""
    pre_trials, rows = np.nonzero(design.pre)
    post_trials, columns = np.nonzero(design.post)
    counts = np.bincount(post_trials, minlength=design.n_trials)
    repeats = counts[pre_trials]
    trials, rows = np.repeat(pre_trials, repeats), np.repeat(rows, repeats)
    within = np.arange(len(trials)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    columns = columns[(np.cumsum(counts) - counts)[trials] + within]
    coefficients = design.pre[trials, rows].astype(np.float64) * design.post[trials, columns]
    return trials, rows * design.shape[1] + columns, coefficients
