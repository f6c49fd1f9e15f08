import numpy as np
import pytest
from scipy import optimize, sparse

import wirework


@pytest.mark.parametrize(
    ("animals", "codes"),
    [
        (5, {}),
        (12, {"same": True}),
        (25, {"dark": 0.3}),
        (30, {"rates": np.linspace(0.05, 0.4, 7)}),
        (4, {"bits": 20}),
        (50, {"bits": 4}),
    ],
)
def test_flawless_counts_give_the_exact_matrix(worm, observe, solve, animals, codes):
    estimate = solve(observe(animals, **codes))
    assert sparse.issparse(estimate.weights)
    assert (estimate.weights != worm.chemical).nnz == 0
    assert estimate.exact
    assert (estimate.settings["missed"], estimate.settings["misread"]) == (0, 0)


@pytest.mark.parametrize("fault", ["a bit on both sides", "every bit", "random code", "another cell"])
def test_the_rates_are_learned_however_puncta_are_misread(worm, observe, solve, fault):
    estimate = solve(observe(20, bits=8, found=0.8, fault=fault, share=0.1))
    score = wirework.score(estimate, worm)
    assert score.r2 > 0.99
    assert min(score.precision, score.recall) > 0.98
    assert estimate.settings["missed"] == pytest.approx(0.2, abs=0.03)
    assert estimate.settings["misread"] == pytest.approx(0.1, abs=0.02)
    assert estimate.weights.sum() == pytest.approx(worm.chemical.sum(), rel=0.03)


def test_crowded_bins_with_errors(worm, observe, solve):
    estimate = solve(observe(200, bits=4, found=0.9, fault="every bit", share=0.05))
    assert wirework.score(estimate, worm).r2 > 0.99


def test_variability_is_not_taken_for_missed_puncta(worm, observe, solve):
    estimate = solve(observe(40, bits=8, spread=0.3))
    assert wirework.score(estimate, worm).r2 > 0.98
    assert estimate.weights.sum() == pytest.approx(worm.chemical.sum(), rel=0.05)


def test_the_uncertainty_matches_the_errors(worm, observe, solve):
    estimate = solve(observe(8, bits=8, found=0.7, fault="random code", share=0.05))
    error = (estimate.weights - worm.chemical).power(2).sum()
    assert 0.5 < estimate.sd.power(2).sum() / error < 2
    assert estimate.probability.sum() == pytest.approx(worm.chemical.nnz, rel=0.05)
    assert estimate.expected_r2 == pytest.approx(wirework.score(estimate, worm).r2, abs=0.01)


def test_uneven_and_failed_animals(worm, observe, solve):
    estimate = solve(observe(16, bits=8, found=[0, 0.02, *np.linspace(0.5, 1, 14)]))
    assert wirework.score(estimate, worm).r2 > 0.99
    assert "left out: trial1, trial2." in estimate.warnings[0]
    assert "scaled to match" in estimate.warnings[1]


def test_an_animal_with_the_wrong_codes_is_left_out(worm, observe, solve):
    experiment = observe(10, bits=8)
    experiment.pre_codes[3] = experiment.pre_codes[3, ::-1]
    estimate = solve(experiment)
    assert (estimate.weights != worm.chemical).nnz == 0
    assert "left out: trial4." in estimate.warnings[0]


def test_same_answer_as_non_negative_least_squares(solve):
    rng = np.random.default_rng(0)
    truth = rng.geometric(0.4, (12, 9)) * (rng.random((12, 9)) < 0.25)
    pre, post = rng.integers(4, size=(40, 12)), rng.integers(4, size=(40, 9))
    bins = [(trial, p, q) for trial in range(40) for p in (1, 2, 3) for q in (1, 2, 3)]
    design = np.array([np.outer(pre[trial] == p, post[trial] == q).ravel() for trial, p, q in bins], float)
    counts = design @ truth.ravel()
    estimate = solve(wirework.ColourExperiment(pre_codes=pre, post_codes=post, puncta=np.c_[bins, counts]))
    assert estimate.weights.toarray().ravel() == pytest.approx(optimize.nnls(design, counts)[0], abs=1e-6)
