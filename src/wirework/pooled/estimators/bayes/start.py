"""A first guess from the cells' summed weights, and a first prior to match."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.estimators.bayes.noise import Noise, soundness
from wirework.pooled.estimators.bayes.posterior import IMPOSSIBLE, posterior
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem
from wirework.pooled.estimators.bayes.row_loops import times_squares
from wirework.pooled.estimators.bayes.slab import Slab
from wirework.pooled.estimators.bayes.sums import Split

_MEAN_OVER_MEDIAN = np.exp(0.5)  # of the first slab, a log-normal
_WHOLE_MEDIANS = (0.7, 40.0)  # outside these, whole numbers are unlikely or make no difference
_USUAL_DENSITY = 0.05  # where the search starts if signs cancel in the mean weight
_RESOLUTION = 1e-12  # least noise variance, against the signal's square, that float32 products allow


@dataclass(frozen=True)
class Start:
    belief: Belief
    noise: Noise
    profile: Floats
    """Each pair's expected weight, relative to the average."""
    mean_weight: float
    mean_square: float
    """An upper estimate: noise is counted in."""


def first_guess(problem: Problem, split: Split) -> Start:
    design, signal, unknown = problem.design, problem.signal, problem.unknown
    share = unknown.mean()
    load = design.pre.sum(1).astype(np.float64) * design.post.sum(1) * share
    sound = _plausible(signal, load)
    level = float(sound @ signal / (sound @ load))
    residual, power = signal - level * load, float(np.average(signal**2, weights=sound))
    spread = max(float(np.average(residual**2, weights=sound)), 1e-6 * power)

    # Were all weights alike in variance, it would be this. Cells differ in degree, which inflates
    # the sums' part, so what the sums leave unexplained is the better measure where there is a bulk.
    bulk_gain = share * float(np.mean(np.vecdot(*[split.bulk.pre] * 2) * np.vecdot(*[split.bulk.post] * 2)))
    per_sum = split.sums(unknown.astype(np.float32), power=2) + 1e-9
    sums_gain = float(times_squares(sound / sound.sum(), split.terms)[: split.n_sums] @ per_sum)
    variance = spread / (bulk_gain + sums_gain)
    terms_variance = np.r_[variance * per_sum, 100 * power / np.mean(problem.nuisance**2, axis=0)]
    left = spread / 4
    for _ in range(2):
        shift, rest, learned = split.regress(residual, sound / left, terms_variance)
        left = max(float(sound @ rest**2) / max(sound.sum() - learned.sum(), 1), 1e-6 * spread)
    if bulk_gain > 1e-6 * sums_gain:
        variance = min(variance, left / bulk_gain) if split.n_sums else left / bulk_gain

    profile = _profile(problem, split, level, shift[: split.n_sums])
    if not problem.signed:
        level = max(level, np.sqrt(variance / unknown.sum()))
    strong_edge = np.sqrt(variance / _USUAL_DENSITY) if problem.signed else variance / level
    floor = _RESOLUTION * power
    noise = Noise(
        np.full(len(signal), max(1e-3 * left, floor)), sound, floor, 3 * strong_edge, problem.label_doubt()
    )
    belief = Belief(np.float32(level) * profile, np.float32(variance) * profile, profile)
    return Start(belief, noise, profile, level, variance + level**2)


def _plausible(signal: Floats, load: Floats) -> Floats:
    """Leave out the few trials whose signal is wildly off for the number of pairs that they label."""
    if np.mean(signal != 0) > 0.5:
        deviation = signal - load * np.median(signal) / max(np.median(load), load.mean() / 2)
        deviation -= np.median(deviation)
        if scatter := np.quantile(np.abs(deviation), 0.9):
            sound = soundness(deviation, np.full(len(signal), scatter**2))
            if sound.mean() > 0.9 and sound @ load > 0 and sound @ signal**2 > 0:
                return sound
    return np.ones(len(signal))


def _profile(problem: Problem, split: Split, level: float, sums_shift: Floats) -> Floats:
    """The product of a pair's row and column sums, against the average."""
    profile = problem.unknown.astype(np.float32)
    if split.n_sums and level > 0 and not problem.signed and min(profile.shape) > 1:
        relative = np.maximum(1 + sums_shift / (level * split.sums(profile) + 1e-30), 0.15)
        profile *= np.outer(*np.split(relative, [len(profile)]))
        profile *= problem.unknown.sum() / profile.sum()
    return profile.ravel()


def first_prior(problem: Problem, start: Start, evidence: Evidence) -> Prior:
    """Choose the scale of the weights. Their mean or mean square is known, so the larger, the fewer."""
    unknown, by_mean = problem.unknown.ravel(), not problem.signed
    clearly_seen = np.abs(evidence.value[evidence.precision * start.mean_square > 1])
    largest = max(3 * np.sqrt(start.mean_square * unknown.sum()), 1.5 * float(clearly_seen.max(initial=0)))

    def prior(typical: float, whole: bool, pairs: Mask | slice) -> tuple[Slab, Floats]:
        slab = Slab.around(typical, largest, whole=whole, signed=problem.signed)
        density = start.mean_weight / slab.moment(1) if by_mean else start.mean_square / slab.moment(2)
        chance = np.clip(density * start.profile[pairs], 1e-5, 0.7)
        return slab, np.where(unknown[pairs], np.log(chance / (1 - chance)), IMPOSSIBLE).astype(np.float32)

    if by_mean:  # noise can only have made this guess too large
        guess, doublings = start.mean_square / start.mean_weight / _MEAN_OVER_MEDIAN**3, np.arange(-4.0, 2)
    else:
        guess, doublings = (
            np.sqrt(start.mean_square / _USUAL_DENSITY) / _MEAN_OVER_MEDIAN**2,
            np.arange(-2.0, 3),
        )
    seen = Evidence(evidence.value[unknown], evidence.precision[unknown])
    fits = [
        posterior(seen, *prior(guess * 2.0**n, False, unknown)).log_evidence() - n**2 / 2 for n in doublings
    ]
    typical = float(guess * 2 ** np.average(doublings, weights=np.exp(np.subtract(fits, max(fits)))))

    # Through noise, counts of synapses are the likelier view until the evidence says otherwise.
    likely_counts = problem.counted or (problem.may_be_whole and by_mean and typical > _WHOLE_MEDIANS[0])
    whole = likely_counts and typical < _WHOLE_MEDIANS[1]
    return Prior(
        *prior(max(typical, 0.5) if whole else typical, whole, slice(None)),
        np.zeros(len(unknown), np.float32),
    )
