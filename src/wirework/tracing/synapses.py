"""From marks to synapses, and from synapses to edges, by Elegance's rules."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, get_args

from wirework.tracing import values
from wirework.tracing.names import cell_key, one_spelling
from wirework.tracing.records import SYNAPSE_KINDS, Edge, Point, Synapse

Polyads = Literal["whole", "per-section"]


def partners_named(marks: Iterable[Point]) -> set[int]:
    return {point for mark in marks for point in (mark.pre, *mark.post) if point is not None}


def name_of(point: int, labels: Mapping[int, str]) -> str:
    return labels.get(point) or f"obj{point}"


def assemble(marks: Iterable[Point], labels: Mapping[int, str]) -> list[Synapse]:
    """A synapse for each contin of marks. `labels` names the cell of each partner point."""
    members = defaultdict(list)
    for mark in sorted(marks, key=lambda mark: (mark.z, mark.id)):
        if mark.kind in SYNAPSE_KINDS:
            members[mark.contin].append(mark)
    return [_synapse(members[contin], labels) for contin in sorted(members)]


def _synapse(marks: Sequence[Point], labels: Mapping[int, str]) -> Synapse:
    kind, pre = marks[0].kind, None
    sides = []
    for mark in marks:
        source, targets = mark.pre, mark.post
        if kind == "electrical" and source is not None and len(targets) == 1:
            # A junction has no direction. The later name is `pre`, wherever along it that cell is named.
            ranked = [(name_of(end, labels) == pre, name_of(end, labels), end) for end in (*targets, source)]
            source, targets = max(ranked)[2], (min(ranked)[2],)
        if pre is None and source is not None:
            pre = name_of(source, labels)
        sides.append((source, [(name_of(target, labels), target) for target in targets]))

    counts = Counter(name for _, targets in sides for name in dict(targets))
    outward = [sides[place] for place in sorted(range(len(sides)), key=lambda n: abs(n - len(sides) // 2))]
    nearest = {name: point for _, targets in reversed(outward) for name, point in targets}
    # In a synapse of one section, Elegance counts a cell once for each of its profiles.
    post = sides[0][1] if len(marks) == 1 else [(name, nearest[name]) for name in counts]
    sources = (source for source, _ in outward if source is not None and name_of(source, labels) == pre)
    return Synapse(
        marks[0].contin,
        kind,
        pre,
        post=tuple(name for name, _ in post),
        marks=tuple(marks),
        sections_per_post=tuple(counts[name] for name, _ in post),
        pre_point=next(sources, None),
        post_points=tuple(point for _, point in post),
    )


def involves(synapse: Synapse, cell: str) -> bool:
    return cell_key(cell) in {cell_key(name) for name in (synapse.pre, *synapse.post) if name}


def edges_of(synapses: Iterable[Synapse], polyads: Polyads = "whole") -> list[Edge]:
    """Summed by pair of cells. A gap junction is listed once, with its names in ascending order."""
    values.one_of(*get_args(Polyads))(polyads, "polyads")
    contacts = [contact for synapse in synapses for contact in contacts_of(synapse, polyads)]
    spelling = one_spelling(name for _, pre, post, _ in contacts for name in (pre, post))
    sizes = defaultdict(list)
    for kind, pre, post, sections in contacts:
        ends = spelling[pre], spelling[post]
        sizes[(kind, *(sorted(ends) if kind == "electrical" else ends))].append(sections)
    return [Edge(pre, post, kind, sum(each), len(each)) for (kind, pre, post), each in sorted(sizes.items())]


def contacts_of(synapse: Synapse, polyads: Polyads) -> Iterator[tuple[str, str, str, int]]:
    if synapse.pre is None:
        return
    if polyads == "whole":
        yield from ((synapse.type, synapse.pre, post, synapse.sections) for post in synapse.post)
    else:
        credits = dict(zip(synapse.post, synapse.sections_per_post, strict=True))
        yield from ((synapse.type, synapse.pre, post, sections) for post, sections in credits.items())
