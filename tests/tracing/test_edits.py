"""What each edit does, and when it is refused."""

import pytest

from wirework import WireworkError
from wirework.tracing import AlreadyApplied, Edge, NeedsConfirmation, StaleEdit


@pytest.fixture
def cells(project, trace):
    with project.edit("ann") as edit:
        return [trace(edit, name, 100 * place) for place, name in enumerate(["AVAL", "AVAR", "DVA"])]


def test_linked_marks_are_one_synapse_and_the_matrix_follows_merges_and_cuts(project, cells, mark):
    left, right, dva = cells
    with project.edit("ann") as edit:
        marks = mark(edit, "chemical", left, [right, dva], [2, 3, 4])
        edit.set_partners(marks[2], left[4], [right[4]])
        mark(edit, "electrical", dva, [left], [8])
    junction = Edge("AVAL", "DVA", "electrical", 1, 1)
    assert project.edges() == [
        ("AVAL", "AVAR", "chemical", 3, 1),
        ("AVAL", "DVA", "chemical", 3, 1),
        junction,
    ]
    assert [edge.weight for edge in project.edges(polyads="per-section")] == [3, 2, 1]
    assert [synapse.type for synapse in project.synapses("avar")] == ["chemical"]

    with project.edit("ann") as edit:
        edit.cut(marks[0], marks[1])
        edit.link(right[1], dva[1], keep=right[1])
        edit.cut(left[6], left[7])
    piece = project.contin_of(left[8]).label
    assert project.edges(polyads="per-section") == [
        ("AVAL", "AVAR", "chemical", 3, 2),
        ("AVAR", piece, "electrical", 1, 1),
    ]


def test_merging_two_named_cells_asks_first(project, cells):
    left, right, _ = cells
    with (
        pytest.raises(NeedsConfirmation, match="merge AVAL with AVAR") as refusal,
        project.edit("ann") as edit,
    ):
        edit.link(left[9], right[9])
    assert refusal.value.argument == "keep"
    with project.edit("ann") as edit:
        stray = edit.add_point(1, 5, 5)
        edit.link(stray, left[1])
        assert edit.contin_of(stray).name == "AVAL"
        edit.link(left[9], right[9], keep=right[9])
    assert project.contin_of(stray).name == "AVAR"
    assert "merge AVAL into AVAR" in edit.saved.summary


def test_a_merge_can_be_undone_after_others_have_traced_on(project, cells):
    left, right, _ = cells
    with project.edit("ann") as edit:
        edit.link(left[1], right[1], keep=left[1])
    with project.edit("bob") as edit:
        tip = edit.add_point(9, 120, 0, after=right[8])
    project.undo("ann")
    assert [project.contin_of(point).name for point in (left[9], tip)] == ["AVAL", "AVAR"]
    project.redo("ann")
    assert project.contin_of(tip).name == "AVAL"


def test_an_undo_that_would_lose_another_persons_work_is_refused(project, cells, contents):
    with project.edit("ann") as older:
        older.update_cell(cells[0][1], type="neuron")
    with project.edit("ann") as edit:
        point = edit.add_point(1, 0, 0)
    with project.edit("bob") as edit:
        edit.add_point(2, 0, 0, after=point)
    before = contents(project)
    with pytest.raises(StaleEdit, match=f"Cannot undo .* Point {point} has other links now.* bob, revision"):
        project.undo("ann")
    assert contents(project) == before
    project.undo("ann", revision=older.saved.revision)
    assert project.contin_of(cells[0][1]).type is None
    with pytest.raises(WireworkError, match="not an edit by bob"):
        project.undo("bob", revision=older.saved.revision)


def test_a_stale_edit_is_refused_with_who_changed_what(project, cells):
    point, seen = cells[0][5], project.revision
    with project.edit("bob") as edit:
        edit.update_point(point, x=77)
        edit.update_cell(cells[1][1], name="PVR")
        edit.delete_point(cells[2][9])
    for change, reason in [
        (lambda edit: edit.update_point(point, x=1), f"Point {point} has changed since revision {seen}: bob"),
        (lambda edit: edit.add_point(6, 0, 0, after=point), "move a point"),
        (lambda edit: edit.update_cell(cells[1][9], name="PQR"), "name a cell PVR"),
        (lambda edit: edit.update_point(cells[2][9], x=1), "does not exist. The last change: bob"),
    ]:
        with pytest.raises(StaleEdit, match=reason), project.edit("ann", based_on=seen) as edit:
            change(edit)
    assert project.revision == seen + 1
    for x in 1, 2:  # a queue of one's own edits, all made while nothing new could be seen
        with project.edit("ann", based_on=seen) as edit:
            edit.update_point(cells[0][2], x=x)
    assert project.point(cells[0][2]).x == 2


def test_an_edit_sent_twice_is_made_once(project):
    def send():
        with project.edit("ann", key="k1") as edit:
            return edit.add_point(1, 1, 1)

    point = send()
    with pytest.raises(AlreadyApplied) as repeat:
        send()
    assert repeat.value.entry == project.entry("ann", "k1")
    assert repeat.value.entry.added == (point,) == tuple(each.id for each in project.points())
    project.undo("ann", key="k2")
    with pytest.raises(AlreadyApplied):
        project.undo("ann", key="k2")
    assert project.entry("bob", "k1") is None


def test_deleting_a_partner_asks_first_and_undo_restores_all(project, cells, mark, contents):
    left, right, dva = cells
    with project.edit("ann") as edit:
        (synapse,) = mark(edit, "chemical", left, [right, dva], [5])
    with project.edit("bob") as edit:
        edit.give_opinion(synapse, "chemical", left[5], [right[5]], certain=False)
    before = contents(project)
    with pytest.raises(NeedsConfirmation, match="partner"), project.edit("ann") as edit:
        edit.delete_point(right[5])
    with project.edit("ann") as edit:
        edit.delete_point(right[5], detach=True)
    assert (project.point(synapse).post, project.opinions()[0].post) == ((dva[5],), ())
    assert project.contin_of(right[9]).name == "AVAR"
    with project.edit("ann") as edit:
        edit.delete_point(synapse)
    assert project.opinions() == project.synapses() == []
    project.undo("ann")
    project.undo("ann")
    assert contents(project) == before
    with project.edit("bob") as edit:
        edit.withdraw_opinion(synapse)
    assert project.opinions() == []


def test_history_review_marks_and_queries(project, cells):
    point = cells[1][3]
    with project.edit("bob", summary="review") as edit:
        edit.update_point(point, reviewed=True, remark="'); DROP TABLE points; -- 100% é")
        edit.update_section(3, image="a/3.tif", width=800, height=600, alignment=(0, -1, 5, 1, 0, 0))
    assert project.point(point).remark == "'); DROP TABLE points; -- 100% é"
    assert project.sections(3)[0][4:] == ("a/3.tif", 800, 600, "", 0, None, None, (0, -1, 5, 1, 0, 0))
    with project.edit("ann") as edit:
        edit.update_point(point, x=150)
    assert not project.point(point).reviewed
    told = [(entry.author, entry.summary) for entry in project.history(point=point, limit=2)]
    assert told == [("ann", "move a point"), ("bob", "review")]
    assert [(author, count) for author, _, count in project._activity()] == [("ann", 27)]
    assert [each.id for each in project.points(3, (50, 0, 199, 99))] == [point]
    assert [link[:2] for link in project.links(3, (50, 0, 199, 99))] == [
        (point - 1, point),
        (point, point + 1),
    ]
    assert [contin.name for contin in project.contins(search="va")] == ["AVAL", "AVAR", "DVA"]
    assert project.contins(search="%") == []


def test_bad_edits_say_why_and_change_nothing(project, cells, contents):
    left, right, _ = cells
    with project.edit("ann") as edit:
        synapse = edit.add_mark(1, 0, 0, "chemical", left[1], [right[1]])
    before, revision = contents(project), project.revision
    for change, reason in [
        (lambda edit: edit.add_point(99, 0, 0), "Section 99 does not exist"),
        (lambda edit: edit.add_point(1, float("nan"), 0), "x must be a number"),
        (lambda edit: edit.add_point(1, 0, 0, after=2**70), "whole number"),
        (lambda edit: edit.add_point(1, 0, 0, after=synapse), "A link joins two"),
        (lambda edit: edit.add_point(1, 0, 0, color="red"), "no field 'color'"),
        (lambda edit: edit.link(left[1], left[2]), "already linked"),
        (lambda edit: edit.link(left[1], left[1]), "two different points"),
        (lambda edit: edit.cut(left[1], left[3]), "not linked"),
        (lambda edit: edit.update_cell(left[1], name="a\x00"), "control character"),
        (lambda edit: edit.update_cell(left[1], name="a" * 251), "limit of 250"),
        (lambda edit: edit.update_point(left[1], kind="chemical"), "cannot change"),
        (lambda edit: edit.add_mark(1, 0, 0, "electrical", left[1], [right[1], right[2]]), "two cells"),
        (lambda edit: edit.set_partners(synapse, left[1], [synapse]), "cannot be a partner"),
        (lambda edit: edit.set_partners(synapse, left[1], right[1]), "list of points"),
        (lambda edit: edit.delete_section(1), "still holds points"),
        (lambda edit: edit.update_section(1, alignment=(1, 2, 0, 2, 4, 0)), "flatten"),
        (lambda edit: project.undo("ann"), "open already"),
    ]:
        with pytest.raises(WireworkError, match=reason), project.edit("ann") as edit:  # noqa: PT012
            edit.add_point(1, 1, 1)
            change(edit)
    assert (contents(project), project.revision) == (before, revision)
    with pytest.raises(WireworkError, match="edit is over"):
        edit.add_point(1, 1, 1)
