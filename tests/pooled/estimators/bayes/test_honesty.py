"""With noise or too few trials: what the estimate says of itself is true."""

import numpy as np
import pytest

from wirework.pooled.estimators.bayes.message_passing import MessagePassing


@pytest.mark.parametrize(
    ("trials", "noise", "weights"), [(750, 0, "counts"), (1800, 0.03, "counts"), (2200, 0.02, "continuous")]
)
def test_believed_error_is_the_true_error(circuit, trials, noise, weights):
    known = circuit(weights=weights).label(trials)
    estimate = known.reconstruct(known.signal(noise))
    assert estimate.converged
    assert not estimate.exact
    assert (estimate.sd**2).sum() == pytest.approx(((estimate.weights - known.weights) ** 2).sum(), rel=0.3)
    assert estimate.expected_r2 == pytest.approx(known.r2(estimate), abs=0.1)
    assert (known.weights[estimate.probability > 0.9] != 0).mean() > 0.9


@pytest.mark.parametrize("rate", [0.1, 0.5])
def test_noise_that_grows_with_the_signal_is_learned(circuit, rate):
    known = circuit().label(4000, rate, rate)
    clean, noisy = known.signal(), known.signal(0.05)
    estimate = known.reconstruct(noisy)
    assert estimate.noise_sd == pytest.approx((noisy - clean).std(), rel=0.15)
    bright = clean > np.median(clean)
    assert estimate.misfit[bright].std() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("trials", "noise"), [(1000, 0), (2500, 0.04)])
def test_it_beats_lasso_on_a_graph_with_no_structure(circuit, trials, noise):
    known = circuit().label(trials)
    signal = known.signal(noise)
    assert known.r2(known.reconstruct(signal)) > known.r2(known.reconstruct(signal, method="lasso"))


def test_pure_noise_gives_no_confident_edge(circuit):
    known = circuit().label(1500)
    estimate = known.reconstruct(200 + 30 * known.rng.standard_normal(1500))
    assert estimate.probability.max() < 0.95
    assert estimate.expected_r2 < 0.3


def test_too_few_trials_are_called_so(circuit):
    estimate = circuit().label(200).reconstruct()
    assert any(warning.startswith("Too few trials") for warning in estimate.warnings)


def test_a_run_cut_short_says_so(circuit):
    estimate = circuit().label(1800).reconstruct(max_iterations=4)
    assert (estimate.converged, estimate.exact, estimate.iterations) == (False, False, 4)
    assert any("did not converge" in warning for warning in estimate.warnings)


@pytest.mark.parametrize("blow", [1e3, np.inf])
def test_an_iterate_that_blew_up_is_never_returned(circuit, monkeypatch, blow):
    sweep, calls = MessagePassing.sweep, []

    def failing(self, current, step):
        calls.append(step)
        messages = sweep(self, current, step)
        if len(calls) > 6:
            messages.evidence.value[::3] += blow
        return messages

    monkeypatch.setattr(MessagePassing, "sweep", failing)
    known = circuit().label(1800)
    estimate = known.reconstruct(max_iterations=40)
    assert not estimate.converged
    assert known.r2(estimate) > 0.7


@pytest.mark.parametrize("seed", range(30))
def test_any_small_experiment_ends_with_finite_numbers(circuit, seed):
    rng = np.random.default_rng(seed)
    kind = rng.choice(["counts", "continuous", "large", "signed"])
    known = circuit(*rng.integers(1, 25, 2), rng.uniform(0.05, 1), kind, seed)
    known.label(rng.integers(3, 150), *rng.uniform(0.1, 0.95, 2))
    known.pre[0, 0] = known.post[0, 0] = 1
    estimate = known.reconstruct(known.signal(rng.choice([0, 0.01, 0.5])), signed=bool(seed % 2))
    assert np.isfinite(estimate.weights).all()
    assert np.isfinite(estimate.predicted).all()
    assert not (estimate.probability > 1).any()
    if estimate.exact:
        seen = np.isfinite(estimate.sd)
        np.testing.assert_allclose(estimate.weights[seen], known.weights[seen], rtol=1e-3, atol=1e-2)


def test_trials_with_unsure_labels_count_for_less_unless_the_labels_are_doses(circuit):
    known = circuit().label(2400)
    signal = known.signal(0.005)
    unsure = known.rng.random((1200, 100)) < 0.15
    known.pre[:1200][unsure] = 0.5
    assert known.r2(known.reconstruct(signal)) > known.r2(known.reconstruct(signal, dose=True)) + 0.02


def test_negative_weights_need_signed(circuit):
    known = circuit(12, density=0.1).label(300)
    estimate = known.reconstruct(-known.signal())
    assert estimate.weights.min() == 0
    assert not estimate.exact
    assert any("--signed" in warning for warning in estimate.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_repeats_of_a_few_trials_do_not_make_an_answer_exact(circuit, seed):
    known = circuit(12, density=0.25, weights="continuous", seed=seed).label(25)
    known.pre, known.post = np.tile(known.pre, (20, 1)), np.tile(known.post, (20, 1))
    assert not known.reconstruct().exact
