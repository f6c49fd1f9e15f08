"""What holds for all four of the papers' methods."""

import tracemalloc

import numpy as np
import pytest

from wirework.errors import WireworkError
from wirework.pooled.estimators import lasso, least_norm, projections, triggered
from wirework.pooled.model.design import Design
from wirework.threads import own_threads

ITERATIVE = [lasso, projections, least_norm]
ALL = [*ITERATIVE, triggered]


@pytest.fixture(autouse=True)
def _as_reconstruct_calls_them():
    with own_threads():
        yield


def labels(kind="plain", n_trials=600, n_cells=30):
    rng = np.random.default_rng(0)
    pre, post = rng.random((2, n_trials, n_cells)) < 0.5
    lineage = np.repeat(rng.random((n_trials, 3)), n_cells // 3, axis=1)
    return {
        "plain": (pre, post),
        "exclusive": (pre, ~pre),
        "same cells on both sides": (pre, pre),
        "always labelled": (pre | (np.arange(n_cells) < 1), post),
        "fractions": rng.random((2, n_trials, n_cells)),
        "rare": rng.random((2, n_trials, n_cells)) < 0.05,
        "correlated": rng.random((2, n_trials, n_cells)) < lineage,
        "repeated trials": (np.tile(pre[:20], (30, 1)), np.tile(post[:20], (30, 1))),
        "more trials than pairs": (pre[:, :9], post[:, :5]),
        "stimulation": (pre, np.ones((n_trials, 1))),
        "one pair": (np.ones((4, 1)), np.ones((4, 1))),
    }[kind]


def experiment(*arguments):
    design = Design(*labels(*arguments))
    truth = np.random.default_rng(1).poisson(0.08, design.shape) * 3.0
    truth[0, -1] = 5
    return design, design.forward(truth)


@pytest.mark.parametrize("method", ITERATIVE)
@pytest.mark.parametrize(
    "kind",
    [
        "exclusive",
        "same cells on both sides",
        "always labelled",
        "fractions",
        "rare",
        "correlated",
        "repeated trials",
        "more trials than pairs",
        "stimulation",
        "one pair",
    ],
)
def test_awkward_labels_are_fitted(method, kind):
    design, signal = experiment(kind)
    fit = method.solve(design, signal)
    assert fit.converged
    assert np.linalg.norm(design.forward(fit.weights) - signal) < 0.05 * np.linalg.norm(signal)


@pytest.mark.parametrize("method", ALL)
def test_the_signals_unit_does_not_matter(method):
    design, signal = experiment("more trials than pairs")
    signal += np.random.default_rng(2).standard_normal(len(signal))
    plain = method.solve(design, signal).weights
    for unit in (1e-45, 1e45):
        assert method.solve(design, signal * unit).weights / unit == pytest.approx(plain, abs=1e-3)


@pytest.mark.parametrize("method", ALL)
def test_no_signal_means_no_weights(method):
    fit = method.solve(Design(*labels()), np.zeros(600))
    assert fit.converged
    assert not fit.weights.any()
    assert not fit.warnings


@pytest.mark.parametrize("method", ITERATIVE)
def test_stopping_short_is_reported_and_leaves_sane_weights(method):
    design, signal = experiment("correlated")
    signal += np.random.default_rng(2).standard_normal(len(signal))
    steps = []
    fit = method.solve(design, signal, max_iterations=2, progress=lambda *step: steps.append(step))
    assert (fit.converged, fit.iterations) == (False, 2)
    assert "did not converge" in fit.warnings[0]
    assert np.abs(fit.weights).max() < 20
    assert len(steps) >= 2


@pytest.mark.parametrize("method", ITERATIVE)
def test_a_limit_of_no_iterations_is_refused(method):
    with pytest.raises(WireworkError, match="Give 1 or more"):
        method.solve(*experiment(), max_iterations=0)


@pytest.mark.parametrize("method", ALL)
def test_neither_the_design_matrix_nor_the_gram_matrix_is_formed(method):
    design, signal = experiment("plain", 6000, 60)
    tracemalloc.start()
    method.solve(design, signal, max_iterations=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * design.n_trials * min(design.n_pairs, design.n_trials) / 4
