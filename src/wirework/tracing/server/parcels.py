"""Parts of a project, in the form in which the page holds them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from wirework.tracing.records import Entry, Link, Opinion, Point
from wirework.tracing.view import View

Parcel = dict[str, Any]

_USUAL = Point._field_defaults


def of_section(view: View, section: int) -> Parcel:
    return _parcel(view, view.points(section), view.links(section))


def around(view: View, point: int) -> Parcel:
    """A point with its neighbours; for a mark, also its partners and theirs. Empty if it is gone."""
    ids = {point}
    scorings: list[Point | Opinion] = [*view.points(ids=ids), *view.opinions(ids)]
    for found in scorings:
        ids |= {partner for partner in (found.pre, *found.post) if partner is not None}
    ids |= {end for link in view.links(ids=ids) for end in (link.a, link.b)}
    return _parcel(view, view.points(ids=ids), view.links(ids=ids))


def of_changes(view: View, since: int) -> Parcel:
    changes = view._changes(since)
    touched = [subject.split() for entry in changes.entries for subject in entry.touched]
    points, links = list(changes.points), list(changes.links)
    if scored := {int(number) for noun, number in touched if noun == "opinions"} - {p.id for p in points}:
        points += view.points(ids=scored)
        links += view.links(ids=scored)
    synapses = {str(contin.id) for contin in changes.contins if contin.kind == "synapse"}
    return _parcel(view, points, links, [contin.id for contin in changes.contins]) | {
        "since": since,
        "entries": [line(entry) for entry in changes.entries],
        "deleted": changes.deleted,
        "sections": any(noun in ("section", "series") for noun, _ in touched),
        "cells": any(noun == "contin" and number not in synapses for noun, number in touched),
        "regrouped": changes.regrouped,
        "reload": changes.reload,
    }


def line(entry: Entry) -> dict[str, Any]:
    """Without its long lists, but with a point to go to."""
    points = (int(subject.split()[1]) for subject in entry.touched if subject.startswith(("point", "opin")))
    brief = {name: value for name, value in entry._asdict().items() if name not in ("added", "touched")}
    return brief | {"point": entry.added[0] if entry.added else next(points, None)}


def _parcel(view: View, points: Sequence[Point], links: Iterable[Link], also: Iterable[int] = ()) -> Parcel:
    """Each point has all of its links and opinions, and leaves out the fields that are as usual."""
    neighbours, opinions = defaultdict(list), defaultdict(list)
    for a, b, _ in links:
        neighbours[a].append(b)
        neighbours[b].append(a)
    if marks := [point.id for point in points if point.kind != "cell"]:
        for opinion in view.opinions(marks):
            opinions[opinion.mark].append(opinion._asdict())
    rows = []
    for point in points:
        row: Parcel = {name: v for name, v in point._asdict().items() if v != _USUAL.get(name)}
        row["links"] = neighbours[point.id]
        if point.id in opinions:
            row["opinions"] = opinions[point.id]
        rows.append(row)
    contins = view.contins({*also, *(point.contin for point in points)})
    return {"revision": view.revision, "points": rows, "contins": [row._asdict() for row in contins]}
