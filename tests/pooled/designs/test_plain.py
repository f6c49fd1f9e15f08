import numpy as np
import pytest

import wirework
from wirework import Connectome, WireworkError, simulate


@pytest.fixture(scope="module")
def worm():
    return wirework.read_connectome("varshney2011")


def totals(experiment, connectome):
    return ((experiment.pre @ connectome.matrix(experiment.pre_cells)) * experiment.post).sum(1)


def test_the_signal_counts_synapses_from_pre_cells_to_post_cells():
    experiment = simulate(
        Connectome.from_edges([("a", "b", 3), ("c", "a", 5), ("a", "b", 9, "electrical")]), animals=50
    )
    pre, post = (
        dict(zip(experiment.pre_cells, labels.T, strict=True)) for labels in (experiment.pre, experiment.post)
    )
    np.testing.assert_array_equal(
        experiment.signal[:, 0], 3 * pre["a"] * post["b"] + 5 * pre["c"] * post["a"]
    )


def test_rate_and_construct(worm):
    independent, exclusive = (
        simulate(worm, animals=500, rate=0.2, construct=c) for c in ("independent", "exclusive")
    )
    assert (independent.pre.mean(), independent.post.mean()) == pytest.approx((0.2, 0.2), abs=0.005)
    assert (independent.pre * independent.post).mean() == pytest.approx(0.04, abs=0.003)
    np.testing.assert_array_equal(exclusive.post, 1 - exclusive.pre)


@pytest.mark.parametrize(
    ("options", "variance"),
    [
        ({"variability": 1}, lambda total: total),
        ({"variability": 0.25}, lambda total: total / 4),
        ({"relative_noise": 0.03}, lambda total: (0.03 * total) ** 2),
        ({"additive_noise": 7}, lambda total: 49),
        ({"readout": "brightness"}, lambda total: 0.09 * total),
    ],
)
def test_each_noise_has_its_stated_size(worm, options, variance):
    experiment = simulate(worm, animals=4000, **options)
    clean = totals(experiment, worm)
    standard = (experiment.signal[:, 0] - clean) / np.sqrt(variance(clean))
    assert (standard.mean(), standard.std()) == pytest.approx((0, 1), abs=0.05)


def test_misidentified_cells_swap_both_labels_and_leave_the_signal(worm):
    right, wrong = simulate(worm, animals=2000), simulate(worm, animals=2000, misidentified=0.06)
    np.testing.assert_array_equal(right.signal, wrong.signal)
    codes = [experiment.pre + 2 * experiment.post for experiment in (right, wrong)]
    np.testing.assert_array_equal(*np.sort(codes))
    changed = (codes[0] != codes[1]).sum(1)
    assert changed.max() <= 17
    assert changed.mean() == pytest.approx(16 * 3 / 4, rel=0.02)


def test_more_animals_extend_the_same_series(worm):
    options = {"seed": 5, "variability": 0.5, "relative_noise": 0.1, "misidentified": 0.1}
    few, many = simulate(worm, animals=300, **options), simulate(worm, animals=1500, **options)
    np.testing.assert_array_equal(few.pre, many.pre[:300])
    np.testing.assert_array_equal(few.signal, many.signal[:300])
    assert not np.array_equal(few.pre, simulate(worm, animals=300, seed=6).pre)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"animals": 0}, "1 or more"),
        ({"animals": 10**12}, "GB of memory"),
        ({"seed": -1}, "0 or more"),
        ({"rate": 1}, "below 1"),
        ({"rate": float("nan")}, "rate"),
        ({"misidentified": 6}, "0.06 for 6%"),
        ({"additive_noise": -1}, "0 or more"),
        ({"construct": "both"}, "independent, exclusive"),
    ],
)
def test_bad_settings_are_refused(worm, options, words):
    with pytest.raises(WireworkError, match=words):
        simulate(worm, **{"animals": 10, **options})
