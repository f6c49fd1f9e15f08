"""The lasso's objective on one set of trials, for any penalty."""

import copy
from collections.abc import Iterator

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.baseline import BeyondBaseline, baseline_terms, fit_baseline
from wirework.pooled.estimators.primal_dual import PrimalDual
from wirework.pooled.model.design import Design

_ROUNDING = 1e-5  # relative error of a signal computed in single precision, with room to spare
_ABSURD = 100  # a solution this many times larger than the best fit so far is taken as none


class L1Problem:
    """`|signal − forward(weights)|² + 2 · penalty · Σ|weights|`, and the best weights so far.

    With `baseline`, the residual is taken after the best offset and background.
    """

    def __init__(
        self, design: Design, signal: Floats, signed: bool, baseline: bool, start: Floats | None = None
    ) -> None:
        # The solver sees every cell's labels at one size, or it would crawl on the rare ones.
        pre_size, post_size = _sizes(design.pre), _sizes(design.post)
        levelled = Design(design.pre / pre_size, design.post / post_size, design.pre.dtype.type)
        self._units = 1 / np.outer(pre_size.astype(np.float64), post_size)
        self._baseline = (levelled, signal, baseline_terms(design)) if baseline else None
        largest = largest_penalty(design, signal, signed, baseline)
        if baseline:
            levelled = BeyondBaseline(levelled, baseline_terms(design))
            signal = levelled.beyond(signal)
        self._solver = PrimalDual(levelled, signal)
        self._solver.step /= float(self._units.mean())
        self._signed = signed
        # These multipliers are optimal where the first weight is about to leave zero.
        multipliers = signal / (largest or np.inf)
        self._solver.start_from(np.zeros(design.shape) if start is None else start / self._units, multipliers)

    @property
    def weights(self) -> Floats:
        return self._solver.weights * self._units

    def predict(self, other: Design) -> Floats:
        """The signal of other trials."""
        predicted = other.forward(self.weights)
        if self._baseline is None:
            return predicted
        levelled, signal, terms = self._baseline
        return predicted + baseline_terms(other) @ fit_baseline(
            terms, signal - levelled.forward(self._solver.weights)
        )

    def snapshot(self) -> "L1Problem":
        other = copy.copy(self)
        other._solver = copy.copy(self._solver)
        return other

    def iterate(self, penalty: float) -> Iterator[float]:
        """Improve `weights` for as long as the caller asks, and yield their relative error."""
        return map(max, self._solver.iterate(self._shrink, penalty))

    def relative_residual(self) -> float:
        return float(np.linalg.norm(self._solver.residual) / np.linalg.norm(self._solver.signal))

    def has_no_solution(self) -> bool:
        """Whether the residual proves that no allowed weights reproduce the signal (Farkas' lemma)."""
        solver = self._solver
        if self.relative_residual() < _ROUNDING:
            return False
        # For any solution w, `demand` equals `w · correction`, which is at most |w| |helpful|.
        demand = solver.signal @ solver.gram.power(-1, solver.residual)
        correction = solver.correction(solver.residual)
        helpful = correction if self._signed else np.maximum(correction, 0)
        size = max(np.linalg.norm(solver.weights), np.linalg.norm(correction))
        return bool(demand > _ABSURD * size * np.linalg.norm(helpful))

    def _shrink(self, point: Floats, step: float) -> Floats:
        threshold = step * self._units
        return point - np.clip(point, -threshold if self._signed else None, threshold)


def largest_penalty(design: Design, signal: Floats, signed: bool, baseline: bool) -> float:
    """The penalty from which on every weight is zero."""
    gradient = (BeyondBaseline(design, baseline_terms(design)) if baseline else design).adjoint(signal)
    return float((np.abs(gradient) if signed else gradient).max(initial=0))


def _sizes(labels: Floats) -> Floats:
    size = np.sqrt(np.einsum("ki,ki->i", labels, labels, dtype=np.float64) / len(labels))
    return np.where(size > 0, size, 1).astype(labels.dtype)
