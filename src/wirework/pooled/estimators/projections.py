"""Where the weights that fit the signal meet the non-negative weights of the right total.

The papers project onto the two sets in turn. That ends at a point common to both or, if they do
not meet, at the point of the simplex nearest to the hyperplane. This module solves for that end
directly, which needs no inverse of the Gram matrix and far fewer steps.
"""

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.errors import WireworkError
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.estimators.gram import Gram
from wirework.pooled.estimators.iteration import converge, iteration_limit, stopped_short
from wirework.pooled.estimators.least_norm import pseudo_inverse
from wirework.pooled.estimators.primal_dual import PrimalDual
from wirework.pooled.model.design import Design
from wirework.progress import Progress, silent

_ITERATIONS_FOR_TOTAL = 100
# A step goes step / (1 + step) of the way to the simplex. Longer ones would only magnify rounding.
_FIRST_STEP, _LARGEST_STEP = 10.0, 100.0


def solve(
    design: Design,
    signal: Floats,
    *,
    signed: bool = False,
    max_iterations: int | None = None,
    progress: Progress = silent,
) -> Fit:
    """Find `weights ≥ 0` with `Σ weights = total` nearest to the solutions of `forward(weights) = signal`."""
    if signed:
        raise WireworkError(
            "The projections method needs non-negative weights, since it reads their total from the "
            "signal. Leave out --signed, or use the bayes or lasso method."
        )
    limit = iteration_limit(max_iterations)
    scale = float(np.abs(signal).max()) or 1.0
    solver = PrimalDual(design, signal / scale)
    seen = design.adjoint(np.ones(design.n_trials)) != 0
    total = _total_weight(design, solver.gram, solver.signal, seen, progress)
    if total <= 0:
        negative = "The signal is not positive on average, so the projections method set every weight to 0."
        warnings = (f"{negative} Use lasso with --signed.",) if signal.any() else ()
        return Fit(np.zeros(design.shape), True, 0, settings={"total_weight": 0.0}, warnings=warnings)

    def towards_simplex(point: Floats, step: float) -> Floats:
        return (point + step * _onto_simplex(point, seen, total)) / (1 + step)

    solver.step, solver.largest_step = _FIRST_STEP, _LARGEST_STEP
    errors = (gaps.weights for gaps in solver.iterate(towards_simplex))
    converged, iterations = converge(errors, design, limit, progress)
    return Fit(
        weights=scale * _onto_simplex(solver.weights, seen, total),
        converged=converged,
        iterations=iterations,
        settings={"total_weight": scale * total},
        warnings=() if converged else (stopped_short("projections", iterations),),
    )


def _total_weight(design: Design, gram: Gram, signal: Floats, seen: Mask, progress: Progress) -> float:
    """The signal over the signal that equal weights of total 1 would give, as in the papers.

    They average both over the trials, which favours often-labelled cells. The sum of the least-norm
    weights is the average that counts every pair alike.
    """
    measured, expected = (
        float(pseudo_inverse(design, gram, values, _ITERATIONS_FOR_TOTAL, progress).weights.sum())
        for values in (signal, design.forward(np.ones(design.shape)))
    )
    return int(seen.sum()) * measured / expected if expected else 0.0


def _onto_simplex(point: Floats, allowed: Mask, total: float) -> Floats:
    """The nearest non-negative point that sums to `total` and is zero outside `allowed`."""
    above = point[allowed]
    while True:
        level = (above.sum() - total) / len(above)
        kept = above[above > level]
        if len(kept) in (0, len(above)):
            return np.where(allowed, np.maximum(point - level, 0), 0)
        above = kept
