import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

import wirework
from wirework import Experiment, WireworkError, reconstruct, stimulation_patterns

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")


def recording(trials=240, failures=0.2, noise=0.25, seed=0, signs=1):
    """Twelve of 240 candidates are connected."""
    rng = np.random.default_rng(seed)
    weights = np.zeros(240)
    weights[rng.choice(240, 12, replace=False)] = rng.lognormal(0, 0.4, 12) * signs
    pre = stimulation_patterns(240, trials=trials, group_size=15, seed=seed).pre
    return pre, (pre * (rng.random(pre.shape) >= failures)) @ weights + rng.normal(0, noise, trials), weights


def solved(pre, signal, **options):
    return reconstruct(Experiment(pre=pre, signal=signal), **{"max_iterations": 500, **options})


def f1(found, weights):
    return 2 * (found & (weights != 0)).sum() / (found.sum() + np.count_nonzero(weights))


def test_offset_noise_and_failures_are_learned():
    pre, signal, weights = recording(480)
    estimate = solved(pre, 30 * signal + 1000)
    assert estimate.converged
    assert estimate.settings["offset"] == pytest.approx(1000, abs=2)
    assert estimate.settings["failure_rate"] == pytest.approx(0.2, abs=0.06)
    assert estimate.noise_sd == pytest.approx(7.5, rel=0.15)
    np.testing.assert_allclose(estimate.weights[:, 0] / 30, weights, atol=0.25)
    assert estimate.misfit.std() == pytest.approx(1, abs=0.15)


def test_it_beats_non_negative_least_squares_at_its_best_threshold():
    ours, theirs = [], []
    for seed in range(4):
        pre, signal, weights = recording(90, seed=seed)
        ours.append(f1(solved(pre, signal).probability[:, 0] > 0.5, weights))
        fitted = nnls(np.c_[pre, np.ones(90)], signal)[0][:-1]
        theirs.append(max(f1(fitted > threshold, weights) for threshold in fitted))
    assert np.mean(ours) > np.mean(theirs)


@pytest.mark.parametrize("offset", [0, 50, -50])
@pytest.mark.parametrize("sign", [1, -1])
def test_inward_currents_are_recognised_whatever_the_offset(sign, offset):
    pre, signal, weights = recording()
    estimate = solved(pre, sign * signal + offset)
    assert any("negative-going" in warning for warning in estimate.warnings) == (sign < 0)
    assert np.corrcoef(estimate.weights[:, 0], weights)[0, 1] > 0.95
    assert np.corrcoef(estimate.predicted[:, 0], sign * signal)[0, 1] > 0.7


def test_responses_clipped_at_zero_do_not_hide_the_noise():
    pre, signal, weights = recording(480)
    estimate = solved(pre, signal.clip(0))
    assert estimate.noise_sd == pytest.approx(0.25, rel=0.2)
    assert f1(estimate.probability[:, 0] > 0.5, weights) == 1


def test_inhibition():
    pre, signal, weights = recording(signs=np.resize([1, -1], 12))
    estimate = solved(pre, signal, signed=True)
    assert np.corrcoef(estimate.weights[:, 0], weights)[0, 1] > 0.95


def test_without_noise_or_failures_it_is_exact():
    pre, signal, weights = recording(120, failures=0, noise=0)
    estimate = solved(pre, signal - 3)
    assert estimate.exact
    np.testing.assert_allclose(estimate.weights[:, 0], weights, atol=1e-6)


def test_noise_and_spontaneous_events_alone_give_no_input():
    pre, rng = recording()[0], np.random.default_rng(1)
    signal = rng.normal(0, 1, 240) + 8 * (rng.random(240) < 0.01)
    assert solved(pre, signal).probability.max() < 0.9


@pytest.mark.parametrize("dose", [True, False])
def test_a_fraction_is_a_probability_unless_it_is_a_dose(dose):
    (pre, _, weights), rng = recording(480), np.random.default_rng(2)
    pre = pre * rng.uniform(0.3, 1, pre.shape)
    signal = (pre if dose else rng.random(pre.shape) < pre) @ weights + rng.normal(0, 0.1, 480)
    estimate = solved(pre, signal, dose=dose)
    assert estimate.noise_sd == pytest.approx(0.1, rel=0.2)
    np.testing.assert_allclose(estimate.weights[:, 0], weights, atol=0.12)


def test_patterns_are_balanced_and_cells_seldom_meet_twice():
    pre = stimulation_patterns(500, trials=210, group_size=10).pre
    assert set(pre.sum(1)) == {10}
    assert set(pre.sum(0)) == {4, 5}
    assert np.count_nonzero(np.triu(pre.T @ pre, 1) > 1) < 25  # chance alone gives about 250
    with pytest.raises(WireworkError, match="smaller"):
        stimulation_patterns(10, trials=5, group_size=10)


def test_patterns_are_tables_to_fill_in(run, tmp_path):
    (tmp_path / "cells.csv").write_text("Field 3\n\nCell\n007\n" + "".join(f"c{n}\n" for n in range(29)))
    run("patterns", "cells.csv", "-o", "trials", "--trials", 40, "--group-size", 5)
    assert "blank" in run("reconstruct", "trials", "-o", "result", status=1).stderr
    pre = pd.read_csv(tmp_path / "trials/pre.csv", index_col=0)
    pd.DataFrame({"first": -12.5 * pre["007"], "second": -4 * pre["c3"]}).to_csv(
        tmp_path / "trials/signal.csv"
    )
    run("reconstruct", "trials", "-o", "result")
    found = wirework.read_connectome(tmp_path / "result").to_pandas().round(6)
    assert found.values.tolist() == [["007", "first", 12.5], ["c3", "second", 4]]
    assert 'id="recorded"' in (tmp_path / "result/report.html").read_text(encoding="utf-8")


def test_the_simulator_gives_the_recorded_cells_inputs():
    worm = wirework.read_connectome("varshney2011")
    experiment = wirework.simulate_stimulation(
        worm, recorded=["aval", "RIAL"], trials=2000, failures=0.25, negative=True
    )
    expected = -0.75 * experiment.pre @ worm.matrix(experiment.pre_cells, ["AVAL", "RIAL"])
    np.testing.assert_allclose(experiment.signal.mean(0), expected.mean(0), rtol=0.03)
