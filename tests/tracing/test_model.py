"""Random edits, undos and redos, against a graph in memory."""

import random
from copy import deepcopy

import networkx as nx
import pytest

from wirework.tracing import StaleEdit
from wirework.tracing.store import graph as stored_graph


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """So that a few dozen points fill, split and fuse blocks as a large cell does."""
    monkeypatch.setattr(stored_graph, "BLOCK", 4)


def name_piece(model, point, name):
    for member in nx.node_connected_component(model, point):
        model.nodes[member]["name"] = name


def cut(model, kept, other):
    model.remove_edge(kept, other)
    if not nx.has_path(model, kept, other):
        name_piece(model, other, None)


def random_change(rng, edit, model):
    """Make one change in the project, and the same in the model."""
    cells = [point for point, kind in model.nodes(data="kind") if kind == "cell"]
    marks = sorted(set(model) - set(cells))
    deed = rng.choice(["add"] * 4 + ["link", "cut", "mark"] * 2 + ["delete", "move", "name"])
    place = {"section": rng.randint(1, 9), "x": rng.uniform(0, 99), "y": 1.0}
    if len(cells) < 4 or deed in ("add", "mark"):
        kind = "chemical" if deed == "mark" and len(cells) >= 4 else "cell"
        after = rng.choice([None, *(cells if kind == "cell" else marks)[-6:]])
        pre, *post = [None] if kind == "cell" else rng.sample(cells, rng.randint(2, 4))
        if kind == "cell":
            point = edit.add_point(**place, after=after)
        else:
            point = edit.add_mark(**place, kind=kind, pre=pre, post=post, after=after)
        name = after and model.nodes[after]["name"]
        model.add_node(point, **place, kind=kind, pre=pre, post=tuple(post), name=name)
        model.add_edges_from([(after, point)] if after else [])
    elif deed == "link":
        kept, other = rng.sample(marks if len(marks) > 1 and rng.random() < 0.2 else cells, 2)
        if not model.has_edge(kept, other):
            edit.link(other, kept, keep=kept)
            model.add_edge(kept, other)
            name_piece(model, kept, model.nodes[kept]["name"])
    elif deed == "cut" and model.edges:
        ends = rng.sample(rng.choice(sorted(model.edges)), 2)
        edit.cut(*ends)
        cut(model, *ends)
    elif deed == "delete":
        point, bridge = rng.choice(cells + marks), rng.random() < 0.5
        edit.delete_point(point, bridge=bridge, detach=True)
        first, *others = sorted(model[point]) or [None]
        for other in others:
            model.add_edges_from([(first, other)] if bridge else [])
            cut(model, point, other)
        model.remove_node(point)
        for _, fields in model.nodes(data=True):
            fields["pre"] = None if fields["pre"] == point else fields["pre"]
            fields["post"] = tuple(partner for partner in fields["post"] if partner != point)
    elif deed == "move":
        edit.update_point(point := rng.choice(cells + marks), **place)
        model.nodes[point].update(place)
    elif deed == "name":
        edit.update_cell(point := rng.choice(cells), name=(name := rng.choice("ABCDEF")))
        name_piece(model, point, name)


def as_graph(project):
    """The project in the model's terms, once its contins are seen to be its connected pieces."""
    with project.snapshot() as view:
        points, links, contins = view.points(), view.links(), {each.id: each for each in view.contins()}
    found = nx.Graph()
    for point in points:
        fields = {field: getattr(point, field) for field in ("section", "x", "y", "kind", "pre", "post")}
        found.add_node(point.id, **fields, name=contins[point.contin].name)
    found.add_edges_from(link[:2] for link in links)
    members = [[point.id for point in points if point.contin == contin] for contin in contins]
    assert sorted(members) == sorted(map(sorted, nx.connected_components(found)))
    assert {partner for point in points for partner in (point.pre, *point.post)} <= {None, *found}
    return found


def test_one_persons_edits_undos_and_redos_agree_with_the_model(project):
    rng, model, done, undone = random.Random(0), nx.Graph(), [], []
    for _ in range(300):
        deed = rng.choice(["edit"] * 5 + ["undo", "redo"])
        if deed == "edit":
            before = deepcopy(model)
            with project.edit("ann") as edit:
                for _ in range(rng.randint(1, 3)):
                    random_change(rng, edit, model)
            if edit.saved:
                done, undone = [*done, before], []
        source, target = (done, undone) if deed == "undo" else (undone, done)
        for _ in range(0 if deed == "edit" else rng.randint(1, 3)):
            assert bool(getattr(project, deed)("ann")) == bool(source)
            if source:
                target.append(model)
                model = source.pop()
        assert nx.utils.graphs_equal(as_graph(project), model)
    while project.undo("ann"):
        done.pop()
    assert (done, project.points(), project.contins()) == ([], [], [])


def facts(model):
    links = {("link", *sorted(edge)) for edge in model.edges}
    fields = {(point, *item) for point, own in model.nodes(data=True) for item in own.items()}
    return links | {fact for fact in fields if fact[1] != "name"}


def test_each_person_undoes_only_their_own_work_and_the_feed_keeps_a_copy_current(project):
    rng, effects, outcomes = random.Random(7), {}, []
    copy, seen = {}, project.revision
    for _ in range(300):
        author, deed = rng.choice(["ann", "bob", "cy"]), rng.choice(["edit"] * 3 + ["undo", "undo", "redo"])
        model = as_graph(project)
        before = facts(model)
        if deed == "edit":
            with project.edit(author) as edit:
                random_change(rng, edit, model)
            assert nx.utils.graphs_equal(as_graph(project), model)
            if edit.saved:
                effects[edit.saved.revision] = author, before - facts(model), facts(model) - before
        else:
            try:
                entry = getattr(project, deed)(author)
            except StaleEdit:
                outcomes.append("refused")
                assert nx.utils.graphs_equal(as_graph(project), model)
                continue
            if entry:
                outcomes.append(deed)
                maker, lost, gained = effects[entry.target]
                lost, gained = (gained, lost) if deed == "undo" else (lost, gained)
                assert (maker, facts(as_graph(project))) == (author, before - lost | gained)
        changes = project._changes(seen)
        copy |= {point.id: point for point in (project.points() if changes.regrouped else changes.points)}
        copy, seen = (
            {number: point for number, point in copy.items() if number not in changes.deleted},
            changes.revision,
        )
        assert sorted(copy.values()) == project.points()
    assert min(map(outcomes.count, ["undo", "redo", "refused"])) >= 3
    assert project._changes(seen + 1).reload
