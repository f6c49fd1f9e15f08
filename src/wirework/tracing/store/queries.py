"""Read the tables as records."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.names import cell_key
from wirework.tracing.records import Changes, Contin, Entry, Link, Opinion, Point, Section, Series
from wirework.tracing.store import journal
from wirework.tracing.store.session import Session

MOST_CHANGES = 1_000

_POINTS = "points p JOIN blocks b ON b.id = p.block"
_CONTIN = "c.id, c.kind, c.name, c.type, c.colour, c.remark"


class Where:
    """Conditions on a row, of which those without a value are left out."""

    def __init__(self, **conditions: tuple[str, Any]) -> None:
        given = {name: pair for name, pair in conditions.items() if pair[1] is not None}
        self.sql = " AND ".join(sql for sql, _ in given.values()) or "1 = 1"
        self.values = {name: value for name, (_, value) in given.items()}


def id_list(ids: Iterable[int] | None) -> list[int] | None:
    return None if ids is None else [values.whole(number, "An id") for number in ids]


def _id(number: int | None, what: str, least: int = 0) -> int | None:
    return None if number is None else values.whole(number, what, least)


def where_points(
    section: int | None = None,
    box: Sequence[float] | None = None,
    contins: Iterable[int] | None = None,
    ids: Iterable[int] | None = None,
) -> Where:
    if box is not None and len(box) != 4:
        raise WireworkError(f"A box is (left, top, right, bottom), not {box!r:.60}.")
    left, top, right, bottom = [None] * 4 if box is None else [values.real(edge, "box") for edge in box]
    return Where(
        section=("p.section = :section", _id(section, "section")),
        left=("p.x >= :left", left),
        top=("p.y >= :top", top),
        right=("p.x <= :right", right),
        bottom=("p.y <= :bottom", bottom),
        contins=("p.block IN (SELECT id FROM blocks WHERE contin IN :contins)", id_list(contins)),
        ids=("p.id IN :ids", id_list(ids)),
    )


def revision(db: Session) -> int:
    return int(db.value("SELECT revision FROM project"))


def totals(db: Session) -> dict[str, int]:
    counted = {
        "sections": "count(*) FROM sections",
        "points": "count(*) FROM points",
        "links": "count(*) FROM links",
        "cells": "count(DISTINCT cell_key) FROM contins "
        f"WHERE id IN (SELECT b.contin FROM {_POINTS} WHERE p.kind = 'cell')",
        "synapses": f"count(DISTINCT b.contin) FROM {_POINTS} WHERE p.kind IN ('chemical', 'electrical')",
        "opinions": "count(*) FROM opinions",
    }
    return {name: int(db.value(f"SELECT {sql}")) for name, sql in counted.items()}


def series(db: Session) -> list[Series]:
    return [Series(*row) for row in db.all(f"SELECT {', '.join(Series._fields)} FROM series ORDER BY id")]


def sections(db: Session, number: int | None = None, section: int | None = None) -> list[Section]:
    where = Where(
        number=("number = :number", _id(number, "number", -values.LARGEST_NUMBER)),
        section=("id = :section", _id(section, "section")),
    )
    sql = f"SELECT {', '.join(Section._fields)} FROM sections WHERE {where.sql} ORDER BY number, id"
    rows = db.all(sql, **where.values)
    return [Section._make([*row[:-1], row[-1] and tuple(json.loads(row[-1]))]) for row in rows]


def points(db: Session, where: Where) -> list[Point]:
    # Given a join, PostgreSQL would read all of the blocks to find a section's few hundred.
    rows = db.all(
        "SELECT p.id, p.section, p.x, p.y, s.number + p.z_offset, "
        "(SELECT contin FROM blocks WHERE id = p.block), p.kind, p.cell_body, p.certain, p.reviewed, "
        "p.ending, p.size, p.remark, p.radius, p.swc_type, p.author, p.created "
        f"FROM points p JOIN sections s ON s.id = p.section WHERE {where.sql}",
        **where.values,
    )
    partners = _partners(db, [row[0] for row in rows if row[6] != "cell"])
    none = None, ()
    return sorted(
        Point._make(
            (*row[:7], row[7] > 0, row[8] > 0, row[9] > 0, *row[10:], *partners.get((row[0], ""), none))
        )
        for row in rows
    )


def links(db: Session, where: Where) -> list[Link]:
    sql = "SELECT l.a, l.b, l.remark FROM links l"
    if where.values:
        sql = " UNION ".join(f"{sql}, points p WHERE l.{end} = p.id AND {where.sql}" for end in "ab")
    return sorted(map(Link._make, db.all(sql, **where.values)))


def contins(
    db: Session,
    ids: Iterable[int] | None = None,
    cell: str | None = None,
    search: str | None = None,
    kind: str | None = None,
) -> list[Contin]:
    part = None if search is None else cell_key(values.label(search, "search"))
    where = Where(
        ids=("c.id IN :ids", id_list(ids)),
        cell=("c.cell_key = :cell", None if cell is None else cell_key(values.name(cell, "cell"))),
        part=("(:part = '' OR replace(c.cell_key, :part, '') <> c.cell_key)", part),
        kind=("c.kind = :kind", kind),
    )
    return sorted(
        map(Contin._make, db.all(f"SELECT {_CONTIN} FROM contins c WHERE {where.sql}", **where.values))
    )


def opinions(db: Session, marks: Iterable[int] | None) -> list[Opinion]:
    where = Where(marks=("mark IN :marks", id_list(marks)))
    sql = f"SELECT mark, scorer, kind, certain, size, created FROM opinions WHERE {where.sql}"
    rows = sorted(db.all(sql, **where.values))
    partners = _partners(db, list({row[0] for row in rows}))
    return [
        Opinion._make((*row[:3], row[3] > 0, *row[4:], *partners.get(row[:2], (None, ())))) for row in rows
    ]


def labels(db: Session, ids: Iterable[int]) -> dict[int, str]:
    """The name of the cell that each of these points is in."""
    sql = f"SELECT p.id, c.id, c.name FROM {_POINTS} JOIN contins c ON c.id = b.contin WHERE p.id IN :ids"
    return {point: name or f"contin{contin}" for point, contin, name in db.all(sql, ids=sorted(ids))}


def marks(db: Session, cell: str | None) -> list[Point]:
    """All marks, or all those of the synapses that name this cell."""
    if cell is None:
        return points(db, Where(cell=("p.kind <> :cell", "cell")))
    naming = db.column(
        f"SELECT r.mark FROM {_POINTS} JOIN partners r ON r.point = p.id "
        "WHERE b.contin IN :pieces AND r.scorer = ''",
        pieces=[contin.id for contin in contins(db, cell=cell)],
    )
    synapses = db.column(f"SELECT DISTINCT b.contin FROM {_POINTS} WHERE p.id IN :naming", naming=naming)
    return points(db, where_points(contins=synapses))


def loose_ends(db: Session, pieces: Iterable[int] | None) -> list[Point]:
    where = where_points(contins=pieces)
    tips = db.column(
        f"SELECT p.id FROM points p JOIN sections s ON s.id = p.section WHERE {where.sql} "
        "AND p.kind = 'cell' AND p.cell_body = 0 AND coalesce(p.ending, '') NOT IN ('end', 'out of series') "
        "AND (SELECT count(*) FROM links WHERE a = p.id) + (SELECT count(*) FROM links WHERE b = p.id) < "
        # A cell that reaches the first or last section has left the series; a lone point has not.
        "CASE WHEN s.number IN ((SELECT min(number) FROM sections), (SELECT max(number) FROM sections)) "
        "THEN 1 ELSE 2 END",
        **where.values,
    )
    return points(db, where_points(ids=tips))


def history(
    db: Session, author: str | None, point: int | None, before: int | None, limit: int
) -> list[Entry]:
    where = Where(
        author=("author = :author", None if author is None else values.name(author, "author")),
        before=("revision < :before", _id(before, "before")),
        subject=(
            "revision IN (SELECT revision FROM touches WHERE subject = :subject)",
            None if point is None else f"point {_id(point, 'point')}",
        ),
    )
    sql = f"SELECT * FROM history WHERE {where.sql} ORDER BY revision DESC LIMIT :limit"
    return journal.entries(db, sql, limit=values.whole(limit, "limit"), **where.values)


def activity(db: Session, since: int) -> list[tuple[str, str, int]]:
    sql = (
        "SELECT author, substr(time, 1, 13), sum(points_added) FROM history "
        "WHERE revision > :since AND action = 'edit' AND undone_at = 0 AND points_added > 0 GROUP BY 1, 2"
    )
    rows = db.all(sql, since=values.whole(since, "since"))
    return sorted((author, f"{hour}:00Z", int(count)) for author, hour, count in rows)


def changes(db: Session, since: int) -> Changes:
    latest = revision(db)
    if values.whole(since, "since") == latest:
        return Changes(latest)
    if not 0 < latest - since <= MOST_CHANGES:
        return Changes(latest, reload=True)
    sql = "SELECT * FROM history WHERE revision > :since ORDER BY revision"
    entries = tuple(journal.entries(db, sql, since=since))
    if any(entry.action == "import" for entry in entries):
        return Changes(latest, reload=True)
    touched: dict[str, set[int]] = defaultdict(set)
    for noun, number in (subject.split() for entry in entries for subject in entry.touched):
        touched[noun].add(int(number))
    where = where_points(ids=touched["point"])
    present = tuple(points(db, where))
    return Changes(
        latest,
        entries,
        points=present,
        deleted=tuple(sorted(touched["point"] - {point.id for point in present})),
        links=tuple(links(db, where)),
        contins=tuple(contins(db, touched["contin"] | {point.contin for point in present})),
        sections=tuple(sorted(touched["section"])),
        regrouped=any(sum(name.startswith("contin") for name in entry.touched) > 1 for entry in entries),
    )


def _partners(db: Session, ids: list[int]) -> dict[tuple[int, str], tuple[int | None, tuple[int, ...]]]:
    """`pre` and `post`, by mark and scorer."""
    places: dict[tuple[int, str], dict[int, int]] = defaultdict(dict)
    sql = "SELECT mark, scorer, place, point FROM partners WHERE mark IN :ids ORDER BY mark, scorer, place"
    for mark, scorer, place, point in db.all(sql, ids=ids) if ids else ():
        places[mark, scorer][place] = point
    return {key: (found.pop(0, None), tuple(found.values())) for key, found in places.items()}
