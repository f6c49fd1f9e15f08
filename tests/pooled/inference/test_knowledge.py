"""True knowledge helps, false knowledge does no harm, and the result says which it was."""

import json

import numpy as np
import pandas as pd
import pytest

import wirework
from wirework import Connectome, WireworkError, reconstruct, score, simulate
from wirework.pooled.estimators.bayes.hint_features import hint_features
from wirework.pooled.files.knowledge import read_cell_positions, read_pair_values
from wirework.pooled.model.hints import Hint

RNG = np.random.default_rng(0)
PLACES, TYPES = RNG.random((80, 2)), np.arange(80) % 5
NEAR = 0.5 * np.exp(-((np.linalg.norm(PLACES[:, None] - PLACES, axis=2) / 0.2) ** 2))
BLOCKS = 0.25 * (TYPES[:, None] == (TYPES + 1) % 5)


def sibling(truth, seed=1):
    weights = np.random.default_rng(seed).poisson(truth.matrix())
    return Connectome.from_matrix(weights, truth.cells)


def knowledge(kind, truth, cells):
    return {
        "reference": lambda: Connectome(cells, sibling(truth).chemical),
        "pair_values": lambda: Connectome.from_matrix(1e6 * NEAR, cells),
        "positions": lambda: pd.DataFrame(PLACES, index=cells),
        "cell_types": lambda: dict(zip(cells, TYPES, strict=True)),
    }[kind]()


@pytest.mark.parametrize(
    ("kind", "chance"),
    [("reference", 0.05), ("pair_values", NEAR), ("positions", NEAR), ("cell_types", BLOCKS)],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_true_knowledge_helps_and_shuffled_knowledge_does_no_harm(wiring, kind, chance):
    truth = wiring(chance)
    experiment = simulate(truth, animals=400)
    alone = score(reconstruct(experiment), truth).r2
    true = reconstruct(experiment, **{kind: knowledge(kind, truth, list(truth.cells))})
    mixed = np.random.default_rng(2).permutation(truth.cells).tolist()
    false = reconstruct(experiment, **{kind: knowledge(kind, truth, mixed)})
    assert score(true, truth).r2 > alone + 0.1
    assert score(false, truth).r2 > alone - 0.02
    (helpful,), (useless,) = (each.tables["priors"].to_dict("records") for each in (true, false))
    assert (helpful["helpful"], useless["helpful"]) == (True, False)
    assert helpful["odds_factor"] > 2 > 1.2 > useless["odds_factor"]
    assert any("no clear gain" in warning for warning in false.warnings)


def test_low_rank_helps_where_the_matrix_is_of_low_rank():
    rng = np.random.default_rng(0)
    outputs, inputs = (rng.random((2, 80, 4)) < 0.25) * rng.lognormal(0, 0.4, (2, 80, 4))
    truth = Connectome.from_matrix(np.ceil(outputs @ inputs.T), [f"#{number}#" for number in range(80)])
    experiment = simulate(truth, animals=700)
    estimate = reconstruct(experiment, low_rank=True)
    assert score(estimate, truth).r2 > score(reconstruct(experiment), truth).r2 + 0.05
    assert estimate.tables["priors"]["helpful"].all()


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_pair_says_nothing_of_itself_through_its_type_or_a_low_rank(symmetric):
    heft = RNG.random((80, 80), np.float32)
    heft = heft + heft.T if symmetric else heft
    moved = heft.copy()
    moved[3, 8] += 2
    moved[8, 3] += 2 * symmetric
    hint = Hint("", types=(TYPES, TYPES), ranks=(2,))
    before, after = ([f[3, 8] for f in hint_features(hint, each, symmetric)] for each in (heft, moved))
    assert len(before) == hint.n_features
    np.testing.assert_allclose(before, after, atol=0.005)


def test_the_unit_and_the_order_of_a_reference_change_nothing(wiring):
    truth = wiring()
    experiment, reference = simulate(truth, animals=300), sibling(truth)
    backwards = Connectome.from_matrix(1024 * reference.matrix()[::-1, ::-1], reference.cells[::-1])
    one, other = (reconstruct(experiment, reference=each).weights for each in (reference, backwards))
    np.testing.assert_allclose(one, other, atol=1e-4)


def test_a_reference_helps_stimulation(wiring):
    truth = wiring(0.06, cells=300)
    options = {"recorded": truth.cells[:2], "trials": 45, "failures": 0.2, "additive_noise": 0.5}
    experiment = wirework.simulate_stimulation(truth, **options)
    true = truth.matrix(experiment.pre_cells, experiment.post_cells)
    alone, helped = (reconstruct(experiment, reference=each) for each in (None, sibling(truth)))
    assert np.sum((helped.weights - true) ** 2) < 0.6 * np.sum((alone.weights - true) ** 2)
    assert helped.tables["priors"]["helpful"].all()


@pytest.mark.parametrize("direction", ["retrograde", "anterograde"])
def test_a_reference_helps_a_tracer(wiring, direction):
    truth = wiring()
    experiment = wirework.simulate_tracer(
        truth, animals=40, rate=0.08, missed=0.2, stray=0.02, direction=direction
    )
    true = truth.matrix(experiment.pre_cells, experiment.post_cells) > 0
    alone, helped = (reconstruct(experiment, reference=each) for each in (None, sibling(truth)))
    assert np.sum((helped.weights - true) ** 2) < 0.5 * np.sum((alone.weights - true) ** 2)


def test_knowledge_that_cannot_be_used_is_refused(wiring):
    truth = wiring(cells=12, chance=0.2)
    experiment = simulate(truth, animals=30)
    for options, complaint in (
        ({"reference": Connectome.from_edges([("x", "y", 1)])}, "None of the experiment's cells"),
        ({"reference": truth, "method": "lasso"}, "cannot use a reference"),
        ({"reference": "worm.csv"}, "Give a Connectome"),
        ({"positions": {truth.cells[0]: ["here", "there"]}}, "not a table of numbers"),
        ({"cell_types": {"a": 1, "A": 2}}, "twice"),
        ({"cell_types": {truth.cells[0]: ""}}, "No cell has a value"),
    ):
        with pytest.raises(WireworkError, match=complaint):
            reconstruct(experiment, **options)
    with pytest.raises(WireworkError, match="cannot use a reference"):
        reconstruct(wirework.simulate_colours(truth, animals=3), reference=truth)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("cell,x,y\nA,1.5,2\nB,3,\n", "utf-8"),
        ("Somata\n\nNeuron;X (µm);Y (µm);notes\nA;1,5;2;fine\nB;3;;\n", "cp1252"),
        ("\tx_nm\ty_um\nA\t1500\t2\nB\t3000\tNA\n", "utf-16"),
    ],
)
def test_positions_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "cells.csv").write_text(text, encoding)
    expected = pd.DataFrame({"x": [1.5, 3], "y": [2, np.nan]}, index=["A", "B"])
    pd.testing.assert_frame_equal(read_cell_positions(tmp_path / "cells.csv"), expected)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("cell,u,v\nA,1,2\n", "no columns cell, x, y and z"),
        ("cell,x_px,y_um\nA,1,2\n", "different units"),
        ("cell,x\nA,1\na,2\n", "row 3.*repeated"),
        ("cell,x\nA,left\n", "row 2, column 'x'"),
    ],
)
def test_bad_positions_are_refused(tmp_path, text, complaint):
    (tmp_path / "cells.csv").write_text(text)
    with pytest.raises(WireworkError, match=complaint):
        read_cell_positions(tmp_path / "cells.csv")


def test_pair_values_may_have_any_heading(tmp_path, recwarn):
    (tmp_path / "touch.csv").write_text("pre,post,overlap in µm²\nA,B,2.5\n", "utf-8")
    assert read_pair_values([str(tmp_path / "touch.csv")])["touch.csv"].matrix(["A"], ["B"]) == 2.5
    assert not recwarn.list


def test_the_command_gains_from_another_worm_and_says_so(run, shared_data, tmp_path):
    folder = shared_data / "connectomes"
    truth = wirework.read_connectome(folder / "witvliet8_chemical.csv")
    wirework.write_experiment(simulate(truth, animals=1500), tmp_path / "trials")
    done = run(
        "reconstruct", "trials", "-o", "result", "--reference", folder / "aconnectome_white_1986_whole.csv"
    )
    assert score(wirework.read_connectome(tmp_path / "result"), truth).r2 > 0.78
    (prior,) = json.loads((tmp_path / "result" / "summary.json").read_text())["priors"]
    assert prior["helpful"]
    assert f"{219 - prior['cells_matched']} of 219 cells are not in the reference" in done.stderr
    assert "Prior knowledge" in (tmp_path / "result" / "report.html").read_text(encoding="utf-8")
