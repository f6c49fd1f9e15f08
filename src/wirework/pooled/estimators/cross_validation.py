"""Choose the lasso's penalty by how well it predicts trials that were left out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count, islice, takewhile

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.errors import WireworkError
from wirework.pooled.estimators.l1_problem import L1Problem
from wirework.pooled.model.design import Design
from wirework.progress import Progress

_FOLDS = 5
_ENOUGH_HELD_OUT = 1000  # more trials than this would cost time and hardly change the choice
_STRIDE = 8.0  # between penalties, on the way down
_STRIDES = 10
_PATIENCE = 2
_GAIN = 0.99  # an error must fall to this share of another to count as better
_LEAP, _FIRST_LEAP = 0.25, 0.8  # fits are slowest, and least often wanted, at the largest penalties
_ROUGH_TOLERANCE = 3e-3
_ROUNDS, _ITERATIONS_PER_ROUND = 10, 10


@dataclass(frozen=True)
class Choice:
    penalty: float
    weights: Floats
    """A start for the fit to all trials."""
    iterations: int


@dataclass(frozen=True)
class _Candidate:
    penalty: float
    error: float
    problems: list[L1Problem]


def choose_penalty(
    design: Design,
    signal: Floats,
    *,
    largest: float,
    signed: bool,
    baseline: bool,
    seed: int,
    progress: Progress,
) -> Choice:
    """Stride down from the `largest` penalty until the error stops falling, then refine the best."""
    held_out = _folds(design.n_trials, seed)
    tests = [(_only(design, trials), signal[trials]) for trials in held_out]
    kept = [np.delete(np.arange(design.n_trials), trials) for trials in held_out]
    share = len(kept[0]) / design.n_trials  # the squared residuals grow with the trials; so must the penalty
    steps = count(1)

    def error_of(problems: list[L1Problem]) -> float:
        return sum(
            float(np.sum((measured - problem.predict(test)) ** 2))
            for problem, (test, measured) in zip(problems, tests, strict=True)
        )

    untrained = [L1Problem(_only(design, trials), signal[trials], signed, baseline) for trials in kept]
    unfitted = error_of(untrained)

    def tried(penalty: float, start: _Candidate, good_enough: float = 0.0) -> _Candidate:
        problems = [problem.snapshot() for problem in start.problems]
        # Fits must be well finer than the errors that are to be told apart.
        tolerance = min(_ROUGH_TOLERANCE, math.sqrt(start.error / (unfitted or 1)) / 10)
        runs = [_down_to(tolerance, problem.iterate(penalty * share)) for problem in problems]
        for _ in range(_ROUNDS):
            for _ in chain.from_iterable(islice(run, _ITERATIONS_PER_ROUND) for run in runs):
                progress("Choosing λ, iteration", next(steps), None)
            if (error := error_of(problems)) < good_enough:
                break
        return _Candidate(penalty, error, problems)

    best = last = _Candidate(largest, unfitted, untrained)
    idle = 0
    for stride in range(_STRIDES):
        # An unfinished fit that already predicts far better is reason enough to stride on.
        leap = _LEAP if stride else _FIRST_LEAP
        last = tried(last.penalty / _STRIDE, last, good_enough=leap * best.error)
        idle = 0 if last.error < _GAIN * best.error else idle + 1
        best = last if last.error < best.error else best
        if idle == _PATIENCE:
            break
    if _GAIN * last.error > best.error and last.penalty < best.penalty:
        best = tried(best.penalty, best) if best.penalty < largest else best
        for factor in (_STRIDE**0.5, _STRIDE**0.25):
            nearby = [best.penalty * factor, best.penalty / factor]
            rivals = [tried(penalty, best) for penalty in nearby if penalty < largest]
            best = min(best, *rivals, key=lambda candidate: candidate.error)
    weights = np.mean([problem.weights for problem in best.problems], axis=0)
    return Choice(best.penalty, weights, next(steps) - 1)


def _down_to(tolerance: float, errors: Iterator[float]) -> Iterator[float]:
    # Just after the penalty has changed, the error has not yet felt the change.
    yield from islice(errors, _ITERATIONS_PER_ROUND)
    yield from takewhile(lambda error: error > tolerance, errors)


def _folds(n_trials: int, seed: int) -> list[Indices]:
    if n_trials < 2:
        raise WireworkError("λ cannot be cross-validated on one trial. Add trials, or give --lambda.")
    parts = min(n_trials, max(_FOLDS, n_trials // _ENOUGH_HELD_OUT))
    folds = np.array_split(np.random.default_rng(seed).permutation(n_trials), parts)
    return folds[: math.ceil(_ENOUGH_HELD_OUT / len(folds[0]))]


def _only(design: Design, trials: Indices) -> Design:
    return Design(design.pre[trials], design.post[trials], design.pre.dtype.type)
