import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.stats import lognorm

import wirework
from wirework import Connectome, Experiment, LineExperiment, WireworkError
from wirework.pooled.designs.lines.sweeps import sweep
from wirework.report.pooled.reconstruction import render_report

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")

CELLS = [f"c{number}" for number in range(40)]


def wiring(seed=0, density=0.08):
    rng = np.random.default_rng(seed)
    return (rng.random((40, 40)) < density) * rng.integers(1, 9, (40, 40)).astype(float)


def measure(weights, expression, pre, post, noise=0.0):
    """Cell by cell, with none of the simulator's code."""
    expression, pre, post = (np.asarray(values, bool) for values in (expression, pre, post))
    pairs = zip(pre, post, strict=True)
    signal = np.array([weights[expression[a].any(0)][:, expression[b].any(0)].sum() for a, b in pairs])
    signal = signal * (1 + noise * np.random.default_rng(1).standard_normal(len(signal)))
    lines = [f"L{number}" for number in range(len(expression))]
    trials = Experiment(pre=pre, post=post, signal=signal, pre_cells=lines, post_cells=lines)
    return LineExperiment(by_line=trials, expression=expression, lines=lines, cells=CELLS[: len(weights)])


def random_design(lines, coverage, rate, animals, seed=0):
    rng = np.random.default_rng(seed)
    return rng.random((lines, 40)) < coverage, *(rng.random((2, animals, lines)) < rate)


def totals(estimate, weights):
    members = estimate.tables["groups"].groupby("group")["cell"].apply(lambda c: [CELLS.index(x) for x in c])
    return np.array(
        [
            [weights[np.ix_(members[a], members[b])].sum() for b in estimate.post_cells]
            for a in estimate.pre_cells
        ]
    )


@pytest.mark.parametrize(
    ("design", "scale", "signed"),
    [
        ((4, 0.4, 0.5, 1500), 1, False),
        ((6, 0.25, 0.4, 1500), 0.0137, False),
        ((6, 0.25, 0.4, 1500), 1, True),
        ((10, 0.2, 0.3, 900), 1, False),
        ((30, 0.1, 0.15, 700), 1, False),
        ((30, 0.1, 0.15, 700), 0.0137, False),
    ],
)
def test_without_noise_the_matrix_between_groups_is_exact(design, scale, signed):
    weights = scale * wiring() * (np.where(np.arange(40) % 3, 1, -1)[:, None] if signed else 1)
    estimate = wirework.reconstruct(measure(weights, *random_design(*design)), signed=signed)
    assert (estimate.exact, estimate.whole_numbers) == (True, scale == 1)
    np.testing.assert_allclose(estimate.weights, totals(estimate, weights), atol=1e-5 * scale)


def test_groups_are_the_cells_with_the_same_lines():
    expression, pre, post = random_design(4, 0.4, 0.5, 600)
    estimate = wirework.reconstruct(measure(wiring(), expression, pre, post))
    patterns = pd.DataFrame(expression.T, index=CELLS)
    expected = patterns[patterns.any(axis=1)].groupby(list(range(4))).groups.values()
    found = estimate.tables["groups"].groupby("group")["cell"].apply(frozenset)
    assert set(found) == set(map(frozenset, expected))
    assert all(name in cells for name, cells in found.items() if len(cells) == 1)
    assert all(cell in estimate.warnings[0] for cell in patterns.index[~patterns.any(axis=1)])


def test_a_line_that_one_side_never_uses_splits_no_group_there():
    expression = [[1, 1, 0], [0, 0, 1], [1, 0, 0]]
    choices = itertools.product(np.eye(3)[:2], np.eye(3))
    weights = np.arange(1.0, 10).reshape(3, 3)
    estimate = wirework.reconstruct(measure(weights, expression, *zip(*choices, strict=True)))
    assert (estimate.pre_cells, estimate.post_cells) == (("c0+c1", "c2"), ("c0", "c1", "c2"))
    assert estimate.weights.tolist() == [[5, 7, 9], [7, 8, 9]]
    assert any("noise would not show" in warning for warning in estimate.warnings)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 6, 7, 8, 10])
def test_exact_is_claimed_just_when_linear_programming_finds_one_solution(seed):
    expression = random_design(4, 0.1, 0, 0, seed)[0]
    pre, post = zip(*itertools.product(np.eye(4), repeat=2), strict=True)
    experiment = measure(wiring(seed, 0.015), expression, pre * 2, post * 2)
    estimate, plain = wirework.reconstruct(experiment), experiment._by_group
    matrix = np.einsum("ki,kj->kij", plain.pre, plain.post).reshape(32, -1)
    aim = np.random.default_rng(0).standard_normal(matrix.shape[1])
    ends = [linprog(sign * aim, A_eq=matrix, b_eq=plain.signal[:, 0]).x for sign in (1, -1)]
    assert estimate.exact == np.allclose(*ends, atol=1e-6)
    np.testing.assert_allclose(matrix @ estimate.weights.ravel(), plain.signal[:, 0], atol=1e-3)


def test_one_line_an_animal_cannot_decide_more_groups_than_lines():
    pre, post = zip(*itertools.product(np.eye(4), repeat=2), strict=True)
    experiment = measure(wiring(), random_design(4, 0.4, 0, 0)[0], pre * 3, post * 3)
    estimate = wirework.reconstruct(experiment)
    assert not estimate.exact
    assert f"4 independent patterns for {len(estimate.pre_cells)} groups" in " ".join(estimate.warnings)
    assert np.mean(np.abs(estimate.weights - totals(estimate, wiring())) <= 2 * estimate.sd + 0.5) > 0.8
    assert "Not decided by these lines" in render_report(estimate, experiment)


def test_noise_is_not_called_exact():
    estimate = wirework.reconstruct(
        measure(wiring(), *random_design(4, 0.3, 0.4, 800), noise=0.01), max_iterations=400
    )
    assert not estimate.exact
    assert np.corrcoef(estimate.weights.ravel(), totals(estimate, wiring()).ravel())[0, 1] > 0.95


@pytest.mark.parametrize("case", ["plain", "signed", "same lines", "tiny units", "ruined trials"])
def test_noisy_animals_that_share_lines_get_an_honest_sd(case):
    expression, pre, post = random_design(7, 0.25, 0.3, 700)
    weights = wiring() * (np.where(np.arange(40) % 3, 1, -1)[:, None] if case == "signed" else 1)
    weights *= 1e-9 if case == "tiny units" else 1
    post = pre if case == "same lines" else post
    experiment = measure(weights, expression, pre, post, noise=0 if case == "signed" else 0.02)
    if case == "signed":  # responses that cancel are no less noisy
        experiment.by_line.signal[:, 0] += np.random.default_rng(1).normal(0, 2, 700)
    if case == "ruined trials":
        experiment.by_line.signal[::100] *= 5
    estimate = wirework.reconstruct(experiment, signed=case == "signed", max_iterations=400)
    truth, known = totals(estimate, weights), np.isfinite(estimate.sd)
    truth = truth if estimate.directed else (truth + truth.T) / 2
    assert estimate.directed == (case != "same lines")
    assert known[~np.eye(len(known), dtype=bool)].all()
    assert np.corrcoef(estimate.weights[known], truth[known])[0, 1] > (0.8 if estimate.directed else 0.5)
    assert 0.5 < np.sum((estimate.weights - truth)[known] ** 2) / np.sum(estimate.sd[known] ** 2) < 2


@pytest.mark.parametrize("positive", [1.0, 0.7])
def test_the_sampler_agrees_with_integration_over_two_weights(positive):
    post, signal = np.array([[1, 1, 0], [1, 1, 1]], np.uint8), np.array([3, 2, 0.5])
    log_odds, width, grid = -0.5, 0.8, np.linspace(-10, 10, 1001)
    slab = lognorm.pdf(np.abs(grid), width) * np.where(grid > 0, positive, 1 - positive)
    mass = 0.02 * np.exp(log_odds) * slab
    mass[500] = 1
    both = np.stack(np.meshgrid(grid, grid, indexing="ij"), axis=-1)
    chance = np.outer(mass, mass) * np.exp(-0.5 * ((both @ post - signal) ** 2).sum(-1))
    expected = [np.tensordot(chance, values, 2) / chance.sum() for values in (both, np.abs(both) > 1e-9)]

    weights, residual, draws = np.zeros((1, 2)), signal.astype(np.float32), []
    per_pair = np.array([[[2, 3]], [[log_odds] * 2], [[0, 0]]], float)
    fixed = np.ones(3, np.float32), np.array([0, 3]), np.arange(3), post, per_pair, width, positive
    for seed in range(30_000):
        sweep(weights, residual, *fixed, seed)
        draws.append(weights[0].copy())
    np.testing.assert_allclose([np.mean(draws, 0), np.mean(np.array(draws) != 0, 0)], expected, atol=0.03)


def test_the_simulator_agrees_with_a_count_by_hand():
    experiment, truth = wirework.simulate_lines(
        Connectome.from_matrix(wiring(), CELLS), animals=400, lines=5, classes={"c0": "c0"}, coverage=0.3
    )
    by_line, weights = experiment.by_line, Connectome(CELLS, wiring()).matrix(experiment.cells)
    by_hand = measure(weights, experiment.expression, by_line.pre, by_line.post)
    np.testing.assert_array_equal(by_line.signal, by_hand.by_line.signal)
    assert truth.chemical.sum() == weights[np.ix_(*[experiment.expression.any(0)] * 2)].sum()


TABLES = {
    "lines": "Gal4 library\ndriver;007;NA;=A1;none\nR1;x;x;;\nR2;;x;x;\n",
    "pre_lines": "animal,r2,R1\nt1,1,0\nt2,0,1\nt3,1,1\n",
    "post_lines": "trial,R1,R2\nt3,0,1\nt2,1,1\nt1,1,0\n",
    "signal": "trial,count\nt2,6\nt1,5\nt3,\n",
}


def read(folder, **changes):
    for name, text in (TABLES | changes).items():
        (folder / f"{name}.csv").write_text(text)
    return wirework.read_experiment(folder)


@pytest.mark.parametrize("name", ["copy", "copy.xlsx"])
def test_tables_are_matched_by_name_and_come_back_unchanged(tmp_path, name):
    first = read(tmp_path, calibration="true,measured\n0,0\n20,10\n")
    wirework.write_experiment(first, tmp_path / name)
    for experiment in first, wirework.read_experiment(tmp_path / name):
        assert experiment.pre_cells == ("007", "NA", "=A1")
        assert experiment._by_group.pre.tolist() == [[0, 1, 1], [1, 1, 0], [1, 1, 1]]
        np.testing.assert_allclose(experiment._by_group.signal[:, 0], [10, 12, np.nan])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lines": "line,a,b\nR1,1,0\n"}, r"pre_lines.csv, row 1, column 2: the line 'r2' has no row in"),
        ({"lines": "cell,R1,R2\na,1,0\nb,1,1\n"}, "It is a column there"),
        ({"lines": "line,a\nR1,0.5\nR2,1\n"}, "lines.csv, row 2, column 'a': cannot use 0.5"),
        ({"lines": "line,a\nR1,1\nr1,1\n"}, "the line 'r1' is repeated"),
        ({"lines": "line,a\nR1,0\nR2,0\n"}, "No trial with a signal labels a cell"),
        ({"post_lines": "trial,R1\nt1,2\nt2,1\nt3,0\n"}, "post_lines.csv, row 2, column 'R1': cannot use 2"),
    ],
)
def test_bad_tables_are_refused_with_their_place(tmp_path, changes, message):
    with pytest.raises(WireworkError, match=message):
        read(tmp_path, **changes)


def test_the_commands_recover_the_groups(run, tmp_path):
    run("simulate-lines", "varshney2011", "-o", "lines", "--animals", 1500, "--lines", 8, "--coverage", 0.1)
    assert "Exact" in run("reconstruct", "lines", "-o", "result", "--truth", "varshney2011").stdout
    edges, groups, truth = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("result/edges", "result/groups", "lines/truth")
    )
    assert Connectome.from_pandas(edges) == Connectome.from_pandas(truth)
    assert set(edges["pre"]) <= set(groups["group"])
    assert groups["cell"].is_unique
