import numpy as np
import pytest

import wirework
from wirework import ColourExperiment, WireworkError

PRE, POST = [[1, 2, 2, 0]] * 4, [[4, 8]] * 4
PUNCTA = [(trial, *row) for trial in range(4) for row in [(1, 4, 3), (2, 8, 6)]]


def small(**changes):
    tables = {"pre_codes": PRE, "post_codes": POST, "puncta": PUNCTA}
    return ColourExperiment(**tables | changes, pre_cells="abcd", post_cells="xy")


def test_twins_share_their_weight_and_invisible_cells_are_named(solve):
    estimate = solve(small())
    assert estimate.weights.toarray().tolist() == [[3, 0], [0, 3], [0, 3], [0, 0]]
    assert estimate.sd[1, 1] == 3
    assert estimate.probability[1, 1] == 0.5
    assert not estimate.exact
    assert estimate.warnings[0].endswith("unknown: d.")
    assert estimate.warnings[1].endswith(": b = c.")


def test_three_animals_are_never_called_exact(observe, solve):
    estimate = solve(observe(3))
    assert not estimate.exact
    assert estimate.expected_r2 is None
    assert any("three animals or fewer" in warning for warning in estimate.warnings)


def test_too_few_animals_for_the_colours(worm, observe, solve):
    estimate = solve(observe(12, bits=4))
    assert any("lightest connections" in warning for warning in estimate.warnings)
    assert estimate.expected_r2 == pytest.approx(wirework.score(estimate, worm).r2, abs=0.2)


def test_puncta_of_another_experiment_give_no_confident_answer(worm, observe, solve):
    experiment = observe(10)
    experiment.pre_codes[:] = np.random.default_rng(0).permuted(experiment.pre_codes, axis=1)
    estimate = solve(experiment)
    assert (estimate.probability > 0.9).sum() < 0.01 * worm.chemical.nnz
    assert estimate.expected_r2 < 0.5
    assert estimate.warnings


def test_stopping_early_is_reported(observe, solve):
    estimate = solve(observe(40, bits=4), max_iterations=4)
    assert not estimate.converged
    assert estimate.iterations == 4


@pytest.mark.parametrize(
    ("changes", "options", "complaint"),
    [
        ({}, {"method": "lasso"}, "Leave out --method"),
        ({}, {"signed": True}, "Leave out --signed"),
        ({}, {"dose": True}, "Leave out --dose"),
        ({"puncta": []}, {}, "No trial has any puncta"),
        ({"puncta": [(0, 4, 1, 3)]}, {}, "not swapped"),
        ({"post_codes": [[0, 0]] * 4}, {}, "Every code in post_codes is 0"),
        ({"pre_codes": np.eye(4), "post_codes": [[4, 0]] * 4}, {}, "plain pooled experiment"),
        ({"pre_codes": [[1, 2, 2.5, 0]] * 4}, {}, "trial 'trial1', column 'c': cannot use 2.5"),
        ({"puncta": [(4, 1, 4, 3)]}, {}, "from 0 to 3"),
        ({"puncta": [(0, 1, 4)]}, {}, "four columns"),
    ],
)
def test_refusals(changes, options, complaint):
    with pytest.raises(WireworkError, match=complaint):
        wirework.reconstruct(small(**changes), **options)


def test_work_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr("wirework.memory.available_bytes", lambda: 1000)
    with pytest.raises(WireworkError, match="GB of memory"):
        wirework.reconstruct(small())
