from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from sklearn.metrics import precision_score, recall_score

from wirework import Connectome, Score, WireworkWarning, score

CELLS = [f"c{number}" for number in range(30)]


@pytest.fixture
def truth():
    return np.random.default_rng(0).poisson(0.3, (30, 30)).astype(float)


def test_scores_agree_with_dense_formulas(truth):
    random = np.random.default_rng(1)
    estimate = truth + random.normal(0, 0.5, truth.shape) * (random.random(truth.shape) < 0.5)
    backwards = Connectome.from_matrix(estimate[::-1, ::-1], [cell.upper() for cell in CELLS[::-1]])
    result = score(backwards, Connectome.from_matrix(truth, CELLS))
    connected, found = truth.ravel() != 0, np.rint(estimate).ravel() != 0
    assert result.r2 == pytest.approx(np.corrcoef(estimate.ravel(), truth.ravel())[0, 1] ** 2)
    assert result.precision == pytest.approx(precision_score(connected, found))
    assert result.recall == pytest.approx(recall_score(connected, found))
    assert result.wrong_pairs == (np.rint(estimate) != truth).sum()


def test_cells_on_one_side_only_count():
    result = score(
        Connectome.from_edges([("a", "b", 1), ("a", "c", 1)]), Connectome.from_edges([("a", "b", 1)])
    )
    assert result == Score(
        pytest.approx(np.corrcoef(np.arange(9) < 2, np.arange(9) < 1)[0, 1] ** 2), 0.5, 1, 1
    )


@pytest.mark.parametrize("scale", [1, 0.37, 1e-12, 1e200])
def test_a_perfect_estimate_is_perfect_at_any_scale(truth, scale):
    wiring = Connectome.from_matrix(truth * scale, CELLS)
    assert score(SimpleNamespace(to_connectome=lambda: wiring), wiring) == Score(pytest.approx(1), 1, 1, 0)


@pytest.mark.parametrize("value", [0, 0.1])
def test_a_constant_estimate_scores_zero(truth, value):
    estimate = Connectome.from_matrix(np.full_like(truth, value), CELLS)
    assert score(estimate, Connectome.from_matrix(truth, CELLS)) == Score(0, 0, 0, np.count_nonzero(truth))


def test_no_dense_matrix_is_formed():
    wiring = Connectome.from_matrix(sparse.eye_array(200_000), [str(number) for number in range(200_000)])
    assert score(wiring, wiring).r2 == pytest.approx(1)


def test_unrelated_names_are_warned_of():
    with pytest.warns(WireworkWarning, match="Only 0 of"):
        score(Connectome.from_edges([("a", "b", 1)]), Connectome.from_edges([("x", "y", 1)]))
