"""The formulas behind a plan, against identities and brute force."""

import numpy as np
import pytest
from scipy import sparse

import wirework
from wirework.pooled.planning.miniature import miniature_of
from wirework.pooled.planning.rivals import EM, PAIRS, Rivals
from wirework.pooled.planning.sweeps.runs import Noise
from wirework.pooled.planning.theory import Theory


@pytest.fixture(scope="module")
def worm():
    return wirework.read_connectome("varshney2011").select("chemical")


@pytest.mark.parametrize("r2", [0.2, 0.5, 0.8])
def test_each_sum_reveals_one_direction_of_dense_gaussian_weights(r2):
    weights = sparse.csr_array(np.random.default_rng(0).standard_normal((200, 200)))
    assert Theory(weights).sums_needed(r2, load=0) == pytest.approx(r2 * 200**2, rel=0.03)


@pytest.mark.parametrize("rate", [0.1, 0.5])
@pytest.mark.parametrize(
    "noise",
    [{"relative_noise": 0.05}, {"additive_noise": 7}, {"variability": 0.5}, {"misidentified": 0.05}],
    ids=lambda noise: next(iter(noise)),
)
def test_the_load_is_the_simulators_noise(worm, noise, rate):
    trials = wirework.simulate(worm, animals=3000, rate=rate, **noise)
    error = trials.signal[:, 0] - np.vecdot(trials.pre @ worm.chemical, trials.post)
    rightly_named = (1 - noise.get("misidentified", 0)) ** 4
    expected = Theory(worm.chemical).load(Noise(**noise), rate) * rightly_named * (rate * (1 - rate)) ** 2
    assert error.var() == pytest.approx(expected, rel=0.2)


def r2_of(found, truth):
    return np.corrcoef(found.ravel(), truth.ravel())[0, 1] ** 2


@pytest.mark.parametrize(("effort", "errors", "variability"), [(0.3, 0, 0), (1, 0.02, 0), (0.8, 0.1, 1)])
def test_electron_microscopy_is_what_tracing_axon_by_axon_gives(worm, effort, errors, variability):
    rng, truth = np.random.default_rng(0), worm.matrix().astype(int)

    def traced():
        found = np.zeros_like(truth)
        for cell, row in enumerate(rng.poisson(truth) if variability else truth):
            targets = rng.permutation(np.repeat(np.arange(len(row)), row))
            piece = np.cumsum(rng.random(len(targets)) < errors)
            owners = np.r_[cell, rng.integers(len(row), size=len(targets))][piece]
            np.add.at(found, (owners, targets), rng.random(len(targets)) < effort)
        return r2_of(found, truth)

    expected = Rivals(worm.chemical, variability).r2(EM, effort, errors)
    assert np.mean([traced() for _ in range(30)]) == pytest.approx(expected, abs=0.02)


def test_paired_recordings_are_what_testing_pairs_gives(worm):
    rng, truth = np.random.default_rng(0), worm.matrix()
    found = [rng.poisson(truth) * (rng.random(truth.shape) < 0.7 * (1 - 0.4)) for _ in range(20)]
    expected = Rivals(worm.chemical, variability=1).r2(PAIRS, 0.7, 0.4)
    assert np.mean([r2_of(each, truth) for each in found]) == pytest.approx(expected, abs=0.02)


def test_the_papers_worm_takes_the_papers_years():
    years = Rivals(wirework.guess_connectome(300, edges=2500).chemical).needs(1).set_index("method")
    assert years.loc[EM, ["fewest_years", "most_years"]].tolist() == pytest.approx([1, 2])
    assert years.loc[PAIRS, ["fewest_years", "most_years"]].tolist() == pytest.approx([3, 30], rel=0.2)


@pytest.mark.parametrize(("cells", "edges"), [(3000, 100_000), (50_000, 100_000), (400, 80_000)])
def test_a_miniature_is_small_and_has_the_circuits_weights(cells, edges):
    large = wirework.guess_connectome(cells, edges=edges, mean_weight=4)
    assert (large.chemical.nnz, large.chemical.data.mean()) == (edges, pytest.approx(4, rel=0.02))
    small = miniature_of(large, Theory(large.chemical), np.random.default_rng(0))
    assert len(small.cells) <= 300
    assert 500 <= small.chemical.nnz <= 20_000
    assert small.chemical.data.mean() == pytest.approx(4, rel=0.05)
