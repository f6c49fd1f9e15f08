"""Scorings whose differences are known by construction."""

import math

import pytest

from wirework.tracing import agree, create_project

COUNTS = ["identical", "size", "partners", "only_one", "not_compared"]


@pytest.fixture
def scored(tmp_path, trace, mark):
    """A project with the same cells each time, and these synapses: (pre, posts, sections, x)."""

    def scored(author, synapses):
        project = create_project(tmp_path / author)
        with project.edit(author) as edit:
            for number in range(1, 10):
                edit.add_section(number)
            cells = {name: trace(edit, name, 0) for name in ("PVX", "LUAL", "LUAR", "AVAL", "AVAR", "AVL")}
            marks = [
                mark(edit, "chemical", cells[pre], [cells[name] for name in posts.split()], sections, x)
                for pre, posts, sections, x in synapses
            ]
        opened.append(project)
        return project, cells, marks

    opened = []
    yield scored
    for project in opened:
        project.close()


ANN = [
    ("PVX", "LUAL AVL", [1, 2], 0),
    ("PVX", "LUAL", [1, 2, 3], 100),
    ("PVX", "AVAL", [5], 0),
    ("PVX", "AVAR", [7, 8], 0),
    ("AVL", "PVX", [9], 0),
]


def test_two_reconstructions_are_matched_by_place_and_sorted_as_in_the_paper(scored):
    bob = [
        ("PVX", "LUAL", [2, 3], 90),
        ("PVX", "AVL LUAL", [1, 2], 20),
        ("PVX", "AVAL LUAR", [6], 10),
        ("PVX", "AVAR", [7, 8], 900),
        ("AVL", "PVX", [9], 0),
    ]
    projects = scored("ann", ANN)[0], scored("bob", bob)[0]
    found = agree(*projects)
    assert found.pairs[COUNTS].to_numpy().tolist() == [[2, 1, 1, 2, 0]]
    weights = {row.post: (row.first_weight, row.second_weight) for row in found.edges.itertuples()}
    assert weights == {
        "AVAL": (1, 1),
        "AVAR": (2, 2),
        "AVL": (2, 2),
        "LUAL": (5, 4),
        "LUAR": (0, 1),
        "PVX": (1, 1),
    }
    assert found.weights[["weight", "edges", "mean_difference"]].to_numpy().tolist() == [["1-10", 6, 2 / 6]]
    assert agree(*projects, within_px=1000).pairs[COUNTS].to_numpy().tolist() == [[3, 1, 1, 0, 0]]
    assert agree(*projects, cells=["LUAL"]).pairs[COUNTS].to_numpy().tolist() == [[1, 1, 0, 0, 0]]


def test_opinions_are_compared_only_where_both_have_looked(scored, run):
    project, cells, marks = scored("ann", ANN)
    for author in "bob", "cy":
        with project.edit(author) as edit:
            for each in edit.points(ids=[*marks[0], *marks[1][:2]]):
                edit.give_opinion(each.id, "chemical", each.pre, each.post[::-1])
            edit.give_opinion(marks[2][0], "chemical", cells["PVX"][5], [cells["AVAR"][5]])
            edit.give_opinion(marks[3][0], None)
    pairs = agree(project).pairs
    assert pairs[["first", "second", *COUNTS]].to_numpy().tolist() == [
        ["ann", "bob", 1, 1, 1, 1, 1],
        ["ann", "cy", 1, 1, 1, 1, 1],
        ["bob", "cy", 3, 0, 0, 0, 0],
    ]
    assert "1   25%  differ in size" in run("trace", "agree", "ann").stdout


def test_twins_are_compared_with_their_partners_sides_swapped(scored):
    synapses = [("LUAL", "AVAL AVL", [1, 2], 0), ("LUAR", "AVAR AVL", [4], 0), ("PVX", "AVAR", [6], 0)]
    found = agree(scored("ann", synapses)[0])
    assert found.pairs.empty
    assert found.twins[["left", "right"]].to_numpy().tolist() == [["AVAL", "AVAR"], ["LUAL", "LUAR"]]
    assert found.twins["similarity"].tolist() == pytest.approx([1 / math.sqrt(2), 1])
