"""Stated doubts come true, and the checks that need no truth agree with those that have it."""

import numpy as np
import pandas as pd
import pytest

import wirework
from wirework import WireworkError, reconstruct, score, simulate
from wirework.pooled.estimators.bayes.problem import Belief
from wirework.pooled.estimators.bayes.wandering import Wandering
from wirework.pooled.inference.noise_parts import between_animals


def test_probabilities_and_errors_come_true_on_the_worm():
    worm = wirework.read_connectome("varshney2011")
    estimate = reconstruct(simulate(worm, animals=3000, seed=7))
    truth, fifths = worm.matrix(estimate.pre_cells), np.minimum(estimate.probability * 5, 4).astype(int)
    for fifth in range(5):
        assert abs(np.mean((estimate.probability - (truth > 0))[fifths == fifth])) < 0.1
    assert np.sum(estimate.sd**2) == pytest.approx(np.sum((estimate.weights - truth) ** 2), rel=0.25)


def test_held_out_error_is_that_on_fresh_trials(wiring):
    truth = wiring()
    experiment, fresh = (simulate(truth, animals=n, relative_noise=0.02, seed=n) for n in (1200, 4000))
    estimate, folded = reconstruct(experiment), reconstruct(experiment, folds=8)
    from_seven_eighths = reconstruct(simulate(truth, animals=1050, relative_noise=0.02, seed=1200))
    for stated, actual in (estimate, estimate), (folded, from_seven_eighths):
        error = fresh.signal[:, 0] - np.vecdot(fresh.pre @ actual.weights, fresh.post)
        assert stated.held_out_error == pytest.approx(np.sqrt(np.mean(error**2)), rel=0.1)
    assert estimate.noise_sd**2 == pytest.approx(np.mean((0.02 * experiment.signal) ** 2), rel=0.25)


def test_a_signal_that_has_nothing_to_do_with_the_labels_is_not_predicted(wiring, altered):
    experiment = simulate(wiring(), animals=600)
    estimate = reconstruct(altered(experiment, signal=np.roll(experiment.signal, 1)))
    assert estimate.held_out_r2 < 0.05


@pytest.mark.parametrize("method", ["bayes", "lasso", "projections", "least-norm", "triggered"])
def test_every_method_can_be_resampled(wiring, method):
    truth = wiring(0.2, cells=8)
    experiment = simulate(truth, animals=400, additive_noise=0.5)
    estimate = reconstruct(experiment, method=method, bootstrap=6, folds=3)
    table = estimate.tables["bootstrap"]
    assert table["share_found"].iloc[0] == 1
    assert table["mean"].iloc[0] == pytest.approx(table["weight"].iloc[0], rel=0.3)
    assert (estimate.edges()["sd"].head(5) > 0).all()
    assert (estimate.probability is None) == (method != "bayes")
    assert estimate.held_out_error < (experiment.signal.std() if method == "triggered" else 0.7)


def test_the_bootstrap_of_least_squares_is_its_standard_error(wiring):
    experiment = simulate(wiring(0.5, cells=4), animals=600, additive_noise=1.0)
    matrix = np.einsum("ki,kj->kij", experiment.pre, experiment.post).reshape(600, -1).astype(float)
    expected = np.sqrt(np.linalg.inv(matrix.T @ matrix).diagonal())
    estimate = reconstruct(experiment, method="least-norm", signed=True, bootstrap=100)
    np.testing.assert_allclose(estimate.sd.ravel(), expected, rtol=0.3)


def test_folds_carry_over_an_offset_and_a_negative_sign(wiring):
    truth = wiring(0.2, cells=20)
    options = {"trials": 60, "group_size": 5, "offset": 30.0, "negative": True, "additive_noise": 0.1}
    experiment = wirework.simulate_stimulation(truth, recorded=truth.cells[:1], **options)
    assert reconstruct(experiment, folds=3, max_iterations=600).held_out_error < 0.2


def test_folds_predict_the_exclusive_construct(wiring):
    estimate = reconstruct(simulate(wiring(0.1, cells=15), animals=300, construct="exclusive"), folds=3)
    assert estimate.held_out_error < 1e-2


@pytest.mark.parametrize("option", [{"bootstrap": 1}, {"folds": 31}, {"bootstrap": 10**9}, {"folds": 2.5}])
def test_impossible_resampling_is_refused(wiring, option):
    with pytest.raises(WireworkError, match="Cannot"):
        reconstruct(simulate(wiring(0.2, cells=5), animals=30), **option)


def test_a_cluster_gives_the_same_bootstrap_and_regions(wiring, scheduler):
    experiment = wirework.simulate_regions(wiring(0.1, cells=12), animals=40, additive_noise=0.3)
    busiest = np.argsort(experiment.signal.mean(0))[-3:]
    regions = wirework.Experiment(
        pre=experiment.pre, post=experiment.post, signal=experiment.signal[:, busiest]
    )
    here, there = (reconstruct(regions, bootstrap=2, scheduler=each) for each in (None, scheduler))
    np.testing.assert_array_equal(here.weights, there.weights)
    pd.testing.assert_frame_equal(here.tables["bootstrap"], there.tables["bootstrap"], check_exact=True)


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_ruined_trials_are_listed_and_cost_little(wiring, altered, noise, tmp_path):
    truth = wiring()
    clean = simulate(truth, animals=1400, relative_noise=noise)
    signal, by_size = clean.signal.copy(), np.argsort(clean.signal[:, 0])
    swapped, tenfold = np.r_[by_size[100:104], by_size[-104:-100]], by_size[700:706]
    signal[swapped] = signal[swapped[::-1]]
    signal[tenfold] *= 10
    experiment = altered(clean, signal=signal)
    estimate, ruined = reconstruct(experiment), {clean.trials[row] for row in (*swapped, *tenfold)}
    assert set(estimate.ruined_trials) == ruined
    assert score(estimate, truth).r2 > score(reconstruct(clean), truth).r2 - 0.03
    assert any("14 trials" in warning for warning in estimate.warnings)
    wirework.write_result(estimate, experiment, tmp_path / "result")
    assert "do not explain 14 trials" in (tmp_path / "result" / "report.html").read_text(encoding="utf-8")
    assert set(pd.read_csv(tmp_path / "result" / "ruined_trials.csv")["trial"]) == ruined


@pytest.mark.parametrize(
    ("between", "background", "gain"), [(1, 0, 0), (0, 30, 0), (0, 0, 0.03), (1, 0, 0.03)]
)
def test_variation_between_animals_is_told_from_other_noise(between, background, gain):
    rng = np.random.default_rng(0)
    level = rng.uniform(50, 2000, 20_000)
    noise = between * level + background**2 + (gain * level) ** 2
    found = between_animals(level, rng.normal(0, np.sqrt(noise + 100)), np.full(20_000, 100.0), noise)
    truly = between * level.mean() / noise.mean()
    assert found.least <= truly <= found.most
    assert found.share == pytest.approx(truly, abs=0.1)
    assert found.most - found.least < 0.4


def test_signals_of_one_size_cannot_tell_the_kind_of_noise():
    rng, ones = np.random.default_rng(0), np.ones(5000)
    found = between_animals(rng.normal(1000, 5, 5000), rng.normal(0, 30, 5000), 0 * ones, 900 * ones)
    assert (found.least, found.most) == (0, 1)


def test_a_run_that_wanders_between_answers_ends_with_their_mixture():
    wandering, one, other = Wandering(), np.float32([2, 0]), np.float32([0, 2])
    found = [wandering.add(Belief(x, 0 * x, x / 2), 1.0) for x in [one, other] * 30]
    assert found[:-1] == [None] * 59
    assert np.stack([found[-1].mean, found[-1].variance, 2 * found[-1].probability]).tolist() == [[1, 1]] * 3
    assert not any(wandering.add(Belief(one, one, one), 0.99**sweep) for sweep in range(90))
