"""Find a draft's contins from its links, and name each after the contin that its source had."""

from collections import Counter

from wirework.tracing.exchange.draft import Draft
from wirework.tracing.names import PLACEHOLDER
from wirework.tracing.records import SYNAPSE_KINDS, Contin, Link
from wirework.tracing.trees import Tree, spanning_trees


def find_pieces(draft: Draft) -> list[tuple[Contin, Tree]]:
    """The largest piece of each number keeps it, and the others get new ones. Unsound links are dropped."""
    draft.links = _distinct_links(draft)
    marks = _marks(draft)
    for link in draft.links:
        if (link.a in marks) != (link.b in marks):
            draft.note("Skipped links between a cell and a synapse", f"{link.a}–{link.b}")
    draft.links = [link for link in draft.links if (link.a in marks) == (link.b in marks)]

    last = last_number(draft)
    pieces, taken = [], {0}
    for tree in sorted(spanning_trees(sorted(draft.points), draft.links), key=len, reverse=True):
        kind = "synapse" if next(iter(tree)) in marks else "cell"
        cached = _cached(draft, tree, kind)
        contin = cached._replace(kind=kind, type=cached.type if kind == "cell" else None)
        if cached.id in taken:
            last += 1
            named = kind == "cell" and (cached.id or cached.name)
            contin = contin._replace(id=last, name=cached.label if named else None)
        taken.add(cached.id)
        pieces.append((contin, tree))
    for number in sorted(draft.contins.keys() - taken):
        draft.note("Skipped contins that no piece belongs to", draft.contins[number].label)
    return pieces


def last_number(draft: Draft) -> int:
    """Above this, neither a number nor the name `contin<N>` that goes with it is in use."""
    placeholders = (PLACEHOLDER.fullmatch(contin.name or "") for contin in draft.contins.values())
    used = {point.contin for point in draft.points.values()}
    return max([0, *draft.contins, *used, *(int(found[1]) for found in placeholders if found)])


def _distinct_links(draft: Draft) -> list[Link]:
    links: dict[tuple[int, int], Link] = {}
    for link in draft.links:
        a, b, remark = link
        ends = (a, b) if a < b else (b, a)
        if a not in draft.points or b not in draft.points:
            draft.note("Skipped links to a point that is missing", f"{a}–{b}")
        elif a == b:
            draft.note("Skipped links from a point to itself", a)
        elif ends in links:
            draft.note("Skipped links that were given twice", f"{a}–{b}")
        else:
            links[ends] = link if a < b else Link(b, a, remark)
    return list(links.values())


def _marks(draft: Draft) -> set[int]:
    """The marks, and the untyped points that belong with them, by their links or else their partners."""
    points = draft.points
    marks = {point.id for point in points.values() if point.kind in SYNAPSE_KINDS}
    untyped = {point.id for point in points.values() if point.kind == "untyped"}
    touching = [(a, b) for a, b, _ in draft.links if a in untyped or b in untyped]
    beside: dict[int, set[bool]] = {point: set() for point in untyped}
    for one, other in touching + [(b, a) for a, b in touching]:
        if other not in untyped:
            beside[one].add(other in marks)
    for tree in spanning_trees(sorted(untyped), [ends for ends in touching if untyped.issuperset(ends)]):
        has_partners = any(points[point].pre is not None or points[point].post for point in tree)
        votes = set().union(*(beside[point] for point in tree))
        if votes.pop() if len(votes) == 1 else has_partners:
            marks.update(tree)
    return marks


def _cached(draft: Draft, tree: Tree, kind: str) -> Contin:
    """The contin that most of the piece's points were in, not counting those that were in none."""
    counts = Counter(draft.points[point].contin for point in tree)
    numbers = sorted((number for number in counts if number), key=lambda number: (-counts[number], number))
    contins = [draft.contins.get(number) or Contin(number) for number in numbers or [0]]
    if kind == "cell" and len({contin.label for contin in contins}) > 1:
        others = ", ".join(contin.label for contin in contins[1:])
        draft.note(
            "Linked contins that became one, named after the largest", f"{contins[0].label} ({others})"
        )
    return contins[0]
