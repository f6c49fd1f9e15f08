"""Tables, maps, the 3D view, and the check."""

import json
from itertools import pairwise
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image

from wirework import WireworkError, read_connectome
from wirework.tracing import check_project, create_project, export_project, neuron_map, view_3d

HOSTILE = "=1+1</script><img src=x onerror=alert(1)>/../é"


@pytest.fixture
def small(tmp_path, trace, mark):
    with create_project(tmp_path / "small", pixel_size_nm=4, thickness_nm=50) as project:
        with project.edit("ann") as edit:
            for number in range(1, 10):
                edit.add_section(number)
            a, b, c = (trace(edit, name, 100 * place) for place, name in enumerate(["A", "B", HOSTILE]))
            mark(edit, "chemical", a, [b, c], [1, 2, 3])
            edit.update_point(*mark(edit, "chemical", a, [b], [5]), certain=False)
            mark(edit, "chemical", b, [a], [7])
            mark(edit, "electrical", b, [a], [8, 9])
            edit.update_point(a[1], cell_body=True)
        yield project


def rows(path):
    return pd.read_csv(path).to_numpy().tolist()


@pytest.mark.parametrize(
    ("options", "there", "back"),
    [
        ({}, 4, 1),
        ({"matrix_by": "synapses"}, 2, 1),
        ({"min_sections": 2}, 3, 0),
        ({"min_weight": 4}, 4, 0),
        ({"certain_only": True}, 3, 1),
    ],
)
def test_thresholds_and_what_the_matrix_counts(small, tmp_path, options, there, back):
    export_project(small, tmp_path / "out", pictures=False, **options)
    matrix = read_connectome(tmp_path / "out/chemical_matrix.csv").matrix(["A", "B"])
    assert matrix.tolist() == [[0, there], [back, 0]]


def test_the_lists_of_one_cell(small, tmp_path):
    assert export_project(small, tmp_path / "out", cells=["b"]) == {"cells": 1, "synapses": 4, "edges": 3}
    assert rows(tmp_path / "out/partners.csv") == [
        ["B", "gap junction", "A", 1, 2],
        ["B", "output", "A", 1, 1],
        ["B", "input", "A", 2, 4],
    ]
    assert [row[1:5] for row in rows(tmp_path / "out/synapses_by_cell.csv")] == [
        ["gap junction", "B", "A", 2],
        ["output", "B", "A", 1],
        ["input", "A", f"B,{HOSTILE}", 3],
        ["input", "A", "B", 1],
    ]
    with pytest.raises(WireworkError, match=r"no cell 'BB'\. Did you mean B\?"):
        export_project(small, tmp_path / "other", cells=["BB"])


def test_names_stay_text_and_a_forced_export_leaves_no_old_cell(small, tmp_path):
    out = tmp_path / "out"
    with small.edit("ann") as edit:
        for name in "con", "a/b", "A:B":
            edit.update_cell(edit.add_point(1, 0, 0), name=name)
    export_project(small, out)
    assert read_connectome(out / "edges.csv") == small.connectome()
    assert "'=1+1" in (out / "edges.csv").read_text(encoding="utf-8")
    files = pd.read_csv(out / "cells.csv")["file"]
    assert sorted(path.stem for path in (out / "maps").glob("*.png")) == sorted(files)
    assert len({name.casefold() for name in files} - {"con"}) == 6
    assert ElementTree.fromstring(neuron_map(small, HOSTILE))[0].text == HOSTILE
    with pytest.raises(WireworkError, match="--force"):
        export_project(small, out)
    export_project(small, out, cells=["A"], force=True)
    assert [path.name for path in (out / "skeletons").iterdir()] == ["A.swc"]


def test_a_crowded_map_shows_every_synapse_and_no_label_covers_another(small, tmp_path):
    with small.edit("ann") as edit:
        marks = [edit.add_mark(4, n, 0, "chemical", *([4, [13]] if n % 3 else [13, [4]])) for n in range(150)]
    export_project(small, tmp_path / "out", cells=["A"])
    svg = ElementTree.parse(tmp_path / "out/maps/A.svg").getroot()
    labels = [text for text in svg if text.get("data-point")]
    assert sorted(int(text.get("data-point")) for text in labels) == [
        s.middle.id for s in small.synapses("A")
    ]
    assert len(labels) == len(marks) + 4
    picture = Image.open(tmp_path / "out/maps/A.png").convert("L")
    assert picture.size == (int(svg.get("width")), int(svg.get("height")))
    for text in labels:
        x, y = float(text.get("x")) - 20 * (text.get("text-anchor") == "end"), float(text.get("y"))
        assert picture.crop((x, y - 10, x + 20, y)).getextrema()[0] < 160
    for anchor in "start", "end":
        heights = sorted(float(text.get("y")) for text in labels if text.get("text-anchor") == anchor)
        assert min(below - above for above, below in pairwise(heights)) > 15
    assert picture.crop((picture.width - 10, 0, picture.width, picture.height)).getextrema() == (255, 255)


def test_alignment_and_each_series_scale_place_the_skeleton(small, tmp_path):
    with small.edit("ann") as edit:
        edit.update_section(2, alignment=(0, -1, 100, 1, 0, 5))
        edit.update_section(3, series=edit.add_series("thick", pixel_size_nm=10, thickness_nm=90))
    with pytest.warns(UserWarning, match="differ in scale"):
        export_project(small, tmp_path / "out", pictures=False)
    nodes = pd.read_csv(tmp_path / "out/skeletons/A.swc", sep=" ", comment="#", header=None)
    assert nodes.iloc[:4, 2:5].to_numpy().tolist() == [
        [0, 40, 50],
        [320, 20, 100],
        [0, 300, 190],
        [0, 160, 240],
    ]


def test_the_3d_view_draws_without_a_network(small, tmp_path, chromium):
    from playwright.sync_api import sync_playwright

    (tmp_path / "view.html").write_text(view_3d(small), encoding="utf-8")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        page, events = browser.new_page(offline=True), []
        page.on("request", lambda request: events.append(request.url.partition(":")[0]))
        page.on("pageerror", lambda error: events.append(error))
        page.goto((tmp_path / "view.html").as_uri())
        page.wait_for_selector(".gl-container canvas")
        assert page.locator(".legendtext").all_text_contents() == [
            "Chemical synapses",
            "Gap junctions",
            HOSTILE,
            "A",
            "B",
        ]
    assert set(events) == {"file"}


def test_each_problem_is_found_where_it_is(project, trace, mark):
    with project.edit("ann") as edit:
        a, b = trace(edit, "A", 0), trace(edit, "B", 100)
        marks = mark(edit, "chemical", a, [b], [2, 3])
    assert check_project(project) == []
    with project.edit("ann") as edit:
        short = trace(edit, "[a]", 200, [4, 5])
        edit.update_point(short[4], ending="end")
        stray = edit.add_point(9, 0, 0)
        edit.link(b[6], b[8])
        edit.set_partners(marks[1], a[4], [])
    assert [(finding.problem, finding.point) for finding in check_project(project)] == [
        ("loose-end", short[5]),
        ("loose-end", stray),
        ("loop", b[6]),
        ("unnamed", stray),
        ("repeated-name", short[4]),
        ("missing-partner", marks[1]),
        ("changing-partners", marks[1]),
        ("doubtful-partner", marks[1]),
    ]


def test_the_commands(small, run, tmp_path):
    assert run("trace", "check", "small").stdout == "Nothing to mend.\n"
    with small.edit("ann") as edit:
        edit.add_point(5, 1, 2)
    found = json.loads(run("trace", "check", "small", "--skip", "unnamed", "--json", status=1).stdout)
    assert [(each["problem"], each["section"]) for each in found] == [("loose-end", 5)]
    assert "no project in nowhere" in run("trace", "export", "nowhere", "-o", "out", status=1).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["small"]
