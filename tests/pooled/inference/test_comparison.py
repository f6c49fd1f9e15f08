import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wirework
from wirework import Connectome, WireworkError, compare, reconstruct, simulate
from wirework.pooled.estimators.bayes import differences
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Evidence
from wirework.pooled.estimators.bayes.slab import Slab


def mutant_of(truth, count=6):
    """The strongest edges are removed, doubled, or moved to an empty pair, in turn."""
    weights, cells = truth.matrix(), truth.cells
    np.fill_diagonal(off_diagonal := weights.copy(), 0)
    places = np.argsort(-off_diagonal.ravel(), kind="stable")[:count]
    places[2::3] = np.flatnonzero(np.triu(weights + weights.T == 0, 1))[: len(places[2::3])]
    weights.flat[places[::3]], weights.flat[places[2::3]] = 0, 12
    weights.flat[places[1::3]] *= 2
    pairs = {(cells[place // len(cells)], cells[place % len(cells)]) for place in places}
    return Connectome.from_matrix(weights, cells), pairs


def listed(comparison):
    return set(comparison.differences()[["pre", "post"]].itertuples(index=False, name=None))


def test_the_paired_posterior_is_bayes_rule(monkeypatch):
    monkeypatch.setattr(differences, "_ROUNDS", 0)
    rng, slab, shares = (
        np.random.default_rng(0),
        Slab.around(2.0, 60, whole=False, signed=True),
        np.r_[4, 3, 2, 1] / 10,
    )
    values, sds, chance = rng.normal(0, 3, (2, 50)), rng.uniform(1, 2, (2, 50)), 0.3
    prior = Prior(slab, np.full(50, np.log(chance / (1 - chance)), np.float32), np.zeros(50, np.float32))
    evidences = (Evidence(*np.float32([value, sd**-2])) for value, sd in zip(values, sds, strict=True))
    found = differences.differences(*evidences, prior, shares)

    grid = np.linspace(-60, 60, 24_001)
    density = np.exp(slab.log_masses) @ stats.norm.pdf(
        grid, slab.centres[:, None], slab.variances[:, None] ** 0.5
    )
    (a, b), (a0, b0) = stats.norm.pdf(values[..., None], grid, sds[..., None]), stats.norm.pdf(values, 0, sds)
    mass = density / density.sum()
    cases = chance * shares[:, None] * [a * b @ mass, a @ mass * b0, b @ mass * a0, (a @ mass) * (b @ mass)]
    total = cases.sum(0) + (1 - chance) * a0 * b0
    np.testing.assert_allclose(found.chance, cases[1:].sum(0) / total, atol=2e-3)
    first = shares[0] * a * b + a * (shares[1] * b0 + shares[3] * (b @ mass))[:, None]
    np.testing.assert_allclose(found.beliefs[0].mean, chance * first @ (mass * grid) / total, atol=0.02)


def test_together_they_settle_what_neither_does_alone(wiring):
    truth = wiring()
    mutant, changed = mutant_of(truth)
    a, b = simulate(truth, animals=600), simulate(mutant, animals=600, seed=1)
    comparison = compare(a, b)
    assert not reconstruct(a).exact
    assert (comparison.together, comparison.a.exact, listed(comparison)) == (True, True, changed)
    assert comparison.b.to_connectome().matrix(truth.cells).tolist() == mutant.matrix().tolist()


@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_makes_no_difference(wiring, seed):
    truth = wiring(seed=seed)
    a, b = (simulate(truth, animals=500 + 300 * n, relative_noise=0.02, seed=2 * seed + n) for n in (0, 1))
    assert listed(compare(a, b)) == set()


def test_the_false_discovery_rate_holds_among_many_small_differences(wiring):
    truth = wiring()
    other = Connectome.from_matrix(np.random.default_rng(1).poisson(truth.matrix()), truth.cells)
    a, b = (simulate(each, animals=1200, additive_noise=3, seed=n) for n, each in enumerate((truth, other)))
    found = compare(a, b).differences()
    false = [
        truth.matrix([pre], [post]) == other.matrix([pre], [post]) for pre, post in found.to_numpy()[:, :2]
    ]
    assert len(found) > 40
    assert np.mean(false) < 0.17


def test_cells_are_matched_by_name_and_one_that_is_missing_is_not_a_difference(wiring):
    truth = wiring(0.1, cells=30)
    mutant, changed = mutant_of(truth)
    gone = next(cell for cell in truth.cells if not any(cell in pair for pair in changed))
    cells = [cell for cell in reversed(truth.cells) if cell != gone]
    b = simulate(Connectome.from_matrix(mutant.matrix(cells), cells), animals=400, seed=1)
    comparison = compare(simulate(truth, animals=400), b)
    assert listed(comparison) == changed
    assert f"Only in A, so their connections are not compared: {gone}." in comparison.warnings


@pytest.mark.parametrize("chance", [0.08, 0.2], ids=["one cell fewer", "the same cells"])
def test_without_directions_each_pair_is_listed_once(wiring, chance):
    truth = wiring(chance, cells=25)
    mutant, changed = mutant_of(truth)
    a, b = (
        simulate(each, animals=250, construct="exclusive", seed=n) for n, each in enumerate((truth, mutant))
    )
    shared = set(a.pre_cells) & set(b.pre_cells)
    assert listed(compare(a, b)) == {tuple(sorted(pair)) for pair in changed if set(pair) <= shared}
    with pytest.raises(WireworkError, match="same construct"):
        compare(a, simulate(truth, animals=100))


def test_a_brighter_marker_is_suspected(wiring, altered):
    a, b = (simulate(wiring(0.1, cells=30), animals=400, seed=seed) for seed in (0, 1))
    assert any("1.5 times" in warning for warning in compare(a, altered(b, signal=1.5 * b.signal)).warnings)


@pytest.mark.parametrize("design", ["colours", "regions", "stimulation", "tracer"])
def test_other_designs_are_compared_apart(wiring, design, tmp_path):
    truth = wiring(0.1, cells=25)
    mutant, changed = mutant_of(truth)
    recorded = sorted({post for _, post in changed})[:2]
    options = {
        "colours": {"animals": 8, "misread": 0.02},
        "regions": {"animals": 60},
        "stimulation": {"recorded": recorded, "trials": 100, "group_size": 4, "additive_noise": 0.3},
        "tracer": {"animals": 300, "rate": 0.1, "missed": 0.1, "stray": 0.01},
    }[design]
    make = getattr(wirework, f"simulate_{design}")
    a, b = (make(each, seed=seed, **options) for seed, each in enumerate((truth, mutant)))
    if design == "stimulation":
        changed = {(pre, post) for pre, post in changed if post in recorded and pre in a.pre_cells}
    if design == "tracer":  # it sees no change of size
        changed = {
            (pre, post) for pre, post in changed if not all(w.matrix([pre], [post]) for w in (truth, mutant))
        }
    comparison = compare(a, b)
    assert changed
    assert (comparison.together, listed(comparison)) == (False, changed)
    wirework.write_comparison(comparison, tmp_path / "result")
    assert "estimated apart" in (tmp_path / "result" / "report.html").read_text(encoding="utf-8")


def test_experiments_that_cannot_be_compared_are_refused(wiring):
    truth = wiring(0.2, cells=8)
    a = simulate(truth, animals=20)
    with pytest.raises(WireworkError, match="share no pre cell"):
        compare(a, wirework.Experiment(pre=a.pre, post=a.post, signal=a.signal))
    with pytest.raises(WireworkError, match="one design"):
        compare(a, wirework.simulate_tracer(truth, animals=20))
    with pytest.raises(WireworkError, match=r"0\.1 for 10%"):
        compare(a, a, fdr=10)


def test_the_command_writes_the_differences_and_keeps_names_as_text(wiring, run, tmp_path):
    truth = Connectome([f"<b>{number}" for number in range(20)], wiring(0.1, cells=20).chemical)
    mutant, changed = mutant_of(truth)
    for seed, (name, each) in enumerate({"wild": truth, "mutant": mutant}.items()):
        wirework.write_experiment(simulate(each, animals=200, seed=seed), tmp_path / name)
    assert "Found 6 differences" in run("compare", "wild", "mutant", "-o", "result").stdout
    table = pd.read_csv(tmp_path / "result" / "differences.csv")
    assert set(zip(table["pre"], table["post"], strict=True)) == changed
    assert (table["difference"] == table["weight_b"] - table["weight_a"]).all()
    assert json.loads((tmp_path / "result" / "summary.json").read_text())["differences"] == 6
    assert "<b>" not in (tmp_path / "result" / "report.html").read_text(encoding="utf-8")
    run("compare", "wild", "mutant", "-o", "result", status=1)
