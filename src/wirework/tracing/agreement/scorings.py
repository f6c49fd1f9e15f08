"""Each person's synapses, and which of two people's are the same one."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from wirework.tracing.names import cell_key
from wirework.tracing.records import Point, Synapse
from wirework.tracing.synapses import assemble, partners_named
from wirework.tracing.view import View

Match = tuple[Synapse | None, Synapse | None]


@dataclass(frozen=True)
class Scoring:
    name: str
    synapses: Sequence[Synapse]
    looked_at: frozenset[int] | None = None
    """The contins of marks on which the person has had a say. None if they scored everything."""


def people_in(view: View) -> list[Scoring]:
    """A person's scoring is the marks that they made, overlaid with their opinions of any marks."""
    marks = {mark.id: mark for synapse in view.synapses() for mark in synapse.marks}
    seen: dict[str, dict[int, Point]] = defaultdict(dict)
    for mark in marks.values():
        seen[mark.author or "unknown"][mark.id] = mark
    for opinion in view.opinions():
        # A mark's maker may have mended it since, so it outranks a record of their own.
        if (made := marks.get(opinion.mark)) and (made.author != opinion.scorer or opinion.kind is None):
            own = made._replace(kind=opinion.kind or "untyped", pre=opinion.pre, post=opinion.post)
            seen[opinion.scorer][made.id] = own
    labels = view.labels(partners_named(mark for own in seen.values() for mark in own.values()))
    return [
        Scoring(name, assemble(own.values(), labels), frozenset(mark.contin for mark in own.values()))
        for name, own in sorted(seen.items())
    ]


def match(first: Scoring, second: Scoring, within_px: float) -> tuple[list[Match], list[Synapse]]:
    """Pairs of synapses, with None where one person sees none; and those that only one of them looked at."""
    unmatched = [dict(enumerate(scoring.synapses)) for scoring in (first, second)]
    matches: list[Match] = []
    for *_, one, other in sorted(_candidates(first.synapses, second.synapses, within_px)):
        if one in unmatched[0] and other in unmatched[1]:
            matches.append((unmatched[0].pop(one), unmatched[1].pop(other)))
    unseen = []
    for own, theirs in zip(unmatched, (second, first), strict=True):
        for synapse in own.values():
            if theirs.looked_at is None or synapse.id in theirs.looked_at:
                matches.append((synapse, None) if theirs is second else (None, synapse))
            else:
                unseen.append(synapse)
    return matches, unseen


def cells_in(synapse: Synapse) -> set[str]:
    return {cell_key(name) for name in (synapse.pre, *synapse.post) if name}


def _candidates(
    first: Sequence[Synapse], second: Sequence[Synapse], within_px: float
) -> Iterator[tuple[float, float, int, int]]:
    """Synapses with marks in the same or the next section and close by: how far apart, and which."""

    def square(mark: Point) -> tuple[int, ...]:
        return round(mark.z), math.floor(mark.x / within_px), math.floor(mark.y / within_px)

    squares = defaultdict(list)
    for other, synapse in enumerate(second):
        for mark in synapse.marks:
            squares[square(mark)].append((other, mark))
    for one, synapse in enumerate(first):
        for mark in synapse.marks:
            for near in product(*((middle - 1, middle, middle + 1) for middle in square(mark))):
                for other, theirs in squares.get(near, ()):
                    apart = abs(mark.z - theirs.z), math.dist((mark.x, mark.y), (theirs.x, theirs.y))
                    if apart == (0, 0) or (apart[1] <= within_px and _alike(synapse, second[other])):
                        yield *apart, one, other


def _alike(one: Synapse, other: Synapse) -> bool:
    if one.type != other.type:
        return False
    if one.type == "electrical":
        return bool(cells_in(one) & cells_in(other))
    return cell_key(one.pre or "") == cell_key(other.pre or "")
