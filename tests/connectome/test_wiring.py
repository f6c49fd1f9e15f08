import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from wirework import Connectome, WireworkError, WireworkWarning
from wirework.connectome.names import match_key, rounded_id

EDGES = [("b", "a", 2), ("a", "VA01", -0.5), ("b", "a", 3, "electrical"), ("b", "b", 1, "electrical")]


@pytest.mark.parametrize(("first", "second"), [("VA01", "va1"), (" AVAL ", "aval"), ("Zoe\u0308", "ZOË")])
def test_spellings_that_match(first, second):
    assert match_key(first) == match_key(second)


@pytest.mark.parametrize(
    ("first", "second"), [("007", "7"), ("1e5", "100000"), ("T01", "T1"), ("VA10", "VA1")]
)
def test_spellings_that_differ(first, second):
    assert match_key(first) != match_key(second)


IDS = [720575940621039145, 720575940630066007, 720575940611720362]


@pytest.mark.parametrize(
    "damage",
    [lambda n: f"{n:.5E}", lambda n: repr(float(n)), lambda n: f"{n:.0f}", lambda n: str(n // 1000 * 1000)],
    ids=["excel", "python", "float in full", "excel in full"],
)
def test_rounded_ids_are_noticed(damage):
    assert rounded_id([damage(number) for number in IDS]) == damage(IDS[0])


def test_sound_ids_are_not_taken_for_rounded():
    assert rounded_id([*map(str, IDS), "720575940600000000", "1e5", "2E10", "5813105000"]) is None


def test_rows_are_presynaptic_and_cells_are_found_by_name():
    wiring = Connectome.from_edges(EDGES)
    assert wiring.cells == ("a", "b", "VA01")
    assert wiring.matrix(["B", "nobody", "a"], ["va1", "A"]).tolist() == [[0, 2], [0, 0], [-0.5, 0]]


def test_a_gap_junction_counts_once_and_runs_both_ways():
    wiring = Connectome.from_edges([*EDGES, ("a", "b", 3, "Gap junction")])
    assert wiring == Connectome.from_edges(EDGES)
    assert wiring.totals()["electrical_weight"] == 4
    assert wiring.matrix(["a", "b"], kind="electrical").tolist() == [[0, 3], [3, 1]]
    assert wiring.matrix(["a", "b"], kind="both").tolist() == [[0, 3], [5, 1]]


def test_select_drops_the_cells_left_without_an_edge():
    assert Connectome.from_edges(EDGES).select("electrical").cells == ("a", "b")


def test_equality_sees_direction_kind_and_weight():
    edges = [("a", "b", 1), ("b", "a", 1), ("a", "b", 2), ("a", "b", 1, "electrical")]
    wirings = [Connectome.from_edges([edge]) for edge in edges]
    assert [[x == y for x in wirings] for y in wirings] == np.eye(4, dtype=bool).tolist()


@pytest.mark.parametrize("edges", [EDGES, []])
def test_pandas_and_networkx_round_trips(edges):
    wiring = Connectome.from_edges(edges)
    assert Connectome.from_pandas(wiring.to_pandas()) == wiring
    assert Connectome.from_networkx(wiring.to_networkx()) == wiring


def test_the_matrix_agrees_with_networkx():
    graph = nx.gnp_random_graph(20, 0.2, seed=0, directed=True)
    wiring = Connectome.from_networkx(graph)
    assert (wiring.matrix([str(node) for node in graph]) == nx.to_numpy_array(graph)).all()


def test_a_rectangular_sparse_matrix_is_aligned_and_left_unchanged():
    given = sparse.csr_array(([1.0, 0.0, 2.0], ([0, 0, 1], [0, 1, 2])))
    wiring = Connectome.from_matrix(given, ["b", "a"], ["A", "c", "d"])
    assert wiring == Connectome.from_edges([("b", "a", 1), ("a", "d", 2)])
    assert given.nnz == 3


def test_merged_spellings_are_warned_of():
    with pytest.warns(WireworkWarning, match="'va1' as 'VA01'"):
        assert Connectome.from_edges([("x", "va1", 1), ("x", "VA01", 2)]).matrix(["x"], ["VA1"]) == 3


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Connectome.from_edges([("a", "b", np.nan)]), "Edge 1 has the weight"),
        (lambda: Connectome.from_edges([("a", None, 1)]), "Edge 1 has the post"),
        (lambda: Connectome.from_edges([("a", "b", 1, "peptide")]), "chemical or electrical"),
        (lambda: Connectome.from_edges([("a", "b")]), "not an edge"),
        (lambda: Connectome.from_edges([(7.2057594e17, "b", 1)]), "rounded"),
        (lambda: Connectome.from_pandas(pd.DataFrame({"pre": ["a"]})), "column 'post'"),
        (lambda: Connectome.from_matrix(np.eye(3), ["a", "b"]), "shape"),
        (lambda: Connectome.from_matrix(np.eye(2), ["a", "A"]), "same cell"),
        (lambda: Connectome.from_networkx(nx.path_graph(3)), "undirected"),
        (lambda: Connectome.from_edges(EDGES).matrix(kind="gap"), "no kind"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(WireworkError, match=message):
        build()
