"""Two experiments on the same cells, solved together. Each informs the other wherever they agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes import solver
from wirework.pooled.estimators.bayes.channel import Channel, LinearMessages
from wirework.pooled.estimators.bayes.differences import FIRST_SHARES, Differences, differences, pooled
from wirework.pooled.estimators.bayes.estimator import channels_for, fit_of
from wirework.pooled.estimators.bayes.features import Graph
from wirework.pooled.estimators.bayes.model import Answer, Iterate, Messages, Model
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem, safe_unit
from wirework.pooled.estimators.bayes.start import first_guess, first_prior
from wirework.pooled.estimators.bayes.sums import Split
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.model.design import Design
from wirework.pooled.model.kinship import Kinship
from wirework.progress import Progress

_NOTHING = np.float32(1e-12)  # the precision of the evidence on a pair that no trial labels
_SAME = 1e-3  # relative difference of two exact weights


@dataclass(frozen=True)
class PairedFit:
    fits: tuple[Fit, Fit]
    chance: Floats
    """That each pair's two weights differ."""
    sd: Floats
    """Of their difference."""


@dataclass(frozen=True)
class _State(Messages):
    """Its own evidence is on a connection in either experiment, from which the one prior learns."""

    each: tuple[LinearMessages, ...]
    found: Differences
    """What the sweep began with."""

    @property
    def held_out_error(self) -> float:
        return sum(messages.held_out_error for messages in self.each)


class _Paired(Model[_State]):
    def __init__(self, problems: Sequence[Problem], channels: Sequence[Channel[Any]], graph: Graph) -> None:
        self._channels, self.structure = channels, graph
        self._unknown = [problem.unknown.ravel() for problem in problems]
        self.may_be_whole = problems[0].may_be_whole
        self.exact: list[Answer] = []

    def begin(self, each: tuple[LinearMessages, ...], prior: Prior) -> Iterate[_State]:
        return Iterate.of(self._state(each, self.differences(each, prior, FIRST_SHARES)), prior)

    def differences(self, each: tuple[LinearMessages, ...], prior: Prior, shares: Floats) -> Differences:
        first, second = self._seen([messages.evidence for messages in each])
        return differences(first, second, prior, shares)

    def sweep(self, current: Iterate[_State], step: float) -> _State:
        last = current.messages
        found = self.differences(last.each, current.prior, last.found.shares)
        parts = zip(self._channels, self.parts(last.each, current.prior, found), strict=True)
        return self._state(tuple(channel.sweep(part, step) for channel, part in parts), found)

    def parts(
        self, each: tuple[LinearMessages, ...], prior: Prior, found: Differences
    ) -> list[Iterate[LinearMessages]]:
        return [
            Iterate(messages, prior, Belief(b.mean * seen, b.variance * seen, b.probability * seen))
            for messages, b, seen in zip(each, found.beliefs, self._unknown, strict=True)
        ]

    def total(self, current: Iterate[_State]) -> float:
        parts = self.parts(current.messages.each, current.prior, current.messages.found)
        short = [
            c.total(part) - part.belief.mean.sum() for c, part in zip(self._channels, parts, strict=True)
        ]
        return float(current.belief.mean.sum() + np.mean(short))

    def answer(self, current: Iterate[_State], predictor: Belief) -> Answer | None:
        parts = self.parts(current.messages.each, current.prior, current.messages.found)
        answers = []
        for channel, part in zip(self._channels, parts, strict=True):
            if (answer := channel.answer(part, part.belief)) is None:
                return None
            answers.append(answer)
        self.exact = answers
        return answers[0]

    def _seen(self, evidences: list[Evidence]) -> list[Evidence]:
        return [
            Evidence(each.value, np.where(seen, each.precision, _NOTHING))
            for each, seen in zip(evidences, self._unknown, strict=True)
        ]

    def _state(self, each: tuple[LinearMessages, ...], found: Differences) -> _State:
        differs, first = found.chance > 0.5, np.greater(*(np.abs(belief.mean) for belief in found.beliefs))

        def in_either(evidences: list[Evidence]) -> Evidence:
            one, other = self._seen(evidences)
            return pooled(
                Evidence(one.value, np.where(differs & ~first, 0, one.precision)),
                Evidence(other.value, np.where(differs & first, 0, other.precision)),
            )

        evidence, lesson = in_either([m.evidence for m in each]), in_either([m.lesson for m in each])
        return _State(evidence, lesson, each, found)


def solve(
    designs: Sequence[Design],
    signals: Sequence[Floats],
    times_labelled: Sequence[Floats],
    kinship: Kinship,
    *,
    signed: bool,
    folded: bool,
    dose: bool,
    progress: Progress,
) -> PairedFit:
    """Both designs have the same cells, and neither signal is all zero."""
    unit = safe_unit(np.concatenate(signals))
    problems = [
        Problem.of(*each, unit, signed=signed, folded=folded, dose=dose)
        for each in zip(designs, signals, times_labelled, strict=True)
    ]
    either = replace(problems[0], unknown=problems[0].unknown | problems[1].unknown)
    graph, splits = Graph(either, kinship), [Split(problem) for problem in problems]
    starts = [first_guess(problem, split) for problem, split in zip(problems, splits, strict=True)]
    start = replace(starts[0], profile=(starts[0].profile + starts[1].profile) / 2)

    attempts = []
    ways = (channels_for(problem, graph, split) for problem, split in zip(problems, splits, strict=True))
    for channels in zip(*ways, strict=False):
        model = _Paired(problems, channels, graph)
        each = tuple(c.begin(own.belief, own.noise) for c, own in zip(channels, starts, strict=True))
        prior = first_prior(either, start, each[0].lesson)
        outcome = solver.run(model, model.begin(each, prior), None, progress)
        attempts.append((outcome, model, channels))
        if outcome.converged:
            break
    outcome, model, channels = min(attempts, key=lambda a: (not a[0].converged, a[0].iterate.held_out_error))

    last, prior = outcome.iterate.messages, outcome.iterate.prior
    found = model.differences(last.each, prior, last.found.shares)
    parts, chance, variance = model.parts(last.each, prior, found), found.chance, found.variance
    if outcome.exact:
        parts = [replace(part, belief=exact.belief) for part, exact in zip(parts, model.exact, strict=True)]
        chance, variance = (
            1.0 * ~np.isclose(parts[0].belief.mean, parts[1].belief.mean, _SAME, 0),
            0 * variance,
        )
    first, second = (
        fit_of(problem, solver.Outcome(part, *outcome.ending), channel, unit)
        for problem, part, channel in zip(problems, parts, channels, strict=True)
    )
    shape = designs[0].shape
    return PairedFit((first, second), chance.reshape(shape), unit * np.sqrt(variance).reshape(shape))
