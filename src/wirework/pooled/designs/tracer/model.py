"""A tracer's trials as evidence for the shared solver. Pairs are signal cells × starters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from wirework.arrays import Floats, Mask
from wirework.pooled.designs.tracer.propagation import propagate
from wirework.pooled.designs.tracer.rates import TRANSFERS, Rates
from wirework.pooled.estimators.bayes.features import graph_features
from wirework.pooled.estimators.bayes.model import Iterate, Messages, Model
from wirework.pooled.estimators.bayes.posterior import IMPOSSIBLE
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Evidence
from wirework.pooled.estimators.bayes.slab import Slab
from wirework.pooled.model.kinship import Kinship
from wirework.threads import in_parts

_ZERO, _ONE = np.zeros(1), np.ones(1)
_PRESENT = Slab(_ONE, _ZERO, widths=_ONE, sizes=_ZERO, log_masses=_ZERO, first_masses=_ONE, whole=True)
_PRECISION = np.float32(64.0)  # any would do; this keeps the squares small in single precision
_TINY = np.float32(1e-16)
_FLOPS_PER_LINK = 200


@dataclass(frozen=True)
class _Wiring:
    seen: Mask
    kinship: Kinship

    @property
    def unknown(self) -> Mask:
        return self.seen.ravel()

    def features(self, edge: Floats, strength: Floats) -> Iterator[Floats]:
        shape = self.seen.shape
        return graph_features(edge.reshape(shape), strength.reshape(shape), self.kinship, symmetric=False)


@dataclass(frozen=True)
class Spread(Messages):
    crossing: Floats
    """Signal cells × links: the chance that the tracer crossed, going by the other trials."""
    predicted: Floats
    """Signal cells × trials: the chance of being lit, going by the other trials."""
    rates: Rates
    log_loss: float

    @property
    def held_out_error(self) -> float:
        return self.log_loss


class NoisyOr(Model[Spread]):
    """`P(lit) = stray·Q + (1 − unseen)·(1 − Q)`, where `Q = Π (1 − transfer)` over the trial's starters."""

    def __init__(self, starters: Floats, signal: Floats, kinship: Kinship) -> None:
        links = sparse.csc_array(starters.astype(np.float64))
        self._links = links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data
        self._signal = np.ascontiguousarray(np.nan_to_num(signal.T, nan=-1), np.float32)
        self._lit, self._dark = self._signal == 1, self._signal == 0
        self.seen: Mask = np.ascontiguousarray((self._signal >= 0).astype(np.float32) @ starters > 0)
        """Which pairs some trial bears on."""
        self.structure = _Wiring(self.seen, kinship)
        self._starters_per_trial = float(starters.sum(1).mean())

    def begin(self) -> Iterate[Spread]:
        share_lit = float(self._lit.sum() / (self._signal >= 0).sum())
        density = np.clip(-np.log1p(-0.99 * share_lit) / self._starters_per_trial, 1e-4, 0.5)
        log_odds = np.where(self.seen.ravel(), np.float32(np.log(density / (1 - density))), IMPOSSIBLE)
        prior = Prior(_PRESENT, log_odds, np.zeros_like(log_odds))
        crossing = np.tile((density * self._links[2]).astype(np.float32), (len(self._signal), 1))
        return Iterate.of(self._sweep(crossing, Rates.first(share_lit), prior, 0.5), prior)

    def sweep(self, current: Iterate[Spread], step: float) -> Spread:
        # Taking turns is itself a damping, so a longer step is safe.
        return self._sweep(
            current.messages.crossing.copy(), current.messages.rates, current.prior, 1.5 * step
        )

    def _sweep(self, crossing: Floats, rates: Rates, prior: Prior, step: float) -> Spread:
        odds = np.exp(prior.log_odds).reshape(self.seen.shape)
        unreached = np.empty_like(self._signal)
        likelihood = np.empty((*odds.shape, len(TRANSFERS)), np.float32)
        given = *self._links, self._signal, odds, TRANSFERS, rates.masses, rates.unseen, rates.stray, step

        def update(part: slice) -> None:
            propagate(*given, crossing, unreached, likelihood, part.start, part.stop)

        in_parts(update, len(odds), crossing.size * _FLOPS_PER_LINK)
        by_pair = np.maximum(likelihood.reshape(-1, len(TRANSFERS)), _TINY)
        rates = rates.learned(unreached[self._lit], unreached[self._dark], by_pair, odds.ravel())
        log_ratio = np.log(by_pair[:, 1:] @ rates.masses.astype(np.float32) / by_pair[:, 0])
        # A Gaussian about this value favours a weight of 1 over 0 by just that log ratio.
        evidence = Evidence(0.5 + log_ratio / _PRECISION, np.full_like(log_ratio, _PRECISION))
        predicted = rates.lit(unreached)
        losses = -np.log(np.r_[predicted[self._lit], 1 - predicted[self._dark]])
        return Spread(evidence, evidence, crossing, predicted, rates, float(losses.mean(dtype=np.float64)))
