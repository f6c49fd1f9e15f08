"""Sweep between trials and pairs until nothing changes."""

from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes.model import Iterate, M, Messages, Model
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.wandering import Wandering
from wirework.progress import Progress

_MOST_SWEEPS = 400
_FIRST_STEP = 0.5
_LEAST_STEP = 0.04
_WARM_UP = 2  # sweeps before the prior starts to learn
_FULL_PACE = 60  # sweeps after which learning slows, so that it ends
_PATIENCE = 40  # sweeps before a run may be taken for wandering
_WINDOW = 10  # sweeps between looks at what has changed
_RACING = 0.75  # held-out error, against that of the sweep before
_STALLED = 0.8  # held-out error, against that a window earlier
_BLOWN_UP = 4.0  # held-out error, against the best so far
# Log evidence by which the other view on whole numbers must win. Evidence that is still moving
# misstates its own precision, and favours continuous weights by a little.
_LEAD_AT_REST, _LEAD_IN_MOTION = 6.0, 25.0
_MOST_RECASTS = 3
_UNSEEN = 10.0  # variances of the sharpest evidence
_BLURRED = 1.5  # sd of the evidence past which whole numbers cannot show


@dataclass(frozen=True)
class Outcome(Generic[M]):
    iterate: Iterate[M]
    sweeps: int
    converged: bool
    exact: bool = False
    whole_numbers: bool = False

    @property
    def ending(self) -> tuple[int, bool, bool, bool]:
        return self.sweeps, self.converged, self.exact, self.whole_numbers


def run(model: Model[M], first: Iterate[M], most_sweeps: int | None, progress: Progress) -> Outcome[M]:
    """The fixed point, or failing that the iterate that best predicts held-out trials."""
    current = best = marked = first
    least_error, step, recasts, sweeps, racing = np.inf, _FIRST_STEP, 0, 1, False
    wandering = Wandering()
    while sweeps < (most_sweeps or _MOST_SWEEPS) and step >= _LEAST_STEP:
        progress("Sweep", sweeps, None)
        pace = 0.0 if sweeps <= _WARM_UP else min(1.0, (_FULL_PACE / sweeps) ** 2) * step / _FIRST_STEP
        if (sweeps - _WARM_UP - 1) % max(model.learn_every, 1 + racing):  # racing evidence needs little help
            pace = 0.0
        before, following = current, _advance(model, current, step, pace)
        sweeps += 1
        # A sweep's held-out error is that of the belief it began with.
        if following is None or following.held_out_error > _BLOWN_UP * least_error:
            current, step, stalled = best, 0.6 * step, True
        else:
            current, stalled = following, False
            racing = current.held_out_error < _RACING * before.held_out_error
            if current.held_out_error < least_error:
                best, least_error = before, current.held_out_error
            if answer := model.answer(current, before.belief):
                found = replace(current, belief=answer.belief)
                return Outcome(found, sweeps, converged=True, exact=True, whole_numbers=answer.whole_numbers)
            noisy = sweeps > _PATIENCE and model.limited_by_noise(current)
            mixture = wandering.add(current.belief, current.held_out_error) if noisy else None
            if mixture is not None and not model.contradicts(current):
                return Outcome(replace(current, belief=mixture), sweeps, converged=True)

        settled = False
        if sweeps % _WINDOW == 0 and not stalled:
            settled = _change(current, marked) < model.tolerance * step / _FIRST_STEP
            stalled = current.held_out_error > _STALLED * marked.held_out_error
            if stalled and not settled and _swinging(current, before, marked):
                step *= 0.7
            marked = current
        lead = 0.0
        if (settled or stalled) and model.may_be_whole:
            rival, lead = _other_view(current)
            if lead > (_LEAD_AT_REST if settled else _LEAD_IN_MOTION) and recasts < _MOST_RECASTS:
                current = best = Iterate.of(current.messages, rival)
                least_error, step, recasts = np.inf, _FIRST_STEP, recasts + 1
                continue
        if settled:
            if model.contradicts(current):
                break
            whole = current.prior.slab.whole and lead < -_LEAD_AT_REST
            return Outcome(current, sweeps, converged=True, whole_numbers=whole)
    return Outcome(best, sweeps, converged=False)


def _advance(model: Model[M], current: Iterate[M], step: float, pace: float) -> Iterate[M] | None:
    """The next iterate, unless arithmetic fails on the way."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            messages, prior = model.sweep(current, step), current.prior
            if pace:
                prior = prior.learned(
                    messages.evidence, messages.lesson, model.structure, pace, model.total(current)
                )
            following = Iterate.of(messages, prior)
            finite = np.isfinite(following.belief.squared_error + following.held_out_error)
    except (FloatingPointError, np.linalg.LinAlgError):
        return None
    return following if finite else None


def _distance(one: Floats, other: Floats) -> float:
    return float(np.sum((one - other) ** 2, dtype=np.float64))


def _change(current: Iterate[Messages], earlier: Iterate[Messages]) -> float:
    """How far the means moved, against their own uncertainty, or how far that uncertainty did."""
    believed = current.belief.squared_error + 1e-10 * _distance(current.belief.mean, np.zeros(1)) + 1e-30
    # With next to no edges that doubt vanishes, but a move that no trial could show is still no move.
    believed += _UNSEEN / float(current.messages.evidence.precision.max())
    moved = _distance(current.belief.mean, earlier.belief.mean)
    return max(moved, abs(current.belief.squared_error - earlier.belief.squared_error) / 2) / believed


def _swinging(current: Iterate[Messages], before: Iterate[Messages], marked: Iterate[Messages]) -> bool:
    """Whether one sweep moves about as far as a whole window did."""
    mean = current.belief.mean
    return _distance(mean, before.belief.mean) > 0.15 * _distance(mean, marked.belief.mean)


def _other_view(current: Iterate[Messages]) -> tuple[Prior, float]:
    """The prior that takes the other view on whole numbers, and its lead in log evidence."""
    evidence, prior = current.messages.lesson, current.prior
    if np.median(evidence.precision) < _BLURRED**-2 and evidence.precision.max() < 1:
        return prior, 0.0
    own = prior.refitted(evidence, prior.slab, 4)
    rival = prior.refitted(evidence, prior.slab.recast(), 12)
    return rival, rival.posterior(evidence).log_evidence() - own.posterior(evidence).log_evidence()
