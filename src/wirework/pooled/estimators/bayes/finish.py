"""Tests, needing no truth, for an estimate that leaves nothing to find."""

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem

_WORTH_TRYING = 0.03  # believed squared error per edge
_MOST_EDGES_PER_TRIAL = 0.9
_LEAST_SOUND = 0.9
_CONTRADICTION = 8.0  # standard deviations
_RESOLVED = 1e-6  # variance of a weight, against the largest weight squared
_DUST = 1e-4  # of the largest weight
_SURE = 0.02  # variance of a weight
_SLACK = 0.7
_MOST_SHIFT = 0.5
_WELL_SEEN = 20  # pairs labelled this often are not, by chance, labelled in just the same trials


def nearly_sure(belief: Belief) -> bool:
    return bool(belief.squared_error < _WORTH_TRYING * (belief.probability.sum() + 1))


def whole_solution(problem: Problem, belief: Belief, noise: Noise) -> Floats | None:
    """The rounded weights, if they reproduce every sound trial and no other plausible weights would."""
    if not problem.may_be_whole:
        return None
    weights = np.rint(belief.mean).reshape(problem.design.shape) + np.float32(0)
    sound = noise.sound > 0.5
    if np.count_nonzero(weights) > _MOST_EDGES_PER_TRIAL * _equations(problem, noise):
        return None
    if weights.min() < 0 and not problem.signed:
        return None
    residual = residual_of(problem, weights, sound)
    wrong = np.abs(residual) > 1e-4 + 3e-7 * np.abs(problem.signal)
    if (wrong & sound).any() or wrong.mean() > 1 - _LEAST_SOUND:
        return None
    if belief.variance.max() > _SURE and problem.times_labelled < _WELL_SEEN:
        return None
    return weights


def at_rounding_error(problem: Problem, belief: Belief, noise: Noise, error: Floats) -> bool:
    """Whether a sparse estimate predicts held-out trials as well as arithmetic allows."""
    free = _equations(problem, noise)
    if belief.variance.max() > _RESOLVED * (belief.mean**2).max():
        return False
    sparse = belief.probability.sum() < _MOST_EDGES_PER_TRIAL * free or problem.unknown.sum() < free
    return bool(sparse and np.average(error**2, weights=noise.sound) < 100 * noise.floor)


def without_dust(belief: Belief) -> Belief:
    """An exact belief with its rounding errors, which can pass for faint edges, set to zero."""
    edge = (belief.probability > 0.5) & (np.abs(belief.mean) > _DUST * np.abs(belief.mean).max())
    return Belief(belief.mean * edge, belief.variance * edge, edge.astype(np.float32))


def _equations(problem: Problem, noise: Noise) -> float:
    return float(min(float(noise.sound.sum()), problem.distinct_trials) - problem.nuisance.shape[1])


def contradicted(belief: Belief, evidence: Evidence) -> bool:
    """Whether the residual points at some pair so sharply that the belief is confident and wrong."""
    return bool(((evidence.value - belief.mean) ** 2 * evidence.precision).max() > _CONTRADICTION**2)


def missing_weight(shortfall: float, variance: Floats) -> Floats:
    """Share out what the means lack of the measured total, by each one's doubt and within its sd."""
    reach = _MOST_SHIFT / np.sqrt(variance.max() + 1e-30)
    return variance * float(np.clip(shortfall / (variance.sum() + 1e-30), -reach, reach))


def weights_in_noise(noise: float, unknown_share: float) -> float:
    """The share of the apparent `noise` that is better put down to weights not yet found.

    `noise` is in units of the held-out error that the posterior expects. That expectation is only as good as
    the prior, which is a rougher guess the larger the `unknown_share` of the weights' variance.
    """
    return float(np.exp(-(min(noise / (_SLACK * unknown_share + 1e-30), 30) ** 2)))


def residual_of(problem: Problem, weights: Floats, sound: Floats | Mask) -> Floats:
    """The signal less the weights' part, and less the nuisance terms that best fit the sound trials."""
    residual = problem.signal - problem.design.forward(weights)
    if problem.nuisance.shape[1]:
        terms = problem.nuisance * sound[:, None]
        residual -= problem.nuisance @ np.linalg.lstsq(terms.T @ problem.nuisance, residual @ terms, 1e-12)[0]
    return residual
