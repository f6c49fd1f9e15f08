import numpy as np
import pandas as pd
import pytest
from scipy.linalg import khatri_rao
from scipy.optimize import linprog
from sklearn.linear_model import Lasso

from wirework.errors import WireworkError
from wirework.pooled.estimators import lasso
from wirework.pooled.model.design import Design


def problem(n_trials, shape=(14, 11), *, noise=0.0, signed=False, labels="binary", density=0.1):
    rng = np.random.default_rng(0)
    truth = (rng.random(shape) < density) * rng.integers(1, 9, shape)
    truth = truth * rng.choice([-1, 1], shape) if signed else truth
    draw = {
        "binary": lambda cells: rng.random((n_trials, cells)) < 0.5,
        "rates": lambda cells: rng.random((n_trials, cells)) < np.linspace(0.05, 1, cells),
        "counts": lambda cells: rng.binomial(np.arange(1, cells + 1), 0.4, (n_trials, cells)),
    }[labels]
    design = Design(draw(shape[0]), draw(shape[1]))
    return design, design.forward(truth) + noise * rng.standard_normal(n_trials), truth


def explicit(design):
    return khatri_rao(design.pre.T, design.post.T).T.astype(float)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("labels", ["binary", "rates", "counts"])
@pytest.mark.parametrize("n_trials", [90, 600])
def test_it_agrees_with_scikit_learn(n_trials, labels, signed):
    design, signal, _ = problem(n_trials, noise=1.0, signed=signed, labels=labels)
    outside = Lasso(8 / n_trials, fit_intercept=False, positive=not signed, tol=1e-12, max_iter=10**6)
    outside.set_params(precompute=True).fit(explicit(design), signal)
    fit = lasso.solve(design, signal, penalty=8, signed=signed)
    assert fit.converged
    assert fit.settings["lambda"] == 8
    # Pairs that are labelled in just the same trials may share their weight in any way.
    _, group = np.unique(explicit(design), axis=1, return_inverse=True)
    assert np.bincount(group, fit.weights.ravel()) == pytest.approx(
        np.bincount(group, outside.coef_), abs=1e-3
    )


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("n_trials", [30, 90, 300])
def test_no_penalty_is_the_linear_programme(n_trials, signed):
    design, signal, _ = problem(n_trials, signed=signed)
    matrix = np.hstack([explicit(design), -explicit(design)]) if signed else explicit(design)
    outside = linprog(np.ones(matrix.shape[1]), A_eq=matrix, b_eq=signal)
    fit = lasso.solve(design, signal, penalty=0, signed=signed)
    assert fit.converged
    assert np.abs(fit.weights).sum() == pytest.approx(outside.fun, rel=1e-4)
    assert design.forward(fit.weights) == pytest.approx(signal, abs=1e-2)


@pytest.mark.parametrize(("n_trials", "signed"), [(140, False), (400, False), (400, True)])
def test_no_penalty_says_when_the_equations_have_no_solution(n_trials, signed):
    design, signal, truth = problem(n_trials, noise=0.5)
    bounds = (None if signed else 0, None)
    assert linprog(np.zeros(truth.size), A_eq=explicit(design), b_eq=signal, bounds=bounds).status == 2
    fit = lasso.solve(design, signal, penalty=0, signed=signed)
    assert not fit.converged
    assert "no solution" in fit.warnings[0]
    assert fit.weights == pytest.approx(truth, abs=1.5)


def test_cross_validation_recovers_noiseless_weights_in_few_products():
    design, signal, truth = problem(1200, (70, 60), density=0.04)
    steps = []
    fit = lasso.solve(design, signal, progress=lambda *step: steps.append(step))
    assert fit.converged
    assert fit.weights == pytest.approx(truth, abs=1e-3)
    assert np.array_equal(fit.weights != 0, truth != 0)
    assert len(steps) < 3000


@pytest.mark.parametrize("signed", [False, True])
def test_cross_validation_is_near_the_best_penalty_in_hindsight(signed):
    design, signal, truth = problem(400, (25, 25), noise=4.0, signed=signed, density=0.05)

    def error(penalty):
        return np.sum((lasso.solve(design, signal, penalty=penalty, signed=signed).weights - truth) ** 2)

    assert error(None) < 1.25 * min(error(penalty) for penalty in np.geomspace(1, 1000, 10))


def test_the_chosen_penalty_gives_the_same_weights_again():
    design, signal, _ = problem(200, noise=2.0, signed=True)
    chosen = lasso.solve(design, signal, signed=True)
    again = lasso.solve(design, signal, signed=True, penalty=chosen.settings["lambda"])
    assert again.weights == pytest.approx(chosen.weights, abs=1e-3)


@pytest.mark.parametrize("n_trials", [150, 600])
def test_the_free_baseline_agrees_with_scikit_learn(n_trials):
    design, signal, _ = problem(n_trials, (40, 35), noise=2.0, labels="rates", density=0.03)
    design = Design(design.pre[:, :-1], design.post)  # no pair is labelled in every trial
    matrix = explicit(design)
    fit = lasso.solve(design, signal + 40)
    terms = np.column_stack([np.ones(n_trials), matrix.sum(1)])
    beyond = np.eye(n_trials) - terms @ np.linalg.pinv(terms)
    alpha = fit.settings["lambda"] / n_trials
    outside = Lasso(alpha, fit_intercept=False, positive=True, tol=1e-10, max_iter=10**6)
    outside.fit(beyond @ matrix, beyond @ signal)
    assert fit.converged
    assert fit.weights.ravel() == pytest.approx(outside.coef_, abs=1e-2)
    baseline = np.linalg.lstsq(terms, signal + 40 - matrix @ outside.coef_)[0]
    assert [fit.settings["offset"], fit.settings["background_per_pair"]] == pytest.approx(baseline, rel=1e-2)
    assert fit.predicted == pytest.approx(matrix @ outside.coef_ + terms @ baseline, abs=5e-2)


def test_the_free_baseline_helps_when_trials_are_few():
    design, signal, truth = problem(260, (60, 60), density=0.04)

    def r2(**options):
        weights = lasso.solve(design, signal, max_iterations=300, **options).weights
        return np.corrcoef(weights.ravel(), truth.ravel())[0, 1] ** 2

    assert r2() > 1.3 * r2(penalty=0)


def test_a_weight_that_every_pair_has_is_not_taken_for_background():
    design, signal, truth = problem(400, density=1)
    assert lasso.solve(design, signal).weights == pytest.approx(truth, abs=1e-2)


def test_the_noise_variance_is_equation_11():
    design, signal, _ = problem(600, noise=2.0)
    fit = lasso.solve(design, signal)
    squares = np.sum((signal - explicit(design) @ fit.weights.ravel()) ** 2)
    assert fit.noise_variance == pytest.approx(squares / (600 - np.count_nonzero(fit.weights)), rel=1e-4)
    assert fit.noise_variance == pytest.approx(4, rel=0.2)


def test_the_noise_variance_needs_more_trials_than_nonzero_weights():
    design, signal, _ = problem(20, noise=1.0)
    assert lasso.solve(design, signal, penalty=1e-3, signed=True).noise_variance is None


def test_a_large_penalty_leaves_nothing():
    design, signal, _ = problem(50)
    fit = lasso.solve(design, signal, penalty=1e9)
    assert fit.converged
    assert not fit.weights.any()


@pytest.mark.parametrize("penalty", [-1, np.nan, np.inf])
def test_a_senseless_penalty_is_refused(penalty):
    with pytest.raises(WireworkError, match="--lambda 0 or more"):
        lasso.solve(*problem(10)[:2], penalty=penalty)


def test_one_trial_cannot_be_cross_validated():
    with pytest.raises(WireworkError, match="give --lambda"):
        lasso.solve(*problem(1)[:2])


def test_the_confirmed_input_of_a_real_cell_comes_first(shared_data):
    folder = shared_data / "pooled" / "chen2025_sparse"
    pre, signal = (pd.read_csv(folder / name, index_col=0) for name in ("pre.csv", "signal.csv"))
    design = Design(pre.to_numpy(), np.ones((len(pre), 1)))
    fit = lasso.solve(design, signal.loc[pre.index, "patched"].to_numpy())
    assert pre.columns[fit.weights.argmax()] == "cell8"
