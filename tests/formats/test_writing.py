import csv

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wirework import Connectome, WireworkError, read_connectome, write_connectome
from wirework.connectome.names import match_key
from wirework.formats import write_table

AWKWARD = [
    *("007", "7", "NA", "1e5", "720575940621039145", "TRUE", "#N/A", "1,5", "1.50", "-3", "x", "a;b", "a b"),
    *(
        "=SUM(A1)",
        "'=SUM(A1)",
        "+x",
        "-x",
        "@x",
        '="007"',
        "<script>",
        '"',
        "'",
        "c\td",
        "e\nf",
        "Zoë",
        "神经",
    ),
]
names = st.sampled_from(AWKWARD) | st.text("ab01 ,;'\"=-.é", min_size=1, max_size=5).map(str.strip).filter(
    bool
)
weights = st.integers(1, 5000) | st.floats(-1e18, 1e18).filter(bool) | st.just(1.234)


@st.composite
def connectomes(draw, types):
    cell = st.sampled_from(draw(st.lists(names, min_size=1, max_size=6, unique_by=match_key)))
    edges = st.tuples(cell, cell, weights, st.sampled_from(types))
    return Connectome.from_edges(
        draw(st.lists(edges, min_size=1, max_size=8, unique_by=lambda edge: edge[:2]))
    )


def check_round_trip(wiring, path, **options):
    write_connectome(wiring, path, force=True, **options)
    read = read_connectome(path)
    assert read == wiring
    assert read.cells == wiring.cells


@pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
@pytest.mark.parametrize("suffix", ["csv", "tsv", "csv.gz", "xlsx", "parquet", "feather", "graphml"])
@given(wiring=connectomes(["chemical", "electrical"]))
def test_edge_lists_come_back_unchanged(tmp_path_factory, suffix, wiring):
    check_round_trip(wiring, tmp_path_factory.getbasetemp() / f"edges.{suffix}")


@pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
@pytest.mark.parametrize(
    ("suffix", "types"),
    [
        ("csv", ["chemical"]),
        ("tsv", ["electrical"]),
        ("parquet", ["chemical"]),
        ("xlsx", ["chemical", "electrical"]),
    ],
)
@given(data=st.data())
def test_matrices_come_back_unchanged(tmp_path_factory, suffix, types, data):
    check_round_trip(
        data.draw(connectomes(types)), tmp_path_factory.getbasetemp() / f"m.{suffix}", matrix=True
    )


@pytest.mark.parametrize("matrix", [False, True])
def test_no_name_becomes_a_formula(tmp_path, matrix):
    wiring = Connectome.from_edges([(name, "end", 1) for name in AWKWARD])
    check_round_trip(wiring, tmp_path / "out.csv", matrix=matrix)
    check_round_trip(wiring, tmp_path / "out.xlsx", matrix=matrix)
    with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
        assert {field for row in csv.reader(file) for field in row if field[0] in "=+-@"} == {"-3"}
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active for cell in row]
    assert {cell.value for cell in cells if cell.data_type == "s"} >= set(AWKWARD)
    assert {cell.data_type for cell in cells} == {"s", "n"}


def test_outside_readers_see_the_same_edges(tmp_path):
    worm = read_connectome("varshney2011")
    chemical = worm.select("chemical")
    write_connectome(worm, tmp_path / "worm.graphml")
    write_connectome(worm, tmp_path / "worm.parquet")
    write_connectome(chemical, tmp_path / "worm.csv", matrix=True)
    graph = nx.read_graphml(tmp_path / "worm.graphml")
    assert (len(graph), graph.number_of_edges(), graph.size("weight")) == (279, 2194 + 517, 6394 + 890)
    sums = pd.read_parquet(tmp_path / "worm.parquet").groupby("type")["weight"].sum()
    assert sums.to_dict() == {"chemical": 6394, "electrical": 890}
    matrix = pd.read_csv(tmp_path / "worm.csv", index_col=0)
    assert (matrix.loc["ADAL", "AIBR"], matrix.loc["AIBR", "ADAL"]) == (2, 0)


def test_a_plain_table_is_written_plainly(tmp_path):
    write_table(pd.DataFrame({"pre": ["AVAL", "=1"], "@w": [-1.5, 2], "sd": np.nan}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "pre,'@w,sd\nAVAL,-1.5,\n'=1,2,\n"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("out.json", {}, "End it in .csv"),
        ("out.csv", {"matrix": True}, "apart"),
        ("out.graphml", {"matrix": True}, "cannot hold a matrix"),
        ("out.xlsx", {}, "cannot hold the text"),
        ("out.graphml", {}, "cannot hold the name"),
    ],
)
def test_a_refusal_leaves_nothing(tmp_path, name, options, message):
    wiring = Connectome.from_edges([("a\x01", "b", 1), ("b", "c", 1, "electrical")])
    with pytest.raises(WireworkError, match=message):
        write_connectome(wiring, tmp_path / "new" / name, **options)
    assert not list(tmp_path.iterdir())
