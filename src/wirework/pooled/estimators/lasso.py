"""The papers' MAP estimate under an exponential prior: equation 8 of the Bayesian paper."""

import math
from collections.abc import Iterator

import numpy as np

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.pooled.estimators.baseline import baseline_terms, fit_baseline, needs_baseline
from wirework.pooled.estimators.cross_validation import choose_penalty
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.estimators.iteration import TOLERANCE, converge, iteration_limit, stopped_short
from wirework.pooled.estimators.l1_problem import L1Problem, largest_penalty
from wirework.pooled.model.design import Design
from wirework.progress import Progress, silent

_RESOLUTION = 1e-6  # weights under this share of the largest are rounding error
_ITERATIONS_BETWEEN_PROOFS = 25


def solve(
    design: Design,
    signal: Floats,
    *,
    signed: bool = False,
    max_iterations: int | None = None,
    progress: Progress = silent,
    penalty: float | None = None,
    seed: int = 0,
) -> Fit:
    """Minimise `Σ (signal − forward(weights))² + 2 · penalty · Σ|weights|`.

    Weights are non-negative unless `signed`. A `penalty` of None is cross-validated, on folds drawn
    with `seed`; 0 asks for the least `Σ|weights|` that reproduces the signal exactly. The
    cross-validated fit also has a free offset and background, where `needs_baseline` says so.
    `max_iterations` bounds the fit to all trials, which is the one that `Fit.iterations` counts.
    """
    if penalty is not None and not 0 <= penalty < math.inf:
        raise WireworkError(f"λ is {penalty}. Give --lambda 0 or more, or leave it out to cross-validate.")
    limit = iteration_limit(max_iterations)
    scale = float(np.abs(signal).max()) or 1.0
    unit_signal = signal / scale
    baseline = penalty is None and needs_baseline(design, signed)
    largest = largest_penalty(design, unit_signal, signed, baseline)
    settings: dict[str, float | bool | str] = {"cross_validated": penalty is None}
    weights: Floats = np.zeros(design.shape)
    converged, iterations = True, 0
    if penalty is None and largest > 0:
        choice = choose_penalty(
            design,
            unit_signal,
            largest=largest,
            signed=signed,
            baseline=baseline,
            seed=seed,
            progress=progress,
        )
        unit_penalty, weights = choice.penalty, choice.weights * (choice.penalty < largest)
        settings["cross_validation_iterations"] = choice.iterations
    else:
        unit_penalty = (penalty or 0) / scale
    unsolvable = penalty == 0 and largest == 0 and bool(signal.any())

    if unit_penalty < largest:
        problem = L1Problem(design, unit_signal, signed, baseline, start=weights)
        errors = problem.iterate(unit_penalty) if unit_penalty else _while_solvable(problem)
        converged, iterations = converge(errors, design, limit, progress)
        weights = problem.weights
        if not unit_penalty:
            unsolvable = problem.has_no_solution() or (
                converged and problem.relative_residual() > 10 * TOLERANCE
            )

    weights = scale * np.where(np.abs(weights) > _RESOLUTION * np.abs(weights).max(), weights, 0)
    size = float(np.abs(weights).max()) or 1.0  # the product is in single precision
    predicted, fitted = size * design.forward(weights / size), int(np.count_nonzero(weights))
    if baseline:
        terms = baseline_terms(design)
        offset, background = coefficients = fit_baseline(terms, signal - predicted)
        settings |= {"offset": float(offset), "background_per_pair": float(background) / design.n_pairs}
        predicted, fitted = predicted + terms @ coefficients, fitted + len(coefficients)
    failure = (
        _no_solution(signed) if unsolvable else None if converged else stopped_short("lasso", iterations)
    )
    return Fit(
        weights=weights,
        converged=failure is None,
        iterations=iterations,
        noise_variance=_noise_variance(signal - predicted, fitted),
        predicted=predicted,
        settings={"lambda": scale * unit_penalty if penalty is None else penalty, **settings},
        warnings=(failure,) if failure else (),
    )


def _while_solvable(problem: L1Problem) -> Iterator[float]:
    for done, error in enumerate(problem.iterate(0.0), 1):
        yield error
        if done % _ITERATIONS_BETWEEN_PROOFS == 0 and problem.has_no_solution():
            return


def _no_solution(signed: bool) -> str:
    return (
        f"With λ = 0 the equations have no solution: no {'' if signed else 'non-negative '}weights reproduce "
        "every signal, as happens with noise. These weights only come close. Leave out --lambda to "
        "cross-validate it."
    )


def _noise_variance(residual: Floats, fitted: int) -> Floats | None:
    """Equation 11: the squared residuals over the trials that the fitted values leave free."""
    freedom = len(residual) - fitted
    return np.full(len(residual), residual @ residual / freedom) if freedom > 0 else None
