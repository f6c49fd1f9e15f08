import json
import random
from contextlib import suppress

import pytest

from wirework import WireworkError
from wirework.tracing import create_project
from wirework.tracing.server.wiring import Wiring


@pytest.fixture
def pages(project, trace, mark, client_of, page_of):
    with project.edit("setup") as edit:
        a, b, c = trace(edit, "A", 10), trace(edit, "B", 20, range(1, 6)), trace(edit, "C", 30, range(3, 7))
        mark(edit, "chemical", a, [b, c], [3, 4])
        mark(edit, "electrical", c, [a], [6])
    client = client_of(project)
    return page_of(client, "ann"), page_of(client, "bob")


def test_a_queue_names_its_own_points_and_may_be_sent_twice(project, pages):
    ann, _ = pages
    for _ in range(2):
        ann.send(key="one", op="add", section=1, x=50, y=50)
        ann.send(key="two", op="add", section=2, x=50, y=50, after="one")
        ann.send(key="three", op="add", section=2, x=40, y=50, kind="chemical", pre="two", post=[2])
        ann.send(key="four", op="name", point="one", fields={"name": "D"})
        ann.send(key="five", op="add", section=3, x=50, y=50, after="two")
        ann.send(key="six", op="undo", of="five")
    assert len(project.history(author="ann")) == 6
    assert [point.section for point in project.points(contins=[project.contins(cell="D")[0].id])] == [1, 2]
    assert ("D", "A", "chemical", 1, 1) in project.edges()


def test_a_conflict_costs_only_the_edit_that_conflicts(project, pages):
    ann, bob = pages
    bob.send(op="change", point=8, fields={"x": 11})
    bob.send(op="delete", point=9)
    assert "is gone" in ann.send(key="a", op="add", section=9, x=1, y=1, after=9)["note"]
    assert ann.send(key="b", op="add", section=9, x=2, y=2, after=8)["note"] is None
    refusal = ann.send(409, key="c", op="change", point=8, fields={"x": 12})
    assert (refusal["error"], "bob" in refusal["message"]) == ("stale", True)
    assert ann.send(op="undo", of="c")["entry"] is None
    assert [entry.key for entry in project.history(author="ann")] == ["b", "a"]
    assert ann.send(409, op="link", point=1, other=10)["error"] == "keep"
    assert ann.send(409, op="delete", point=3)["error"] == "detach"


def test_the_views(pages):
    ann, _ = pages
    assert ann.get("matrix")["edges"] == [["A", "B", 2, 1], ["A", "C", 2, 1]]
    assert ann.get("matrix", kind="electrical")["edges"] == [["A", "C", 1, 1], ["C", "A", 1, 1]]
    assert ann.get("matrix", cell="b")["columns"] == ["B"]
    assert [row["kind"] for row in ann.get("synapses", search="c")["rows"]] == ["chemical", "electrical"]
    assert [row["kind"] for row in ann.get("synapses", cell="B")["rows"]] == ["chemical"]
    assert [row["kind"] for row in ann.get("synapses", pre="C", post="A")["rows"]] == ["electrical"]
    assert ann.get("synapses", only="uncertain")["total"] == 0
    assert [place[0] for place in ann.get("map", cell="B")["places"]] == [10, 11, 12, 13, 14]
    assert ann.get("nearest", cell="C", z=9) == {"point": 18}
    assert [ann.get("loose-end", after=after)["point"] for after in (0, 14, 15, 18)] == [14, 15, 18, 15]
    assert "has no image" in ann.get("sections/1/image")["missing"]


def test_pages_hear_of_edits_and_of_each_other(small, client_of, page_of):
    ann = page_of(client_of(small), "ann")
    with ann.client.websocket_connect(f"ws://localhost:8000{ann.base}/live", headers=ann.headers) as line:
        line.send_text("1")
        while line.receive_json().get("people") != [["ann", 1]]:
            pass
        with small.edit("a script") as edit:
            edit.add_point(1, 7, 8, after=1)
        while not (changes := line.receive_json().get("changes")):
            pass
    assert [(point["id"], point["links"]) for point in changes["points"]] == [(1, [2]), (2, [1])]


@pytest.mark.parametrize(
    "do",
    [
        {"op": "explode"},
        {"op": "add", "section": 1, "x": "left", "y": 1},
        {"op": "add", "section": 1, "x": 1e300, "y": 1},
        {"op": "add", "section": 10**30, "x": 1, "y": 1},
        {"op": "add", "section": 1, "x": 1, "y": 1, "kind": "magnetic"},
        {"op": "change", "point": 1, "fields": {"point": 2}},
        {"op": "change", "point": 1, "fields": {"certain": [1]}},
        {"op": "name", "point": 1, "fields": {"name": "a\0b"}},
        {"op": "name", "point": 1, "fields": {"name": "a" * 251}},
        {"op": "partners", "point": 1, "post": [1] * 1001},
        {"op": "undo", "revision": 1},
    ],
    ids=lambda do: json.dumps(do)[:50],
)
def test_a_bad_edit_is_refused_and_changes_nothing(small, client_of, page_of, do):
    assert page_of(client_of(small), "ann").send(400, **do)["error"] == "invalid"
    assert small.revision == 1


def test_an_edit_goes_only_to_its_own_project_and_author(small, tmp_path, client_of, page_of):
    with create_project(tmp_path / "elsewhere" / "small") as other:
        with other.edit("setup") as edit:
            edit.add_section(1)
        ann = page_of(client_of(small, other), "ann")
        assert ann.client.get("/api/me", headers=ann.headers).json()["projects"] == ["small", "small-2"]
        ann.base += "-2"
        assert ann.send(404, op="add", section=1, x=1, y=1)["error"] == "project"
    ann.base, ann.name = ann.base.removesuffix("-2"), "bob"
    assert ann.send(401, op="add", section=1, x=1, y=1)["error"] == "sign-in"


def test_the_kept_synapses_equal_a_fresh_reading_after_any_edits(small):
    rng, wiring = random.Random(0), Wiring(small)

    def change(edit):
        cells, marks = ([p.id for p in edit.points() if (p.kind == "cell") == want] for want in (True, False))
        one, other, third = (rng.choice(cells) for _ in range(3))
        mark = rng.choice(marks or [None])
        rng.choice(
            [
                lambda: edit.add_point(1, 0, 0, after=rng.choice([one, None])),
                lambda: edit.add_point(1, 0, 0, after=one),
                lambda: edit.add_mark(1, 0, 0, "chemical", one, [other, third], after=mark),
                lambda: edit.add_mark(1, 0, 0, rng.choice(["chemical", "electrical"]), one, [other]),
                lambda: edit.update_cell(one, name=rng.choice(["A", "a", "B", "C", None])),
                lambda: edit.link(one, other, keep=one),
                lambda: edit.link(mark, rng.choice(marks or [None])),
                lambda: edit.cut(*rng.sample(rng.choice(edit.links() or [(1, 2)])[:2], 2)),
                lambda: edit.delete_point(rng.choice([*cells[1:], *marks, None]), detach=True),
                lambda: edit.set_partners(mark, one, [other]),
            ]
        )()

    for _ in range(300):
        with suppress(WireworkError):
            if (chance := rng.random()) < 0.2:
                (small.undo if chance < 0.14 else small.redo)("ann")
            else:
                with small.edit("ann") as edit:
                    change(edit)
        if rng.random() < 0.7:
            assert (wiring.synapses(), set(wiring.edges())) == (small.synapses(), set(small.edges()))
    assert len(small.edges()) > 3
