"""Noiseless trials, enough of them: the answer is the circuit itself."""

import numpy as np
import pytest


def assert_exact(circuit, estimate):
    assert estimate.converged
    assert estimate.exact
    assert estimate.whole_numbers
    np.testing.assert_array_equal(estimate.weights, circuit.weights)
    np.testing.assert_array_equal(estimate.probability, circuit.weights != 0)


@pytest.mark.parametrize(
    ("shape", "density", "trials", "rate", "solver"),
    [
        ((100, 100), 0.04, 1800, 0.5, "message passing"),
        ((100, 100), 0.04, 1800, 0.9, "message passing"),
        ((200, 20), 0.05, 1200, 0.5, "message passing"),
        ((50, 50), 0.6, 3000, 0.5, "message passing"),
        ((100, 100), 0.001, 400, 0.5, "expectation propagation"),
        ((100, 100), 0.04, 2000, 0.1, "belief propagation"),
        ((20, 20), 0.1, 200, 0.5, "expectation propagation"),
        ((5, 5), 0.3, 60, 0.5, "expectation propagation"),
        ((60, 1), 0.1, 80, 0.5, "expectation propagation"),
    ],
)
def test_counts_come_back_exactly(circuit, shape, density, trials, rate, solver):
    known = circuit(*shape, density).label(trials, rate, rate)
    estimate = known.reconstruct()
    assert estimate.settings["solver"] == solver
    assert_exact(known, estimate)


def test_a_rate_per_cell(circuit):
    known = circuit()
    known.label(2000, *known.rng.uniform(0.1, 0.8, (2, 100)))
    assert_exact(known, known.reconstruct())


def test_a_rate_per_animal(circuit):
    known = circuit()
    rates = known.rng.uniform(0.2, 0.8, (1800, 1))
    assert_exact(known.label(1800, rates, rates), known.reconstruct())


@pytest.mark.parametrize("seed", range(3))
def test_sister_cells_that_are_mostly_labelled_alike(circuit, seed):
    known = circuit(seed=seed).label(1800)
    for labels in (known.pre, known.post):
        labels[:, 1::2] = np.where(known.rng.random((1800, 50)) < 0.7, labels[:, ::2], labels[:, 1::2])
    assert_exact(known, known.reconstruct())


def test_counts_of_labelled_cells_in_classes(circuit):
    known = circuit(60, density=0.08)
    known.pre, known.post = known.rng.binomial(4, 0.3, (2, 1300, 60)).astype(float)
    assert_exact(known, known.reconstruct())


def test_large_weights_are_noticed_to_be_whole(circuit):
    known = circuit(weights="large").label(2200)
    assert_exact(known, known.reconstruct())


@pytest.mark.parametrize("unit", [1e-12, 1e-3, 1, 37.3, 1e9])
def test_continuous_weights_in_any_unit(circuit, unit):
    known = circuit(weights="continuous").label(2200)
    estimate = known.reconstruct(unit * known.signal())
    assert estimate.exact
    assert not estimate.whole_numbers
    np.testing.assert_array_equal(estimate.probability, known.weights != 0)
    np.testing.assert_allclose(estimate.weights / unit, known.weights, atol=2e-3)


def test_signed_weights(circuit):
    known = circuit(weights="signed").label(2500)
    np.testing.assert_allclose(known.reconstruct(signed=True).weights, known.weights, atol=5e-3)


def test_whole_signals_do_not_force_whole_weights(circuit):
    known = circuit(weights="continuous").label(5000)
    estimate = known.reconstruct(np.rint(known.signal()))
    assert not estimate.whole_numbers
    assert np.abs(estimate.weights - known.weights).max() < 0.2


def test_whole_weights_are_noticed_through_noise(circuit):
    known = circuit().label(2500)
    estimate = known.reconstruct(known.signal(0.004))
    assert estimate.whole_numbers
    assert not estimate.exact
    np.testing.assert_array_equal(np.rint(estimate.weights), known.weights)


def test_ruined_trials_are_set_aside_and_pointed_out(circuit):
    known = circuit().label(2000)
    signal, ruined = known.signal(), np.arange(0, 2000, 125)
    signal[ruined] *= 10
    estimate = known.reconstruct(signal)
    np.testing.assert_array_equal(estimate.weights, known.weights)
    np.testing.assert_array_equal(np.flatnonzero(np.abs(estimate.misfit) > 5), ruined)
