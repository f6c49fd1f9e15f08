"""Fill or copy a whole project."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wirework.tracing.records import Contin, Link, Opinion, Point, Section, Series
from wirework.tracing.store import graph
from wirework.tracing.store.schema import metadata
from wirework.tracing.store.session import Session


def clear(db: Session) -> None:
    for table in reversed(metadata.sorted_tables):
        if table.name != "project":
            db.run(f"DELETE FROM {table.name}")
    db.counters = dict.fromkeys(db.counters, 0)


def copy(source: Session, target: Session) -> None:
    counters = source.get("project", {"id": 1}) or {}
    clear(target)
    for table in metadata.sorted_tables:
        if table.name != "project":
            target.load(table.name, source.dump(table.name))
    target.counters = {name: counters[name] for name in target.counters}


def fill(
    db: Session,
    series: Sequence[Series],
    sections: Sequence[Section],
    pieces: Sequence[tuple[Contin, Mapping[int, int | None]]],
    points: Mapping[int, Point],
    links: Sequence[Link],
    opinions: Sequence[Opinion],
) -> None:
    """`pieces` are contins, each with its points and their parents in a spanning tree, parents first."""
    clear(db)
    blocks, block_of = _blocks(pieces)
    numbers = {section.id: section.number for section in sections}
    partners = sorted(_partner_rows(points, opinions))
    db.load("series", series)
    db.load("sections", ((*row[:-1], row.alignment and json.dumps(row.alignment)) for row in sections))
    db.load("contins", ((*contin, graph.contin_key(contin.id, contin.name)) for contin, _ in pieces))
    db.load("blocks", blocks)
    db.load(
        "points",
        (
            (*p[:4], p.z - numbers[p.section], block_of[p.id], p.kind, *map(int, p[7:10]), *p[10:-2])
            for p in map(points.__getitem__, sorted(points))
        ),
    )
    db.load("links", ((*link, _crossing(block_of[link.a], block_of[link.b])) for link in sorted(links)))
    db.load("partners", partners)
    db.load("opinions", ((*row[:3], int(row.certain), row.size, row.created) for row in opinions))
    db.counters.update(
        last_series=max((row.id for row in series), default=0),
        last_section=max(numbers, default=0),
        # A partner that is missing must not come to mean some new point.
        last_point=max([0, *points, *(row[-1] for row in partners)]),
        last_block=len(blocks),
    )


def _crossing(one: int, other: int) -> int | None:
    return None if one == other else one


def _blocks(
    pieces: Sequence[tuple[Contin, Mapping[int, int | None]]],
) -> tuple[list[tuple[int, int]], dict[int, int]]:
    blocks: list[tuple[int, int]] = []
    block_of: dict[int, int] = {}
    sizes = [graph.BLOCK]  # there is no block 0
    for contin, parents in pieces:
        for point, parent in parents.items():
            block = 0 if parent is None else block_of[parent]
            if sizes[block] >= graph.BLOCK:
                block = len(sizes)
                sizes.append(0)
                blocks.append((block, contin.id))
            sizes[block] += 1
            block_of[point] = block
    return blocks, block_of


def _partner_rows(points: Mapping[int, Point], opinions: Sequence[Opinion]) -> Iterator[tuple[Any, ...]]:
    scorings = [(p.id, "", p.pre, p.post) for p in points.values() if p.kind != "cell"]
    for mark, scorer, pre, post in scorings + [(o.mark, o.scorer, o.pre, o.post) for o in opinions]:
        yield from ((mark, scorer, place, p) for place, p in enumerate((pre, *post)) if p is not None)
