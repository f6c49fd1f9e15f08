"""Trials as exact linear equations, with the dependent ones set aside."""

import numpy as np
from scipy.linalg import blas, lapack

from wirework.arrays import Floats, Indices
from wirework.pooled.model.design import Design, blocks

_DEPENDENT = 1e-10  # squared sine of the angle between a vector and the span of those before it
_OUTSIDE = 1e-6  # a trial's response to a change that the chosen ones cannot see, against its length
_SPARE = 200  # trials taken beyond the need, since some will prove dependent


def independent(gram: Floats) -> tuple[Indices, Floats]:
    """A largest independent set of the vectors with these products, and its upper Cholesky factor.

    `gram` is overwritten, and must have no zero on its diagonal.
    """
    lengths = np.sqrt(gram.diagonal())
    gram /= lengths
    gram /= lengths[:, None]
    factor, order, rank, _ = lapack.dpstrf(gram.T, tol=_DEPENDENT, overwrite_a=True)
    chosen = (order[:rank] - 1).astype(np.intp)
    factor = np.asfortranarray(factor[:rank, :rank])
    factor *= lengths[chosen]
    return chosen, factor


def solve_factored(factor: Floats, values: Floats) -> Floats:
    solution: Floats = blas.dtrsv(factor, blas.dtrsv(factor, values, trans=1))
    return solution


class Equations:
    """Up to `most` independent trials of a design in double precision, which must label some pair."""

    def __init__(self, design: Design, most: int) -> None:
        rng = np.random.default_rng(0)
        lengths = np.sqrt(np.vecdot(design.pre, design.pre) * np.vecdot(design.post, design.post))
        self.trials: Indices = np.zeros(0, np.intp)
        outside = np.flatnonzero(lengths)
        while len(outside) and len(self.trials) < most:
            before, wanted = len(self.trials), min(most, design.n_pairs + _SPARE)
            self._choose(design, np.r_[self.trials, rng.permutation(outside)[: wanted - before]])
            unseen = self.project(rng.standard_normal(design.shape), np.zeros(design.n_trials), passes=2)
            outside = np.flatnonzero(np.abs(design.forward(unseen)) > _OUTSIDE * lengths)
            if len(self.trials) <= before or len(self.trials) > most - _SPARE:
                break
        self.implied = ~np.isin(np.arange(design.n_trials), outside)
        """The trials whose signals follow from those of the chosen ones."""

    @property
    def rank(self) -> int:
        return len(self.trials)

    def _choose(self, design: Design, candidates: Indices) -> None:
        pre, post = design.pre[candidates], design.post[candidates]
        gram = pre @ pre.T
        for block in blocks(slice(0, len(gram))):
            gram[block] *= post[block] @ post.T
        chosen, self._factor = independent(gram)
        self.trials, self._design = candidates[chosen], Design(pre[chosen], post[chosen], np.float64)

    def project(self, weights: Floats, signal: Floats, passes: int = 1) -> Floats:
        """The nearest weights that give the chosen trials' signals. More passes remove rounding error."""
        for _ in range(passes):
            residual = signal[self.trials] - self._design.forward(weights)
            weights = weights + self._design.adjoint(solve_factored(self._factor, residual))
        return weights
