"""A first guess from the cells' summed weights, and a first prior to match."""

from dataclasses import dataclass

import numpy as np

from wirework.pooled.arrays import Floats
from wirework.pooled.estimators.bayes.noise import Noise, soundness
from wirework.pooled.estimators.bayes.posterior import IMPOSSIBLE, posterior
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem
from wirework.pooled.estimators.bayes.slab import Slab
from wirework.pooled.estimators.bayes.sums import Split

_MEAN_OVER_MEDIAN = np.exp(0.5)  # of the first slab, a log-normal
_WHOLE_MEDIANS = (0.7, 40.0)  # outside these, whole numbers are absurd or make no difference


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
    n_unknown = int(unknown.sum())
    load = design.pre.sum(1, dtype=np.float64) * design.post.sum(1) * n_unknown / design.n_pairs
    deviation = signal - load * np.median(signal) / max(np.median(load), load.mean() / 2)
    scatter = max(np.quantile(np.abs(deviation - np.median(deviation)), 0.9) ** 2, 1e-12 * np.mean(signal**2))
    sound = soundness(deviation - np.median(deviation), np.full(len(signal), scatter))
    if sound.mean() < 0.9 or np.mean(signal != 0) < 0.5:
        sound = np.ones(len(signal))
    level = float(sound @ signal / (sound @ load))
    residual = signal - level * load
    spread = max(float(np.average(residual**2, weights=sound)), 1e-6 * float(np.mean(signal**2)))

    # Share the spread between the sums and the bulk, by empirical Bayes.
    pre_power, post_power = (np.vecdot(x, x) for x in (split.bulk.pre, split.bulk.post))
    bulk_gain = float(np.mean(pre_power * post_power)) * n_unknown / design.n_pairs
    sums_unit = split.sums(unknown.astype(np.float32), 2) + 1e-9
    sums_gain = float(np.einsum("kt,kt->t", split.terms, split.terms)[: split.n_sums] @ sums_unit) / len(
        signal
    )
    mean_square = of_sums = spread / (bulk_gain + sums_gain)
    left, shift = spread / 4, np.zeros(split.terms.shape[1])
    broad = 100 * np.mean(signal**2) / np.mean(problem.nuisance**2, axis=0)
    for _ in range(2):
        shift, rest, learned = split.regress(residual, sound / left, np.r_[of_sums * sums_unit, broad])
        left = max(float(sound @ rest**2) / max(sound.sum() - learned.sum(), 1), 1e-6 * spread)
    if bulk_gain > 1e-6 * sums_gain:
        mean_square = min(mean_square, left / bulk_gain) if split.n_sums else left / bulk_gain

    profile = unknown.astype(np.float32)
    if split.n_sums and level > 0 and not problem.signed and min(design.shape) > 1:
        usual = level * split.sums(profile) + 1e-30
        relative = np.maximum(1 + shift[: split.n_sums] / usual, 0.15)
        profile *= np.outer(*np.split(relative, [design.shape[0]]))
        profile *= n_unknown / profile.sum()
    profile = profile.ravel()
    if not problem.signed:
        level = max(level, np.sqrt(mean_square / n_unknown))
    belief = Belief(np.float32(level) * profile, np.float32(mean_square) * profile, profile)
    floor = 1e-12 * float(np.average(signal**2, weights=sound))
    tolerance = (
        3 * min(mean_square / (abs(level) + 1e-300), np.sqrt(spread) * 2 + np.sqrt(mean_square / 0.01))
        if level > 0 and not problem.signed
        else 3 * np.sqrt(mean_square / 0.05)
    )
    noise = Noise(np.full(len(signal), max(1e-3 * left, floor)), sound, floor, tolerance)
    return Start(belief, noise, profile, level, mean_square + level**2)


def first_prior(problem: Problem, start: Start, evidence: Evidence) -> Prior:
    """Choose the scale of the weights. Their mean is known, so the larger they are, the fewer."""
    unknown = problem.unknown.ravel()
    largest = max(
        3 * np.sqrt(start.mean_square * unknown.sum()),
        1.5 * float(np.abs(evidence.value[evidence.precision * start.mean_square > 1]).max(initial=0)),
    )
    from_squares = problem.signed or problem.nuisance.shape[1] > 0 and not problem.folded

    def prior(typical: float, whole: bool) -> tuple[Slab, Floats]:
        slab = Slab.around(typical, largest, whole=whole, signed=problem.signed)
        density = start.mean_square / slab.moment(2) if from_squares else start.mean_weight / slab.moment(1)
        chance = np.clip(density * start.profile, 1e-5, 0.7)
        return slab, np.where(unknown, np.log(chance / (1 - chance)), IMPOSSIBLE).astype(np.float32)

    if from_squares:
        guess, steps = np.sqrt(start.mean_square / 0.05) / _MEAN_OVER_MEDIAN**2, np.arange(-2, 3)
    else:
        guess, steps = start.mean_square / start.mean_weight / _MEAN_OVER_MEDIAN**3, np.arange(-4, 2)
    candidates = guess * 2.0**steps
    fits = [posterior(evidence, *prior(typical, False)).log_evidence() for typical in candidates]
    likely = np.array(fits) - 0.5 * steps**2
    likely = np.exp(likely - likely.max())
    typical = float(np.exp(np.average(np.log(candidates), weights=likely)))

    whole = (
        problem.may_be_whole
        and typical < _WHOLE_MEDIANS[1]
        and (problem.counted or (typical > _WHOLE_MEDIANS[0] and not from_squares))
    )
    return Prior(*prior(max(typical, 0.5) if whole else typical, whole), np.zeros(len(unknown), np.float32))
