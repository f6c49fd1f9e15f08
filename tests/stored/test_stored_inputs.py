"""Connectomes, experiments, stacks and atlases come back whole. Other libraries say what the files hold."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

from wirework import Connectome, WireworkError, optics, read_connectome, read_experiment

WIRING = Connectome.from_edges(
    [
        ("AVAL", "007", 3, "chemical"),
        ("007", "720575940621039145", 0.5, "chemical"),
        ("=SUM(A1)", "AVAL", 12, "chemical"),
        ("AVAL", "Zellé, 2", 2, "electrical"),
    ]
)
# For each design: the argument that it needs, and the table behind each array and its columns' names.
PRE, POST = ("pre", "pre", "pre_cells"), ("post", "post", "post_cells")
SIGNAL = "signal", "recorded", "signal_columns"
LABELLED = "signal", "signal", "signal_cells"
DESIGNS = {
    "pooled": (None, PRE, POST, SIGNAL),
    "classes": (None, PRE, POST, SIGNAL),
    "regions": (None, PRE, POST, SIGNAL),
    "saturated": (None, PRE, POST, SIGNAL),
    "stimulation": (None, PRE, SIGNAL),
    "projection": ("projection", PRE, ("signal", "signal", "post_cells")),
    "retrograde": ("tracer", ("post", "starters", "post_cells"), LABELLED),
    "anterograde": ("tracer", ("pre", "starters", "pre_cells"), LABELLED),
    "lines": (None, ("pre_lines", *PRE[1:]), ("post_lines", *POST[1:]), SIGNAL),
    "colours": (None, ("pre_codes", "pre_codes", "pre_cells"), ("post_codes", "post_codes", "post_cells")),
}


@pytest.mark.parametrize(
    "name",
    [
        "edges.csv",
        "edges.tsv.gz",
        "edges.xlsx",
        "edges.parquet",
        "edges.feather",
        "edges.graphml",
        "matrix.xlsx",
    ],
)
def test_a_connectome(name):
    assert read_connectome(f"connectomes/{name}") == WIRING


@pytest.mark.parametrize("kind", ["chemical", "electrical"])
def test_a_matrix(kind):
    assert read_connectome(f"connectomes/{kind}.csv") == WIRING.select(kind)


@pytest.mark.parametrize("ending", ["", ".xlsx"], ids=["folder", "workbook"])
@pytest.mark.parametrize("name", DESIGNS)
def test_an_experiment(name, ending):
    design, *parts = DESIGNS[name]
    tables = {file.stem: pd.read_csv(file, index_col=0) for file in Path("experiments", name).iterdir()}
    experiment = read_experiment(f"experiments/{name}{ending}", design=design)
    trials = getattr(experiment, "by_line", experiment)
    for table, values, columns in parts:
        stored = tables.pop(table)
        assert (trials.trials, getattr(trials, columns)) == (tuple(stored.index), tuple(stored.columns))
        assert_allclose(getattr(trials, values), stored, rtol=1e-7)
    if name == "lines":
        stored = tables.pop("lines")
        assert (experiment.lines, experiment.cells) == (tuple(stored.index), tuple(stored.columns))
        assert_array_equal(experiment.expression, stored)
    elif name == "colours":
        stored = tables.pop("puncta").rename(index=experiment.trials.index).reset_index()
        assert_array_equal(experiment.puncta, stored[["trial", "pre_code", "post_code", "count"]])
    elif name == "saturated":
        assert_allclose(experiment.calibration, tables.pop("calibration").reset_index()[["true", "measured"]])
    elif design == "tracer":
        assert experiment.direction == name
    assert tables == {}


def test_an_experiment_in_one_table():
    experiment = read_experiment("experiments/single.csv")

    def labelled(values, cells):
        return [{cells[cell] for cell in np.flatnonzero(row)} for row in values]

    assert experiment.trials == ("worm1", "worm2", "worm3")
    assert labelled(experiment.pre, experiment.pre_cells) == [{"A", "B"}, {"B"}, {"A", "C"}]
    assert labelled(experiment.post, experiment.post_cells) == [{"C", "D"}, {"C"}, {"B"}]
    assert_array_equal(experiment.signal, [[3], [1], [np.nan]])


def test_an_experiment_of_images():
    experiment = read_experiment("experiments/images")
    pre = pd.read_csv("experiments/images/pre.csv", index_col=0)
    images = np.stack([tifffile.imread(f"experiments/images/signal/{trial}.tif") for trial in pre.index])
    assert (experiment.trials, experiment.pre_cells) == (tuple(pre.index), tuple(pre.columns))
    assert_array_equal(experiment.pre, pre)
    assert_array_equal(experiment.signal.reshape(-1, *experiment.image_shape), images)


def test_a_stack():
    stack = optics.read_stack("outputs/tissue/stack.ome.tif")
    assert stack.channels == ("pre", "post")
    assert stack.voxel_size_um == pytest.approx((0.3, 0.1, 0.1))
    assert_array_equal(stack.to_numpy(), tifffile.imread("outputs/tissue/stack.ome.tif"))


def test_the_codes_of_simulated_animals():
    codes = optics.read_codes("outputs/animals")
    for side in "pre", "post":
        stored = pd.read_csv(f"outputs/animals/{side}_codes.csv", index_col=0)
        assert (codes.trials, getattr(codes, f"{side}_cells")) == (tuple(stored.index), tuple(stored.columns))
        assert_array_equal(getattr(codes, f"{side}_codes"), stored)


@pytest.mark.parametrize("table", ["tissue/truth.csv", "found/puncta.csv", "decoded/synapses.csv"])
def test_a_table_of_synapses(table):
    stored = pd.read_csv(f"outputs/{table}")[["z_um", "y_um", "x_um"]]
    assert_allclose(optics.read_synapses(f"outputs/{table}").centres_um, stored)


def test_an_atlas(run):
    stored, atlas = (
        json.loads(Path("outputs/atlas.json").read_bytes()),
        optics.read_atlas("outputs/atlas.json"),
    )
    assert (atlas.cells, atlas.animals, atlas._named_in.tolist()) == (tuple("ABCDE"), 5, [5] * 5)
    for part, spread in ("position", atlas._shape), ("colour", atlas._colour):
        assert {name: getattr(spread, name).tolist() for name in stored[part]} == stored[part]
    run("optics", "identify", "unnamed.csv", "--atlas", "outputs/atlas.json", "-o", "named", "--no-report")
    for folder in "named", "outputs/identified":
        assert list(pd.read_csv(f"{folder}/unnamed.csv")["name"]) == list("ABCDE")


def test_a_newer_atlas_is_refused():
    stored = json.loads(Path("outputs/atlas.json").read_bytes())
    Path("newer.json").write_text(json.dumps({"format": stored["format"], "format_version": 9999}))
    with pytest.raises(WireworkError, match=r"newer.*Upgrade Wirework"):
        optics.read_atlas("newer.json")
