"""Undo the harm of Elegance's "Calculate All Contins", which retypes the ends of synapses as cells."""

from collections.abc import Mapping

from wirework.tracing.exchange.draft import Draft
from wirework.tracing.records import SYNAPSE_KINDS, Point
from wirework.tracing.trees import spanning_trees


def restore_synapses(draft: Draft, recorded: Mapping[int, str]) -> None:
    """Give each "cell" that has partners its type back. `recorded` has the types from other tables."""
    points = draft.points
    suspects = {p.id for p in points.values() if p.kind == "cell" and (p.pre is not None or p.post)}
    members = suspects | {p.id for p in points.values() if p.kind in SYNAPSE_KINDS}
    profiles = {p.id for p in points.values() if p.kind == "cell"} - suspects
    links = [link for link in draft.links if link.a in members or link.b in members]
    on_a_cell = {end for a, b, _ in links if a in profiles or b in profiles for end in (a, b)}
    for tree in spanning_trees(sorted(suspects), [link for link in links if members.issuperset(link[:2])]):
        marks = [points[member] for member in tree]
        kind = _kind(draft, marks, recorded)
        is_cell = kind is None and not on_a_cell.isdisjoint(tree)
        # With nothing else to go by, only a chemical synapse has several partners.
        kind = kind or ("chemical" if any(len(mark.post) > 1 for mark in marks) else "untyped")
        for number in sorted(suspects.intersection(tree)):
            if is_cell:
                points[number] = points[number]._replace(pre=None, post=())
                draft.note("Skipped partners of points that are part of a cell", number)
            else:
                points[number] = points[number]._replace(kind=kind)
                draft.note("Synapse marks that Elegance had retyped as cells", number)


def _kind(draft: Draft, marks: list[Point], recorded: Mapping[int, str]) -> str | None:
    contins = [draft.contins[mark.contin].type for mark in marks if mark.contin in draft.contins]
    evidence = [*(mark.kind for mark in marks), *contins, *(recorded.get(mark.id) for mark in marks)]
    return next((kind for kind in evidence if kind in SYNAPSE_KINDS), None)
