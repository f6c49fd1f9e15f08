import numpy as np
import pytest
from scipy.linalg import khatri_rao

from wirework.pooled.estimators import least_norm
from wirework.pooled.model.design import Design


@pytest.mark.parametrize("exclusive", [False, True])
@pytest.mark.parametrize(("n_trials", "n_cells"), [(40, 12), (400, 12), (600, 45)])
def test_it_is_the_pseudo_inverse_even_of_a_signal_that_nothing_fits(n_trials, n_cells, exclusive):
    rng = np.random.default_rng(0)
    pre, post = rng.random((2, n_trials, n_cells)) < 0.5
    pre[0], pre[1], post[1] = False, pre[2], post[2]
    design = Design(pre, ~pre if exclusive else post)
    signal = design.forward(rng.poisson(0.3, design.shape)) + rng.standard_normal(n_trials)
    matrix = khatri_rao(design.pre.T, design.post.T).T.astype(float)
    fit = least_norm.solve(design, signal)
    assert fit.converged
    assert fit.weights.ravel() == pytest.approx(np.linalg.lstsq(matrix, signal)[0], abs=2e-3)


def test_the_strong_directions_cost_no_iterations():
    rng = np.random.default_rng(0)
    design = Design(*rng.random((2, 1500, 120)) < 0.5)
    fit = least_norm.solve(design, design.forward(rng.poisson(0.1, design.shape)))
    assert fit.converged
    assert fit.iterations <= 20
