import itertools

import numpy as np
import pytest

import wirework
from wirework import TracerExperiment, WireworkError, WireworkWarning
from wirework.pooled.designs.tracer.propagation import propagate

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")

CELLS = [f"#{number}#" for number in range(40)]
EDGES = np.random.default_rng(0).random((40, 40)) < 0.08


def trials(count=300, seed=1):
    """Anterograde, and made without the package's simulator."""
    rng = np.random.default_rng(seed)
    starters = (rng.random((count, 40)) < 0.08).astype(float)
    return starters, (rng.random((count, 40)) < np.where(starters @ EDGES > 0, 0.8, 0.02)).astype(float)


def solve(starters, signal, direction="anterograde", **options):
    experiment = TracerExperiment(
        starters=starters, signal=signal, direction=direction, starter_cells=CELLS, signal_cells=CELLS
    )
    return wirework.reconstruct(experiment, **options)


def f1(estimate, truth):
    score = wirework.score(estimate, truth)
    return 2 * score.precision * score.recall / (score.precision + score.recall)


def test_propagation_is_exact_on_a_tree():
    doses = np.array([[1, 1, 0], [0, 0.5, 1], [1, 0, 0], [0, 0, 1], [0, 1, 0]])
    seen, transfers, masses = np.array([1, 1, 0, 1, -1]), np.array([0, 0.5, 1]), np.array([0.3, 0.7])
    prior, exact = np.r_[1, 0.25 * masses], np.zeros((3, 3))
    for levels in map(list, itertools.product(range(3), repeat=3)):
        none = np.prod(1 - doses * transfers[levels], axis=1)
        lit = 0.05 * none + 0.8 * (1 - none)
        exact[range(3), levels] += prior[levels].prod() * np.where(seen, lit, 1 - lit)[seen >= 0].prod()

    starter, trial = np.nonzero(doses.T)
    links = np.searchsorted(starter, range(4)), trial.copy(), doses[trial, starter]
    given = seen[None].astype("f4"), np.full((1, 3), 0.25, "f4"), transfers, masses, 0.2, 0.05, 1.0
    crossing, unreached, likelihood = (
        np.zeros(shape, "f4") for shape in ((1, len(trial)), (1, 5), (1, 3, 3))
    )
    for _ in range(5):
        propagate(*links, *given, crossing, unreached, likelihood, 0, 1)
    belief = likelihood[0] * prior
    assert belief / belief.sum(1, keepdims=True) == pytest.approx(
        exact / exact.sum(1, keepdims=True), abs=1e-4
    )


def test_the_worm_and_the_error_rates_are_recovered():
    worm = wirework.read_connectome("varshney2011")
    estimate = wirework.reconstruct(
        wirework.simulate_tracer(worm, animals=400, missed=0.2, stray=0.01, seed=7)
    )
    assert estimate.converged
    assert not estimate.warnings
    assert f1(estimate, worm) > 0.96
    assert estimate.settings["expected_f1"] == pytest.approx(f1(estimate, worm), abs=0.015)
    assert estimate.settings["missed"] == pytest.approx(0.2, abs=0.02)
    assert estimate.settings["stray"] == pytest.approx(0.01, abs=0.002)


def test_rows_are_presynaptic_in_both_directions():
    forward, backward = (solve(*trials(), direction) for direction in ("anterograde", "retrograde"))
    assert np.count_nonzero((forward.weights > 0.5) != EDGES) <= 2
    assert np.array_equal(backward.weights, forward.weights.T)


def test_transfer_that_depends_on_weight_is_learned():
    weights = EDGES * np.random.default_rng(2).geometric(0.4, EDGES.shape)
    truth = wirework.Connectome.from_matrix(weights, CELLS)
    experiment = wirework.simulate_tracer(truth, animals=500, rate=0.08, transfer=0.4, stray=0.01)
    estimate = wirework.reconstruct(experiment)
    assert f1(estimate, truth) > 0.96
    assert estimate.settings["missed"] == pytest.approx(np.mean(0.6 ** weights[EDGES]), abs=0.05)


@pytest.mark.parametrize(("own", "note"), [(np.nan, None), (1, "Nearly every starter"), (0, "No starter is")])
def test_own_columns_that_say_nothing_leave_self_connections_unknown(own, note):
    starters, signal = trials()
    estimate = solve(starters, np.where(starters == 1, own, signal))
    assert np.isnan(np.diag(estimate.probability)).all()
    assert not np.diag(estimate.weights).any()
    assert [text[: len(note or "")] for text in estimate.warnings] == ([note] if note else [])


def test_starters_that_the_trials_cannot_judge_are_named():
    starters, _ = trials()
    starters[:, 0], starters[:, 2], starters[:, 3] = 0, starters[:, 1], 1
    signal = (starters @ EDGES > 0).astype(float)
    signal[starters[:, 9] == 1, 20] = np.nan
    estimate = solve(starters, signal)
    notes = " ".join(estimate.warnings)
    for phrase in "left out: #0#.", "#1# + #2#", "indirectly: #3#", "#20# is blank whenever #9#":
        assert phrase in notes
    assert np.isnan(estimate.probability[0]).all()
    assert np.array_equal(estimate.weights[1], estimate.weights[2])
    assert estimate.weights[1].max() == pytest.approx(0.5, abs=0.01)


def test_too_few_trials_are_called_so():
    with pytest.warns(WireworkWarning, match="Too few trials"):
        solve(*trials(25))


@pytest.mark.parametrize(
    ("options", "remedy"),
    [({"signed": True}, "--signed"), ({"dose": True}, "--dose"), ({"method": "lasso"}, "--method")],
)
def test_options_that_cannot_be_honoured_are_refused(options, remedy):
    with pytest.raises(WireworkError, match=f"Leave out {remedy}"):
        solve(*trials(20), **options)


def test_a_table_of_marks_without_zeros_is_refused():
    starters, signal = trials(20)
    with pytest.raises(WireworkError, match="Write 0"):
        solve(starters, np.where(signal == 1, 1, np.nan))


def test_work_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr("wirework.memory.available_bytes", lambda: 10**6)
    with pytest.raises(WireworkError, match="GB of memory"):
        solve(*trials(20))
