"""Pose one signal column as a problem, choose how to solve it, and word the result."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.estimators.bayes import finish, solver
from wirework.pooled.estimators.bayes.belief_propagation import BeliefPropagation, pairs_per_trial
from wirework.pooled.estimators.bayes.channel import Channel, LinearMessages
from wirework.pooled.estimators.bayes.expectation_propagation import ExpectationPropagation, flops_per_sweep
from wirework.pooled.estimators.bayes.features import Graph
from wirework.pooled.estimators.bayes.message_passing import MessagePassing
from wirework.pooled.estimators.bayes.model import Iterate
from wirework.pooled.estimators.bayes.problem import Problem, safe_unit
from wirework.pooled.estimators.bayes.start import first_guess, first_prior
from wirework.pooled.estimators.bayes.sums import Split
from wirework.pooled.estimators.bayes.trust import trust_in
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.model.design import Design
from wirework.pooled.model.kinship import Kinship
from wirework.progress import Progress, silent

_SHORTCUT_SWEEPS = 60
_CHEAP_FLOPS = 1e9  # a sweep of propagation that takes no noticeable time
_BEARABLE_FLOPS = 1.5e11  # one worth waiting for when message passing has failed
_HOPELESS = 50  # pairs per trial past which it would not be
_FEW_PAIRS = 150
_THINNEST = 8  # with fewer cells on a side, the sums are most of the signal
NOT_CONVERGED = (
    "The bayes method did not converge in {:,} sweeps. These are the weights that best predicted held-out "
    "trials; do not rely on their sd or probability. More trials, or --method lasso, may do better."
)


def solve(
    design: Design,
    signal: Floats,
    *,
    times_labelled: Floats,
    kinship: Kinship | None = None,
    signed: bool = False,
    folded: bool = False,
    dose: bool = False,
    max_iterations: int | None = None,
    progress: Progress = silent,
) -> Fit:
    """`times_labelled` counts the trials that label each pair. With `folded`, pre and post cells are
    the same and one's labels fix the other's; the sum of both directions is then in the upper triangle.
    """
    if not signal.any():
        return _nothing(design, signal)
    unit = safe_unit(signal)
    problem = Problem.of(design, signal, times_labelled, unit, signed=signed, folded=folded, dose=dose)
    if not problem.unknown.any():
        return _nothing(design, signal)
    kinship = kinship or Kinship()
    if (lit := _lit_pairs(problem)) is not None:
        fit = _solve(
            replace(problem, unknown=lit), kinship, unit, max_iterations or _SHORTCUT_SWEEPS, progress
        )
        if fit.exact:
            return fit
    return _solve(problem, kinship, unit, max_iterations, progress)


def _lit_pairs(problem: Problem) -> Mask | None:
    """The pairs that no dark trial labels, if they are few. Noise can darken a trial too, so ruling the
    others out is a shortcut that only an exact answer bears out."""
    dark = problem.signal == 0
    if problem.signed or problem.folded or not dark.any():
        return None
    lit = problem.unknown & (problem.design.adjoint(1.0 * dark) == 0)
    explained = lit.any() and (problem.design.forward(1.0 * lit)[~dark] > 0).all()
    return lit if explained and lit.sum() < problem.unknown.sum() / 2 else None


def _solve(
    problem: Problem, kinship: Kinship, unit: float, max_iterations: int | None, progress: Progress
) -> Fit:
    split = Split(problem)
    start = first_guess(problem, split)

    attempts = []
    for channel in channels_for(problem, Graph(problem, kinship), split):
        messages = channel.begin(start.belief, start.noise)
        first = Iterate.of(messages, first_prior(problem, start, messages.lesson))
        outcome = solver.run(channel, first, max_iterations, progress)
        attempts.append((outcome, channel))
        # Sure of whole numbers that do not reproduce counts: a few may have frozen in the wrong place.
        frozen = problem.counted and not outcome.exact and finish.nearly_sure(outcome.iterate.belief)
        if (outcome.converged and not (frozen and len(attempts) == 1)) or max_iterations:
            break
    outcome, channel = min(attempts, key=lambda attempt: _shortcomings(attempt[0]))
    fit = fit_of(problem, outcome, channel, unit)
    return replace(fit, trust=trust_in(kinship.hints, outcome.iterate, channel.structure))


def _shortcomings(outcome: solver.Outcome[LinearMessages]) -> tuple[bool, bool, float]:
    return not outcome.exact, not outcome.converged, outcome.iterate.held_out_error


def channels_for(problem: Problem, graph: Graph, split: Split) -> Iterator[Channel[Any]]:
    """The ways to solve the problem, in the order to try them."""
    flops = flops_per_sweep(problem)
    if pairs_per_trial(problem.design) < _FEW_PAIRS and not problem.folded and flops > _CHEAP_FLOPS:
        yield BeliefPropagation(problem, graph)
    elif flops < _CHEAP_FLOPS or min(problem.design.shape) < _THINNEST:
        yield ExpectationPropagation(problem, graph)
        return
    else:
        yield MessagePassing(problem, graph, split, cooling=0.7)
        yield MessagePassing(problem, graph, split, cooling=0.92)
    if flops < _BEARABLE_FLOPS and problem.unknown.sum() < _HOPELESS * len(problem.signal):
        yield ExpectationPropagation(problem, graph)


def _nothing(design: Design, signal: Floats) -> Fit:
    zeros = np.zeros(design.shape)
    return Fit(zeros, True, 0, sd=zeros, probability=zeros, noise_variance=signal**2, predicted=0 * signal)


def fit_of(
    problem: Problem, outcome: solver.Outcome[LinearMessages], channel: Channel[Any], unit: float
) -> Fit:
    belief, messages = outcome.iterate.belief, outcome.iterate.messages
    mean, variance, probability = (
        np.where(problem.unknown, values.reshape(problem.design.shape), 0).astype(np.float64)
        for values in (belief.mean, belief.variance, belief.probability)
    )
    if outcome.converged and not outcome.exact:
        mean += finish.missing_weight(channel.total(outcome.iterate) - mean.sum(), variance)
    mean = mean if problem.signed else mean.clip(0)
    noise = messages.noise
    reproduced = outcome.exact and outcome.whole_numbers and noise.sound.min() > 0.5
    residual = 0.0 if reproduced else finish.residual_of(problem, mean, noise.sound)
    error = np.where(noise.sound > 0.5, 0, messages.error) if outcome.exact else messages.error
    if outcome.exact:
        hidden = 1.0
    else:
        unexplained = float(noise.variance.mean() / (messages.uncertainty.mean() + 1e-30))
        unknown_share = variance.mean() / (variance.mean() + mean.var() + 1e-30)
        hidden = finish.weights_in_noise(unexplained, float(unknown_share))
        variance *= 1 + hidden * unexplained
    return Fit(
        weights=unit * mean,
        converged=outcome.converged,
        iterations=outcome.sweeps,
        sd=unit * np.sqrt(variance),
        probability=np.minimum(probability, 1),
        noise_variance=(1 - hidden) * unit**2 * noise.variance,
        predicted=unit * (problem.signal - residual),
        held_out_error=error / np.sqrt(messages.uncertainty + noise.variance),
        held_out=(unit * error, unit**2 * (messages.uncertainty + hidden * noise.variance)),
        exact=outcome.exact,
        whole_numbers=outcome.whole_numbers,
        settings={"solver": channel.name},
        warnings=() if outcome.converged else (NOT_CONVERGED.format(outcome.sweeps),),
    )
