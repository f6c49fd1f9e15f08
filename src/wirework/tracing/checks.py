"""Find what is unfinished or inconsistent in a tracing."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wirework.tracing import values
from wirework.tracing.names import cell_key, is_named
from wirework.tracing.project import Project
from wirework.tracing.records import Contin, Link, Point, Synapse
from wirework.tracing.synapses import name_of, partners_named
from wirework.tracing.trees import closes_loop, spanning_trees
from wirework.wording import counted

PROBLEMS = (
    "loose-end",
    "loop",
    "unnamed",
    "repeated-name",
    "missing-partner",
    "changing-partners",
    "doubtful-partner",
    "untyped",
)


class Finding(NamedTuple):
    """A problem, and the point at which to look into it."""

    problem: str
    cell: str
    point: int
    section: int
    """Its number."""
    x: float
    y: float
    detail: str


_Found = tuple[str, str, Point, str]


def check_project(project: Project, *, skip: Iterable[str] = ()) -> list[Finding]:
    """In the order of `PROBLEMS`, then by cell and section. `skip` names problems to leave out."""
    skipped = {values.one_of(*PROBLEMS)(problem, "A problem to skip") for problem in skip}
    with project.snapshot() as view:
        contins = {contin.id: contin for contin in view.contins()}
        points = {point.id: point for point in view.points()}
        links, synapses, tips = view.links(), view.synapses(), view.loose_ends()
    named = partners_named(mark for synapse in synapses for mark in synapse.marks)
    labels = {point: contins[points[point].contin].label for point in named & points.keys()}
    found = [
        *(
            ("loose-end", contins[tip.contin].label, tip, tip.ending or "not marked as an end")
            for tip in tips
        ),
        *_loops(contins, points, links),
        *_names(contins, points),
        *(each for synapse in synapses for each in _partners(synapse, points, labels)),
        *(
            ("untyped", contins[p.contin].label, p, "kept, but not counted")
            for p in points.values()
            if p.kind == "untyped"
        ),
    ]
    findings = [
        Finding(problem, cell, point.id, round(point.z), point.x, point.y, detail)
        for problem, cell, point, detail in found
        if problem not in skipped
    ]
    return sorted(findings, key=lambda f: (PROBLEMS.index(f.problem), cell_key(f.cell), f.section, f.point))


def _loops(
    contins: Mapping[int, Contin], points: Mapping[int, Point], links: Sequence[Link]
) -> Iterator[_Found]:
    links = [link for link in links if contins[points[link.a].contin].kind == "cell"]
    parents = {point: parent for tree in spanning_trees(points, links) for point, parent in tree.items()}
    for link in links:
        if closes_loop(link, parents):
            point = points[link.a]
            yield "loop", contins[point.contin].label, point, f"its link to point {link.b} is part of a loop"


def _names(contins: Mapping[int, Contin], points: Mapping[int, Point]) -> Iterator[_Found]:
    profiles = [point for point in points.values() if point.kind == "cell"]
    sizes = Counter(point.contin for point in profiles)
    first = {point.contin: point for point in reversed(profiles)}
    largest: dict[str, int] = {}
    for number, size in sizes.most_common():
        contin, piece = contins[number], f"a piece of {counted(size, 'point')}"
        if not is_named(contin.name):
            yield "unnamed", contin.label, first[number], piece
        elif (other := largest.setdefault(cell_key(contin.label), number)) != number:
            yield (
                "repeated-name",
                contin.label,
                first[number],
                f"{piece}, apart from that of point {first[other].id}",
            )


def _partners(synapse: Synapse, points: Mapping[int, Point], labels: Mapping[int, str]) -> Iterator[_Found]:
    cell = synapse.pre or ""
    versions = defaultdict(list)
    for mark in synapse.marks:
        partners = [point for point in (mark.pre, *mark.post) if point is not None]
        lacking = ["no pre"] * (mark.pre is None) + ["no post"] * (not mark.post)
        lacking += [f"point {point} does not exist" for point in partners if point not in points]
        if lacking:
            yield "missing-partner", cell, mark, ", ".join(lacking)
        if doubts := list(_doubts(mark, [points[point] for point in partners if point in points], labels)):
            yield "doubtful-partner", cell, mark, ", ".join(doubts)
        pre = "?" if mark.pre is None else name_of(mark.pre, labels)
        post = sorted({name_of(point, labels) for point in mark.post}) or ["?"]
        told = " – ".join(sorted([pre, *post])) if mark.kind == "electrical" else f"{pre} → {', '.join(post)}"
        versions[told.casefold()].append((mark, told))
    if len(versions) > 1:
        each = [
            f"{marks[0][1]} in {', '.join(str(round(m.z)) for m, _ in marks)}" for marks in versions.values()
        ]
        yield "changing-partners", cell, list(versions.values())[1][0][0], "; ".join(each)


def _doubts(mark: Point, partners: Sequence[Point], labels: Mapping[int, str]) -> Iterator[str]:
    for partner in partners:
        if partner.kind != "cell":
            yield f"point {partner.id} is not a cell's"
        elif round(partner.z) != round(mark.z):
            yield f"point {partner.id} is in section {round(partner.z)}"
    counts = Counter(labels[partner.id] for partner in partners)
    yield from (f"{name} takes part {count} times" for name, count in counts.items() if count > 1)
