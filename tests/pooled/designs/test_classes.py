import numpy as np
import pandas as pd
import pytest

import wirework
from wirework import Connectome, WireworkError
from wirework.pooled.designs.classes.membership import from_names
from wirework.report.pooled.sections.classes import class_sections

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")


def test_worm_names_give_the_classes_of_the_literature():
    cells = wirework.read_connectome("varshney2011").cells
    classes = dict(zip(cells, from_names(cells), strict=True))
    expected = {"AVAL": "AVA", "AVDR": "AVD", "AVL": "AVL", "PQR": "PQR", "RID": "RID", "VA01": "VA"}
    expected |= {"RMDDL": "RMD", "RMDL": "RMD", "RMEV": "RME", "IL1VR": "IL1", "SABD": "SAB", "PVDL": "PVD"}
    assert {cell: classes[cell] for cell in expected} == expected


def test_a_weight_is_the_mean_over_pairs_of_cells():
    wiring = Connectome.from_edges([("a1", "b1", 6), ("a2", "b1", 2), ("a1", "a2", 4), ("b1", "z", 1)])
    experiment, truth = wirework.simulate_classes(
        wiring, animals=50, classes={"A1": "a", "a2": "a", "b1": "b"}
    )
    assert truth == Connectome.from_edges([("a", "b", 4), ("a", "a", 1), ("b", "z", 1)])
    assert dict(zip(experiment.pre_cells, experiment.pre.max(0), strict=True)) == {"a": 2, "b": 1, "z": 1}


@pytest.mark.parametrize(("alike", "least_r2"), [(True, 0.9999), (False, 0.9)])
def test_class_weights_are_recovered(alike, least_r2):
    rng = np.random.default_rng(0)
    of_cell = np.repeat(np.arange(12), rng.integers(2, 7, 12))
    means = ((rng.random((12, 12)) < 0.3) * rng.integers(1, 6, (12, 12)))[np.ix_(of_cell, of_cell)]
    cells = [f"#{number}" for number in range(len(of_cell))]
    experiment, truth = wirework.simulate_classes(
        Connectome.from_matrix(means if alike else rng.poisson(means), cells),
        animals=800,
        classes=dict(zip(cells, map(str, of_cell), strict=True)),
    )
    estimate = wirework.reconstruct(experiment)
    assert wirework.score(estimate, truth).r2 > least_r2
    assert estimate.weights.sum() == pytest.approx(truth.chemical.sum(), rel=0.1)


@pytest.mark.parametrize(("classes", "message"), [(None, "--classes"), ({"q": "x"}, "none of the")])
def test_classes_that_group_nothing_are_refused(classes, message):
    with pytest.raises(WireworkError, match=message):
        wirework.simulate_classes(Connectome.from_edges([("1", "2", 1)]), animals=5, classes=classes)


def test_the_command_takes_a_table_and_writes_the_truth(run, tmp_path):
    (tmp_path / "net.csv").write_text("pre,post,weight\n01,1,6\n02,1,2\n")
    (tmp_path / "types.csv").write_text("My types\nCell type;Neuron\n007;01\n007;02\n")
    run("simulate-classes", "net.csv", "-o", "out", "--animals", 9, "--classes", "types.csv")
    assert pd.read_csv(tmp_path / "out" / "truth.csv", dtype=str).to_numpy().tolist() == [["007", "1", "4"]]


def test_the_report_gives_each_class_its_share_of_the_signal():
    pre, post = np.random.default_rng(0).integers(0, 5, (2, 60, 2))
    signal = 3 * pre[:, 0] * post[:, 1] + pre[:, 1] * post[:, 1]
    names = {"pre_cells": ["A", "B"], "post_cells": ["B", "C"]}
    experiment = wirework.Experiment(pre=pre, post=post, signal=signal, **names)
    (section,) = class_sections(wirework.reconstruct(experiment), experiment)
    rows, (a, b) = dict(section.content["rows"]), pre.mean(0)
    assert rows["A"] == [pytest.approx((a, 3 * a / (3 * a + b))), None]
    assert rows["C"] == [None, pytest.approx((post[:, 1].mean(), 1))]
    assert class_sections(wirework.reconstruct(experiment, dose=True), experiment) == []
