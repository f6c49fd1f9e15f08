import numpy as np
import pytest

from wirework.pooled.estimators import triggered
from wirework.pooled.model.design import Design


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_it_is_the_contrast_of_four_averages(rng):
    pre, post = rng.random((1500, 5)) < np.linspace(0.1, 0.8, 5), rng.random((1500, 3)) < 0.4
    signal = 100 + rng.standard_normal(1500)
    fit = triggered.solve(Design(pre, post), signal)
    for (i, j), weight in np.ndenumerate(fit.weights):
        a, b = pre[:, i], post[:, j]
        both, neither, first, second = (signal[m].mean() for m in (a & b, ~a & ~b, a & ~b, ~a & b))
        assert weight == pytest.approx(both + neither - first - second)
    assert not fit.warnings


def test_counts_and_fractions_give_the_regression_coefficient(rng):
    design, signal = Design(rng.poisson(2, (200, 3)), rng.random((200, 2))), rng.standard_normal(200)
    for (i, j), weight in np.ndenumerate(triggered.solve(design, signal).weights):
        a, b = design.pre[:, i].astype(float), design.post[:, j].astype(float)
        assert weight == pytest.approx(np.linalg.lstsq(np.c_[a * b, a, b, np.ones(200)], signal)[0][0])


def test_under_stimulation_it_is_the_difference_of_two_averages(rng):
    pre, signal = rng.random((80, 6)) < 0.3, rng.standard_normal(80)
    differences = [signal[on].mean() - signal[~on].mean() for on in pre.T]
    assert triggered.solve(Design(pre, np.ones((80, 1))), signal).weights[:, 0] == pytest.approx(differences)
    assert triggered.solve(Design(np.ones((80, 1)), pre), signal).weights[0] == pytest.approx(differences)


def test_under_the_exclusive_construct_each_direction_gets_half(rng):
    pre, truth = rng.random((40000, 4)) < 0.5, rng.poisson(2, (4, 4)) * (1 - np.eye(4))
    design = Design(pre, ~pre)
    fit = triggered.solve(design, design.forward(truth))
    assert fit.weights == pytest.approx((truth + truth.T) / 2, abs=0.1)


def test_pairs_without_all_four_averages_are_zero_and_counted(rng):
    pre, post = rng.random((2, 100, 3)) < 0.5
    pre[:, 0] = True
    post[:, 1] &= pre[:, 1]
    fit = triggered.solve(Design(pre, post), rng.standard_normal(100))
    assert np.argwhere(fit.weights == 0).tolist() == [[0, 0], [0, 1], [0, 2], [1, 1]]
    assert fit.warnings[0].startswith("4 of 9 pairs")
