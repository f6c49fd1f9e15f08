"""Evidence by expectation propagation, with every correlation between pairs kept.

It assumes nothing of the design, and costs the square of the smaller of trials and pairs times the
larger. Each pair's prior is stood in for by a Gaussian, its site; the evidence for a pair is its
marginal in that Gaussian model with its own site divided out.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes.channel import Channel, LinearMessages
from wirework.pooled.estimators.bayes.cholesky import inverse_root
from wirework.pooled.estimators.bayes.model import Iterate
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.bayes.prior import Structure
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem
from wirework.pooled.model.design import blocks
from wirework.threads import in_parts

_WIDEST = 0.9  # a posterior wider than its evidence would need a site of negative variance
_NARROWEST = 1e-5
_RESOLUTION = 1e-11  # least noise variance, against what the sites would explain, that float64 bears


@dataclass(frozen=True)
class _State(LinearMessages):
    site_mean: Floats
    site_variance: Floats


def flops_per_sweep(problem: Problem) -> float:
    sizes = len(problem.signal), int(problem.unknown.sum()) + problem.nuisance.shape[1]
    return 3.0 * min(sizes) ** 2 * max(sizes)


class ExpectationPropagation(Channel[_State]):
    name = "expectation propagation"

    def __init__(self, problem: Problem, structure: Structure) -> None:
        super().__init__(problem, structure)
        self._pairs = np.flatnonzero(problem.unknown)
        self._rows, self._columns = np.nonzero(problem.unknown)
        self._pre, self._post = (np.ascontiguousarray(x.T) for x in (problem.design.pre, problem.design.post))
        self._n_terms = len(self._pairs) + problem.nuisance.shape[1]
        self._broad = 10 * np.mean(problem.signal**2) / np.mean(problem.nuisance**2, axis=0)
        self._flops = flops_per_sweep(problem)

    def begin(self, belief: Belief, noise: Noise) -> _State:
        return self._sweep(*self._of_unknown(belief.mean, belief.variance), np.zeros(len(self._broad)), noise)

    def sweep(self, current: Iterate[_State], step: float) -> _State:
        last = current.messages
        return self._sweep(*self._sites(last, current.belief, step), last.nuisance, last.noise)

    def _of_unknown(self, one: Floats, other: Floats) -> tuple[Floats, Floats]:
        return one[self._pairs].astype(np.float64), other[self._pairs].astype(np.float64)

    def _sweep(self, mean: Floats, variance: Floats, known: Floats, noise: Noise) -> _State:
        """`mean` and `variance` are the sites', and `known` the nuisance coefficients so far."""
        problem, n_pairs = self._problem, len(self._pairs)
        widths = np.r_[variance, self._broad]
        residual = problem.signal - problem.nuisance @ known
        for terms, block in self._term_blocks(slice(0, n_pairs)):
            residual -= block @ mean[terms]
        least = _RESOLUTION * len(residual) * (variance.sum() + self._broad.sum())
        noise_variance = np.maximum(noise.variance, least) / np.maximum(noise.sound, 1e-9)
        solve = self._by_trials if len(residual) <= self._n_terms else self._by_terms
        slope, curvature, error, kept = solve(residual, noise_variance, widths)

        curvature = np.maximum(curvature[:n_pairs], 1e-9 * curvature[:n_pairs].max() + 1e-30)
        value, precision = np.zeros((2, problem.design.n_pairs), np.float32)
        value[self._pairs] = mean + slope[:n_pairs] / curvature
        precision[self._pairs] = curvature / np.maximum(1 - variance * curvature, 1e-12)
        evidence = Evidence(value, precision)
        uncertainty = np.minimum(noise_variance * (1 / kept - 1), np.mean(problem.signal**2) * 1e3)
        noise = noise.learned(problem.signal, error, uncertainty)
        nuisance = known + self._broad * slope[n_pairs:]
        return _State(evidence, evidence, noise, error, uncertainty, nuisance, mean, variance)

    def _sites(self, last: _State, belief: Belief, step: float) -> tuple[Floats, Floats]:
        """The Gaussians that, with the last evidence, have the belief's means and variances."""
        mean, variance = self._of_unknown(belief.mean, belief.variance)
        value, precision = self._of_unknown(last.evidence.value, last.evidence.precision)
        narrowing = np.clip(
            variance * precision, _NARROWEST * np.minimum(precision / np.median(precision), 1), _WIDEST
        )
        # What was clipped is shared out. Their sum is the fit's degrees of freedom, and counting too
        # few would pass overfitting off as low noise.
        room = _WIDEST - narrowing
        narrowing += room * np.clip((variance @ precision - narrowing.sum()) / (room.sum() + 1e-9), 0, 0.5)
        # Damp the marginals and not the sites, which run off to infinity as evidence takes over.
        before = 1 - 1 / (1 + last.site_variance * precision)
        mean_before = last.site_mean + before * (value - last.site_mean)
        narrowing = before + step * (narrowing - before)
        mean = mean_before + step * (mean - mean_before)
        odds = narrowing / np.maximum(1 - narrowing, 1e-12)
        return mean + odds * (mean - value), odds / precision

    def _block(self, trials: slice, terms: slice) -> Floats:
        n_pairs = len(self._pairs)
        pairs = self._pre[self._rows[terms], trials] * self._post[self._columns[terms], trials]
        extra = slice(max(terms.start - n_pairs, 0), max(terms.stop - n_pairs, 0))
        return np.concatenate([pairs, self._problem.nuisance[trials, extra].T], dtype=np.float64).T

    def _term_blocks(self, part: slice) -> Iterator[tuple[slice, Floats]]:
        for terms in blocks(part):
            yield terms, self._block(slice(None), terms)

    def _by_trials(self, residual: Floats, noise: Floats, widths: Floats) -> tuple[Floats, ...]:
        """With M the inverse covariance of the trials: each term's φᵀM·residual and φᵀMφ, then each
        trial's held-out error and the share of it that is left after fitting."""

        def covariance(part: slice) -> Floats:
            scaled = (block * np.sqrt(widths[terms]) for terms, block in self._term_blocks(part))
            return sum((block @ block.T for block in scaled), np.zeros((len(noise),) * 2))

        root = inverse_root(sum(in_parts(covariance, self._n_terms, self._flops), np.diag(noise)))
        score, diagonal = (root @ residual) @ root, np.einsum("ij,ij->j", root, root)
        slope, curvature = np.empty((2, self._n_terms))

        def project(part: slice) -> None:
            for terms, block in self._term_blocks(part):
                white = root @ block
                slope[terms], curvature[terms] = score @ block, np.einsum("ij,ij->j", white, white)

        in_parts(project, self._n_terms, self._flops)
        return slope, curvature, score / diagonal, np.clip(noise * diagonal, 1e-300, 1)

    def _by_terms(self, residual: Floats, noise: Floats, widths: Floats) -> tuple[Floats, ...]:
        """The same as `_by_trials`, for more trials than terms."""
        scale, every = np.sqrt(widths), slice(0, self._n_terms)
        white = residual / np.sqrt(noise)

        def whitened(part: slice) -> Iterator[tuple[slice, Floats]]:
            for trials in blocks(part):
                yield trials, self._block(trials, every) * scale / np.sqrt(noise[trials, None])

        def moments(part: slice) -> Floats:
            each = (np.c_[block.T @ block, white[trials] @ block] for trials, block in whitened(part))
            return sum(each, np.zeros((self._n_terms, self._n_terms + 1)))

        sums = np.sum(in_parts(moments, len(white), self._flops), axis=0)
        root = inverse_root(sums[:, :-1] + np.eye(self._n_terms))
        coefficients = (root @ sums[:, -1]) @ root
        left, kept = np.empty((2, len(white)))

        def fit(part: slice) -> None:
            for trials, block in whitened(part):
                left[trials], spread = white[trials] - block @ coefficients, block @ root.T
                kept[trials] = np.maximum(1 - np.vecdot(spread, spread), 1e-12)

        in_parts(fit, len(white), self._flops)
        curvature = (1 - np.einsum("ij,ij->j", root, root)) / widths
        return coefficients / scale, curvature, left * np.sqrt(noise) / kept, kept
