"""The weights of least Euclidean norm that reproduce the signal: the papers' L2 estimate."""

from itertools import count

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from wirework.arrays import Floats
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.estimators.gram import Gram, approximate_gram
from wirework.pooled.estimators.iteration import iteration_limit, stopped_short
from wirework.pooled.model.design import Design
from wirework.progress import Progress, silent

_SOLVED = (0, 1, 2, 4, 5)  # LSQR's other endings are its limits on condition and iterations


def solve(
    design: Design,
    signal: Floats,
    *,
    signed: bool = False,
    max_iterations: int | None = None,
    progress: Progress = silent,
) -> Fit:
    """Minimise `Σ weights²` subject to `forward(weights) = signal`, or to a least-squares fit of it.

    The estimate has no constraint on its sign, so `signed` changes nothing.
    """
    return pseudo_inverse(design, approximate_gram(design), signal, iteration_limit(max_iterations), progress)


def pseudo_inverse(design: Design, gram: Gram, signal: Floats, limit: int, progress: Progress) -> Fit:
    """The design's pseudo-inverse applied to `signal`, by LSQR on whitened trials."""
    products = count(1)

    def forward(weights: Floats) -> Floats:
        progress("Iteration", next(products), None)
        return gram.power(-0.5, design.forward(weights.reshape(design.shape)))

    def adjoint(values: Floats) -> Floats:
        return design.adjoint(gram.power(-0.5, values)).astype(np.float64).ravel()

    scale = float(np.abs(signal).max()) or 1.0
    whitened = LinearOperator((design.n_trials, design.n_pairs), forward, adjoint, dtype=np.float64)
    # Past this, LSQR would fit the rounding of the products along directions that no trial sees.
    tolerance = max(10 * float(np.finfo(design.pre.dtype).eps), 1e-10)
    target = gram.power(-0.5, signal / scale)
    weights, ending, iterations, *_ = lsqr(whitened, target, atol=tolerance, btol=tolerance, iter_lim=limit)
    converged = ending in _SOLVED
    return Fit(
        weights=scale * weights.reshape(design.shape),
        converged=converged,
        iterations=iterations,
        warnings=() if converged else (stopped_short("least-norm", iterations),),
    )
