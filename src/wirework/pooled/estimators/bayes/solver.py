"""Sweep between trials and pairs until nothing changes."""

from dataclasses import dataclass, replace

import numpy as np

from wirework.pooled.arrays import Floats
from wirework.pooled.estimators.bayes import finish
from wirework.pooled.estimators.bayes.channel import Channel, Iterate
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Belief, Problem
from wirework.pooled.estimators.bayes.start import Start, first_prior
from wirework.pooled.kinship import Kinship
from wirework.progress import Progress

_FIRST_STEP = 0.5
_LEAST_STEP = 0.04
_WARM_UP = 2  # sweeps before the prior starts to learn
_FULL_PACE = 60  # sweeps after which learning slows, so that it ends
_WINDOW = 10  # sweeps between looks at what has changed
_SETTLED = 0.01  # change over a window, as a share of the believed squared error
_BLOWN_UP = 3.0  # held-out error, against the best so far
_RECAST_LEAD = 6.0  # log evidence by which the other view on whole numbers must win
TRACE = None


@dataclass(frozen=True)
class Outcome:
    iterate: Iterate
    sweeps: int
    converged: bool
    exact: bool = False
    whole_numbers: bool = False


def run(
    problem: Problem, channel: Channel, start: Start, kinship: Kinship, most_sweeps: int, progress: Progress
) -> Outcome:
    """The fixed point, or failing that the iterate that best predicts held-out trials."""
    messages = channel.begin(start.belief, start.noise)
    prior = first_prior(problem, start, messages.lesson)
    current = best = marked = Iterate(messages, prior, prior.posterior(messages.evidence))
    step, recasts, sweeps = _FIRST_STEP, 0, 1
    while sweeps < most_sweeps and step >= _LEAST_STEP:
        progress("Sweep", sweeps, None)
        pace = 0.0 if sweeps <= _WARM_UP else min(1.0, (_FULL_PACE / sweeps) ** 2) * step / _FIRST_STEP
        following = _advance(current, problem, channel, kinship, step, pace)
        sweeps += 1
        if TRACE and following:
            TRACE(sweeps, following, step)
        if following is None or following.held_out_error > _BLOWN_UP * best.held_out_error * (
            3 if sweeps < 6 else 1
        ):
            current, step = best, 0.6 * step
            continue
        before, current = current, following
        if current.held_out_error < best.held_out_error:
            best = current
        if (outcome := _exact(problem, current, before.belief, sweeps)) is not None:
            return outcome
        if sweeps % _WINDOW:
            continue
        settled = _change(current, marked) < _SETTLED * step / _FIRST_STEP
        if not settled and _swinging(current, before, marked):
            step *= 0.7
        marked = current
        if settled or (sweeps % (3 * _WINDOW) == 0 and not problem.counted):
            rival, lead = _other_view(current)
            if lead > _RECAST_LEAD and recasts < 2 and problem.may_be_whole:
                recasts += 1
                current = best = Iterate(current.messages, rival, rival.posterior(current.messages.evidence))
            elif settled and finish.contradicted(current.belief, current.messages.evidence):
                break
            elif settled:
                return Outcome(
                    current, sweeps, True, whole_numbers=current.prior.slab.whole and lead < -_RECAST_LEAD
                )
    return Outcome(best, sweeps, converged=False)


def _advance(
    current: Iterate, problem: Problem, channel: Channel, kinship: Kinship, step: float, pace: float
) -> Iterate | None:
    """The next iterate, unless arithmetic fails on the way."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            messages = channel.sweep(current, step)
            prior = (
                current.prior.learned(messages.evidence, messages.lesson, problem, kinship, pace)
                if pace
                else current.prior
            )
            following = Iterate(messages, prior, prior.posterior(messages.evidence))
            return (
                following if np.isfinite(following.belief.squared_error + following.held_out_error) else None
            )
    except (FloatingPointError, np.linalg.LinAlgError):
        if TRACE:
            import traceback

            traceback.print_exc()
        return None


def _exact(problem: Problem, current: Iterate, predictor: Belief, sweeps: int) -> Outcome | None:
    noise = current.messages.noise
    weights = finish.whole_solution(problem, current.belief, noise)
    if weights is not None:
        flat = weights.ravel()
        sure = Belief(flat, np.zeros_like(flat), (flat != 0).astype(np.float32))
        return Outcome(replace(current, belief=sure), sweeps, True, exact=True, whole_numbers=True)
    if finish.at_rounding_error(problem, predictor, noise, current.messages.error):
        return Outcome(current, sweeps, True, exact=True)
    return None


def _distance(one: Floats, other: Floats) -> float:
    return float(np.sum((one - other) ** 2, dtype=np.float64))


def _change(current: Iterate, earlier: Iterate) -> float:
    """How far the means moved, against their own uncertainty, or how far that uncertainty did."""
    believed = current.belief.squared_error + 1e-10 * _distance(current.belief.mean, np.zeros(1)) + 1e-30
    moved = _distance(current.belief.mean, earlier.belief.mean)
    return max(moved, abs(current.belief.squared_error - earlier.belief.squared_error) / 2) / believed


def _swinging(current: Iterate, before: Iterate, marked: Iterate) -> bool:
    """Whether one sweep moves about as far as a whole window did, with no gain to show for it."""
    mean = current.belief.mean
    aimless = _distance(mean, before.belief.mean) > 0.15 * _distance(mean, marked.belief.mean)
    return aimless and current.held_out_error > 0.9 * marked.held_out_error


def _other_view(current: Iterate) -> tuple[Prior, float]:
    """The prior that takes the other view on whole numbers, and its lead in log evidence."""
    evidence, prior = current.messages.lesson, current.prior
    own = prior.refitted(evidence, prior.slab, 4)
    rival = prior.refitted(evidence, prior.slab.recast(), 12)
    return rival, rival.posterior(evidence).log_evidence() - own.posterior(evidence).log_evidence()
