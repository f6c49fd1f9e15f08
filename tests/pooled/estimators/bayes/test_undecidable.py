"""What the labels cannot decide is said, and not guessed."""

import numpy as np
import pytest

import wirework


def warning_with(estimate, words):
    (found,) = [warning for warning in estimate.warnings if words in warning]
    return found


@pytest.mark.parametrize(("cells", "trials", "rate"), [(100, 1800, 0.5), (100, 1800, 0.2), (15, 250, 0.5)])
def test_the_exclusive_construct_gives_undirected_weights(circuit, cells, trials, rate):
    known = circuit(cells, density=4 / cells).label(trials, rate)
    known.post = 1 - known.pre
    estimate = known.reconstruct()
    halves = (known.weights + known.weights.T) / 2
    np.fill_diagonal(halves, 0)
    np.testing.assert_array_equal(estimate.weights, halves)
    assert estimate.exact
    assert not estimate.directed
    assert np.isnan(np.diag(estimate.probability)).all()
    assert "exclusive" in warning_with(estimate, "Directions cannot be decided")


def test_the_exclusive_construct_is_seen_whatever_the_order_of_columns(circuit):
    known = circuit(20, density=0.1).label(300)
    known.post, names = 1 - known.pre, [f"n{number}" for number in range(20)]
    experiment = wirework.Experiment(
        pre=known.pre,
        post=known.post[:, ::-1],
        signal=known.signal(),
        pre_cells=names,
        post_cells=names[::-1],
    )
    with pytest.warns(wirework.WireworkWarning, match="Directions"):
        found = wirework.reconstruct(experiment).weights[:, ::-1]
    np.testing.assert_array_equal(np.triu(2 * found, 1), np.triu(known.weights + known.weights.T, 1))


@pytest.mark.parametrize("method", ["lasso", "projections", "least-norm", "triggered"])
def test_no_method_invents_directions(circuit, method):
    known = circuit(20, density=0.1).label(600)
    known.post = 1 - known.pre
    estimate = known.reconstruct(method=method)
    assert not estimate.directed
    np.testing.assert_array_equal(estimate.weights, estimate.weights.T)


def test_cells_that_carry_both_halves_or_neither_give_no_directions(circuit):
    known = circuit(20, density=0.1).label(300)
    known.post = known.pre
    estimate = known.reconstruct()
    np.testing.assert_array_equal(
        np.triu(2 * estimate.weights, 1), np.triu(known.weights + known.weights.T, 1)
    )
    assert warning_with(estimate, "both halves")


def test_halves_that_merely_never_meet_keep_their_directions(circuit):
    known = circuit()
    drawn = known.rng.random((2000, 100))
    known.pre, known.post = 1.0 * (drawn < 0.3), 1.0 * (drawn > 0.7)
    estimate = known.reconstruct()
    np.testing.assert_array_equal(estimate.weights, known.weights * (1 - np.eye(100)))
    assert estimate.directed
    assert warning_with(estimate, "self-connections are left out")


@pytest.mark.parametrize("method", ["bayes", "lasso"])
def test_cells_labelled_never_always_or_only_together(circuit, method):
    known = circuit(60, density=0.06).label(1500)
    known.pre[:, 2], known.post[:, 6], known.pre[:, 11] = 0, 1, known.pre[:, 10]
    estimate = known.reconstruct(method=method)
    expected = known.weights.copy()
    expected[2], expected[10:12] = 0, known.weights[10:12].mean(0)
    np.testing.assert_allclose(estimate.weights, expected, atol=0.1 if method == "lasso" else 0)
    assert warning_with(estimate, "Never labelled as pre").endswith(": cell3.")
    assert warning_with(estimate, "Always labelled as post").endswith(": cell7.")
    assert warning_with(estimate, "together").endswith(": cell11 + cell12.")
    assert "cell3" not in set(estimate.edges()["pre"])
    assert not estimate.exact


def test_a_shared_weight_is_as_uncertain_as_its_owner(circuit):
    known = circuit(10, density=0.2).label(200)
    known.weights[:2, 0], known.pre[:, 1] = (6, 0), known.pre[:, 0]
    estimate = known.reconstruct()
    assert (estimate.weights[0, 0], estimate.sd[0, 0], estimate.probability[0, 0]) == (3, 3, 0.5)


def test_pairs_that_no_trial_labels_are_left_out(circuit):
    known = circuit(30, density=0.1).label(100, 0.1, 0.1)
    estimate = known.reconstruct()
    np.testing.assert_array_equal(np.isnan(estimate.probability), known.pre.T @ known.post == 0)
    assert warning_with(estimate, "never labelled together")
