import tracemalloc

import numpy as np
import pandas as pd
import pytest

import wirework
from wirework import Connectome, Experiment, WireworkError, WireworkWarning, reconstruct, simulate

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
METHODS = ["bayes", "lasso", "projections", "least-norm", "triggered"]


@pytest.fixture(scope="module")
def ring():
    return Connectome.from_edges([(f"n{cell}", f"n{(cell + 1) % 12}", 1 + cell % 4) for cell in range(12)])


def changed(experiment, **tables):
    cells = {"pre_cells": experiment.pre_cells, "post_cells": experiment.post_cells}
    return Experiment(
        **{"pre": experiment.pre, "post": experiment.post, "signal": experiment.signal, **cells, **tables}
    )


def test_half_the_papers_animals_recover_the_worm():
    worm = wirework.read_connectome("varshney2011")
    estimate = reconstruct(simulate(worm, animals=5000, seed=11))
    assert estimate.exact
    assert estimate.to_connectome() == worm.select("chemical")


@pytest.mark.parametrize("method", ["bayes", "lasso"])
def test_the_confirmed_input_comes_first_in_real_stimulation_data(shared_data, method):
    truth = pd.read_csv(shared_data / "pooled" / "chen2025_sparse_truth.csv")
    estimate = reconstruct(
        wirework.read_experiment(shared_data / "pooled" / "chen2025_sparse"), method=method
    )
    assert [estimate.edges()["pre"][0]] == truth["pre"][truth["connected"] == 1].tolist()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_an_easy_circuit(ring, method):
    estimate = reconstruct(simulate(ring, animals=20000 if method == "triggered" else 600), method=method)
    assert estimate.converged
    assert wirework.score(estimate, ring).r2 > 0.97
    assert (estimate.sd is None) == (estimate.probability is None) == (method != "bayes")


@pytest.mark.parametrize("method", METHODS)
def test_no_method_forms_the_trials_by_pairs_matrix(method):
    experiment = simulate(wirework.read_connectome("varshney2011"), animals=3000)
    reconstruct(changed(experiment, signal=0 * experiment.signal), method=method)  # imports are not counted
    tracemalloc.start()
    reconstruct(
        experiment, method=method, max_iterations=5, **({"penalty": 100} if method == "lasso" else {})
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000 * 279**2 / 2


@pytest.mark.parametrize("method", METHODS)
def test_a_dark_experiment_has_no_connections(ring, method):
    with pytest.warns(WireworkWarning, match="Every signal is zero"):
        assert (
            reconstruct(changed(simulate(ring, animals=300), signal=np.zeros(300)), method=method)
            .edges()
            .empty
        )


def test_a_blank_signal_is_missing_and_not_zero(ring):
    experiment = simulate(ring, animals=300)
    experiment.signal[::3] = np.nan
    estimate = reconstruct(experiment)
    assert estimate.to_connectome() == ring
    np.testing.assert_array_equal(estimate.predicted, experiment.signal)


def test_the_arguments_are_left_alone_and_a_rerun_agrees(ring):
    experiment = simulate(ring, animals=100, relative_noise=0.1)
    before = experiment.pre.copy(), experiment.post.copy(), experiment.signal.copy()
    np.testing.assert_array_equal(reconstruct(experiment).weights, reconstruct(experiment).weights)
    np.testing.assert_equal((experiment.pre, experiment.post, experiment.signal), before)


def test_pandas_rows_are_matched_by_name(ring):
    experiment = simulate(ring, animals=200)
    pre, post = (
        pd.DataFrame(x, experiment.trials, experiment.pre_cells) for x in (experiment.pre, experiment.post)
    )
    signal = pd.Series(experiment.signal[:, 0], experiment.trials)
    shuffled = Experiment(pre=pre, post=post.iloc[::-1, ::-1], signal=signal.sample(frac=1, random_state=0))
    assert reconstruct(shuffled).to_connectome() == ring
    with pytest.raises(WireworkError, match="no row for the trial 'animal1'"):
        Experiment(pre=pre, post=post, signal=signal.reset_index(drop=True))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"pre": [[1, 0], [-1, 1]]}, "pre, trial 'trial2', column 'cell1'"),
        ({"post": [[1, np.nan], [0, 1]]}, "post, trial 'trial1', column 'cell2'"),
        ({"signal": [1, np.inf]}, "NaN if missing"),
        ({"signal": [1, 2, 3]}, "3 rows and pre has 2"),
        ({"signal": ["one", "two"]}, "not a table of numbers"),
        ({"pre": [1, 0]}, "shape"),
        ({"pre_cells": ["VA01", "va1"]}, "repeated"),
        ({"pre_cells": ["a"]}, "1 cell names for 2 cells"),
        ({"signal": [1, np.nan]}, "at least 2 trials"),
        ({"post": [[0, 0], [0, 0]]}, "No cell is labelled"),
    ],
)
def test_bad_arrays_are_refused(tables, words):
    with pytest.raises(WireworkError, match=words):
        reconstruct(Experiment(**{"pre": np.eye(2), "post": np.eye(2), "signal": [1, 2], **tables}))


def test_settings_of_another_method_are_refused(ring):
    with pytest.raises(WireworkError, match="--method lasso"):
        reconstruct(simulate(ring, animals=20), penalty=1)


def test_what_cannot_fit_in_memory_is_refused_with_its_size():
    labels = np.ones((3, 140_000))
    with pytest.raises(WireworkError, match=r"140,000 × 140,000 cells .* need about [\d,.]+ GB"):
        reconstruct(Experiment(pre=labels, post=labels, signal=[1, 2, 3]))
