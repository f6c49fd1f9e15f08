import numpy as np
import pytest
from scipy.linalg import khatri_rao
from scipy.optimize import brentq

from wirework.errors import WireworkError
from wirework.pooled.estimators import projections
from wirework.pooled.model.design import Design


def problem(n_trials, n_cells, rate=0.5):
    rng = np.random.default_rng(0)
    truth = (rng.random((n_cells, n_cells)) < 0.06) * rng.integers(1, 9, (n_cells, n_cells))
    design = Design(*rng.random((2, n_trials, n_cells)) < rate)
    return design, design.forward(truth), truth


@pytest.mark.parametrize(("n_trials", "n_cells"), [(110, 12), (600, 27)])
def test_it_ends_where_the_papers_two_steps_end(n_trials, n_cells):
    design, signal, _ = problem(n_trials, n_cells)
    signal += np.random.default_rng(1).standard_normal(n_trials)
    fit = projections.solve(design, signal)
    matrix = khatri_rao(design.pre.T, design.post.T).T.astype(float)
    inverse, weights, total = np.linalg.pinv(matrix), np.zeros(design.n_pairs), fit.settings["total_weight"]
    for _ in range(1200):
        weights += inverse @ (signal - matrix @ weights)
        level = brentq(lambda level, w: np.maximum(w - level, 0).sum() - total, -total, total, (weights,))
        weights = np.maximum(weights - level, 0)
    assert fit.converged
    assert fit.weights.ravel() == pytest.approx(weights, abs=1e-3)


@pytest.mark.parametrize("rate", [0.5, np.linspace(0.15, 0.9, 50)], ids=["one rate", "a rate per cell"])
def test_it_recovers_sparse_weights_and_their_total(rate):
    design, signal, truth = problem(1100, 50, rate)
    fit = projections.solve(design, signal)
    assert fit.converged
    assert fit.weights.sum() == pytest.approx(truth.sum(), rel=0.01)
    assert np.array_equal(fit.weights.round(), truth)


def test_no_weight_goes_to_a_pair_that_no_trial_labels():
    design, _, truth = problem(200, 12)
    exclusive = Design(design.pre, 1 - design.pre)
    assert not projections.solve(exclusive, exclusive.forward(truth)).weights.diagonal().any()


def test_signed_weights_are_refused():
    with pytest.raises(WireworkError, match="Leave out --signed"):
        projections.solve(*problem(10, 5)[:2], signed=True)


def test_a_negative_signal_is_explained():
    design, signal, _ = problem(50, 12)
    fit = projections.solve(design, -signal)
    assert not fit.weights.any()
    assert "--signed" in fit.warnings[0]
