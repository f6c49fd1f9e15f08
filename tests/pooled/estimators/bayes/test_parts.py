"""Each numerical part against an identity or a plain computation."""

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from wirework.pooled.estimators.bayes.expectation_propagation import ExpectationPropagation
from wirework.pooled.estimators.bayes.features import Graph, graph_features
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.bayes.posterior import posterior
from wirework.pooled.estimators.bayes.problem import Belief, Evidence, Problem
from wirework.pooled.estimators.bayes.slab import Slab
from wirework.pooled.estimators.bayes.sums import Split
from wirework.pooled.model.design import Design
from wirework.pooled.model.kinship import Kinship
from wirework.threads import own_threads


def random_problem(trials, shape, seed=0):
    rng = np.random.default_rng(seed)
    design = Design(*(rng.random((trials, cells)) < rng.uniform(0.3, 0.7, cells) for cells in shape))
    return Problem(design, rng.normal(size=trials), np.ones(shape, bool), np.zeros((trials, 0)), 1), rng


def explicit(design):
    return np.einsum("ki,kj->kij", design.pre, design.post).reshape(design.n_trials, -1).astype(float)


def test_the_design_is_the_explicit_matrix_on_any_number_of_threads():
    problem, rng = random_problem(2500, (90, 70))
    design, matrix, weights = problem.design, explicit(problem.design), rng.random((90, 70))
    with threadpool_limits(3), own_threads():
        threaded = design.forward(weights), design.adjoint(problem.signal)
    for forward, adjoint in (threaded, (design.forward(weights), design.adjoint(problem.signal))):
        np.testing.assert_allclose(forward, matrix @ weights.ravel(), rtol=1e-5)
        np.testing.assert_allclose(adjoint.ravel(), problem.signal @ matrix, atol=1e-3)


def test_bulk_and_sums_add_up_to_the_design():
    problem, rng = random_problem(300, (30, 20))
    split, weights = Split(problem), rng.random((30, 20))
    whole = split.bulk.forward(weights) + split.terms @ split.sums(weights)
    np.testing.assert_allclose(whole, problem.design.forward(weights), rtol=1e-4)
    values = rng.random(50)
    assert split.sums(weights) @ values == pytest.approx((weights * split.spread(values)).sum(), rel=1e-5)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("signed", [True, False])
def test_the_fused_posterior_is_bayes_rule(whole, signed):
    rng, slab = np.random.default_rng(1), Slab.around(2.0, 300, whole=whole, signed=signed)
    value, sd = rng.normal(0, 1, 700) * 10 ** rng.uniform(-1, 1.7, 700), 10 ** rng.uniform(-1, 1.5, 700)
    log_odds, tilt = rng.normal(-2, 2, 700), rng.integers(-3, 4, 700) / 2
    found = posterior(Evidence(*np.float32([value, sd**-2])), slab, *np.float32([log_odds, tilt]))

    masses = np.exp(slab.log_masses + tilt[:, None] * slab.sizes)
    prior = np.c_[np.ones(700), np.exp(log_odds)[:, None] * masses / masses.sum(1, keepdims=True)]
    centres, variances, noise = np.r_[0, slab.centres], np.r_[0, slab.variances], sd[:, None] ** 2
    log_share = np.log(prior) + stats.norm.logpdf(value[:, None], centres, np.sqrt(variances + noise))
    share = np.exp(log_share - log_share.max(1, keepdims=True))
    share /= share.sum(1, keepdims=True)
    means = (centres * noise + value[:, None] * variances) / (variances + noise)
    mean = (share * means).sum(1)
    variance = (share * ((means - mean[:, None]) ** 2 + variances * noise / (variances + noise))).sum(1)
    np.testing.assert_allclose(found.probability, 1 - share[:, 0], atol=1e-3)
    np.testing.assert_allclose(found.mean, mean, rtol=1e-3, atol=1e-3)
    np.testing.assert_allclose(found.variance, variance, rtol=5e-3, atol=1e-4)
    np.testing.assert_allclose(found.counts, share[:, 1:].sum(0), atol=0.02)


@pytest.mark.parametrize("trials", [30, 90])
def test_expectation_propagation_with_a_gaussian_prior_is_ridge_regression(trials):
    problem, _ = random_problem(trials, (8, 6))
    prior = Belief(np.zeros(48), np.full(48, 2.0), np.ones(48))
    noise = Noise(np.full(trials, 0.3), np.ones(trials), floor=1e-9, tolerance=np.inf)
    messages = ExpectationPropagation(problem, Graph(problem, Kinship())).begin(prior, noise)
    matrix = explicit(problem.design)

    def ridge(rows):
        covariance = np.linalg.inv(matrix[rows].T @ matrix[rows] / 0.3 + np.eye(48) / 2)
        return covariance @ matrix[rows].T @ problem.signal[rows] / 0.3, np.diag(covariance)

    precision = messages.evidence.precision + 1 / 2
    mean = messages.evidence.value * messages.evidence.precision / precision
    np.testing.assert_allclose([mean, 1 / precision], ridge(slice(None)), atol=1e-5)
    assert messages.error[0] == pytest.approx(problem.signal[0] - matrix[0] @ ridge(slice(1, None))[0])


@pytest.mark.parametrize("pair", [(0, 1), (2, 7), (5, 5), (9, 3)])
def test_no_feature_of_a_pair_depends_on_that_pair(pair):
    """Otherwise the prior would learn to echo the evidence, and count it twice."""
    names = ["AVAL", "AVAR", "VA1", "VA2", "VA3", *(f"x{number}y" for number in range(75))]
    kinship, rng = Kinship.from_names(names, names), np.random.default_rng(0)
    edge = (rng.random((80, 80)) ** 4).astype(np.float32)
    seen = []
    for own in (0.0, 1.0):
        edge[pair] = own
        seen.append([feature[pair] for feature in graph_features(edge, 3 * edge, kinship, False)])
    np.testing.assert_allclose(*seen, atol=0.01)


def test_relatives_are_found_from_names():
    names = ["AVAL", "AVAR", "MDL01", "MDR01", "KC left", "KC right", "PVR", "720575940600000001"]
    twins = Kinship.from_names(names, names).relatives[0][0].toarray()
    assert list(zip(*np.nonzero(twins), strict=True)) == [(0, 1), (1, 0), (2, 3), (3, 2), (4, 5), (5, 4)]
