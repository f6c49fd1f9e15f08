"""Each kind of input, saved in each way, gives the same result with no other warning."""

import pytest

from wirework import Connectome, read_connectome, read_experiment

pytestmark = pytest.mark.filterwarnings(
    "error::wirework.WireworkWarning", "ignore:.*read as Windows-1252:wirework.WireworkWarning"
)

ID = "720575940621039145"
EDGES = [["007", "NA", 1.5], ["NA", "1e5", 1200], ["1e5", ID, 3], [ID, "Zoë", -2], ["Zoë", "007", 4]]
CELLS = [edge[0] for edge in EDGES]

TABLES = {
    "pre": [["trial", "007", "NA", "Zoë"], ["t1", 1, 0, 1], ["t2", 0, 1, 0.5], ["t3", 2, 1, 0]],
    "post": [["Trial", "na", ID], ["T3", 1, 1], ["T1", 0, 1], ["T2", 1, 0]],
    "signal": [["trial", "signal"], ["t2", 1250], ["t1", 3.5], ["t3", -7]],
}


def trials_of(experiment):
    def labelled(cells, labels):
        return {cell: label for cell, label in zip(cells, labels.tolist(), strict=True) if label}

    rows = zip(experiment.trials, experiment.pre, experiment.post, experiment.signal, strict=True)
    return {
        trial: (labelled(experiment.pre_cells, pre), labelled(experiment.post_cells, post), *signal)
        for trial, pre, post, signal in rows
    }


def test_edge_list(saved, file_of):
    types = ["chemical"] * 4 + ["electrical"]
    rows = [[*edge, kind] for edge, kind in zip(EDGES, types, strict=True)]
    read = read_connectome(file_of(saved([["Pre", "POST", "Weight", "type"], *rows])))
    assert read == Connectome.from_edges(rows)
    assert set(read.cells) == set(CELLS)


def test_matrix(saved, file_of):
    weights = {(pre, post): weight for pre, post, weight in EDGES}
    rows = [[pre, *(weights.get((pre, post), 0) for post in CELLS)] for pre in CELLS]
    read = read_connectome(file_of(saved([["cell", *CELLS], *rows])))
    assert read == Connectome.from_edges(EDGES)
    assert set(read.cells) == set(CELLS)


def test_folder_of_tables(saved, file_of, tmp_path):
    for name, rows in TABLES.items():
        file_of(saved(rows), f"{name}.csv")
    assert trials_of(read_experiment(tmp_path)) == {
        "t1": ({"007": 1, "Zoë": 1}, {ID: 1}, 3.5),
        "t2": ({"NA": 1, "Zoë": 0.5}, {"NA": 1}, 1250),
        "t3": ({"007": 2, "NA": 1}, {"NA": 1, ID: 1}, -7),
    }


@pytest.mark.parametrize("between", [" ", ";", ", "])
def test_single_table(saved, file_of, between):
    rows = [["t1", f"007{between}Zoë", ID, 3.5], ["t2", "NA", f"NA{between}{ID}", 1250], ["t3", "", ID, 0]]
    assert trials_of(read_experiment(file_of(saved([["trial", "pre", "post", "signal"], *rows])))) == {
        "t1": ({"007": 1, "Zoë": 1}, {ID: 1}, 3.5),
        "t2": ({"NA": 1}, {"NA": 1, ID: 1}, 1250),
        "t3": ({}, {ID: 1}, 0),
    }
