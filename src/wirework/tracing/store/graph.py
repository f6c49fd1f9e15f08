"""Points and links, with their contins kept current.

A point belongs to a *block*, a connected set of at most `BLOCK` points, and a block to a contin. A
link between two blocks has in `crossing` the block of its end `a`. So a merge relabels blocks, not
points, and a cut searches one block and then the graph of the contin's blocks. On a cell of n points
both cost about BLOCK + n / BLOCK rows, whatever else the project holds.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from wirework.tracing.names import cell_key
from wirework.tracing.store.session import Row, Session

BLOCK = 64


def locate(db: Session, point: int) -> Row | None:
    """The point's row, with its `contin`."""
    sql = "SELECT p.*, b.contin FROM points p JOIN blocks b ON b.id = p.block WHERE p.id = :point"
    return db.row(sql, point=point)


def neighbours(db: Session, point: int) -> dict[int, str]:
    """The points linked to this one, each with the link's remark."""
    sql = (
        "SELECT b, remark FROM links WHERE a = :point UNION ALL SELECT a, remark FROM links WHERE b = :point"
    )
    return dict(sorted(db.all(sql, point=point)))


def link_key(one: int, other: int) -> Row:
    return {"a": min(one, other), "b": max(one, other)}


def contin_key(contin: int, name: str | None) -> str:
    return cell_key(name or f"contin{contin}")


def add_lone(db: Session, point: Row, contin: Row) -> None:
    _add_contin(db, contin)
    db.insert("points", {**point, "block": _add_block(db, contin["id"])})


def add_leaf(db: Session, point: Row, parent: Row, remark: str) -> None:
    has_room = _size(db, parent["block"]) < BLOCK
    point = {**point, "block": parent["block"] if has_room else _add_block(db, parent["contin"])}
    db.insert("points", point)
    _add_link(db, point, parent, remark)


def remove(db: Session, point: Row, parent: int | None) -> None:
    """Remove a point whose only link, if it has one, is to `parent`."""
    if parent is not None:
        db.delete("links", link_key(point["id"], parent))
    db.delete("points", {"id": point["id"]})
    if not _size(db, point["block"]):
        db.delete("blocks", {"id": point["block"]})
    if parent is None:
        db.delete("contins", {"id": point["contin"]})


def link(db: Session, kept: Row, other: Row, remark: str) -> None:
    """Link two points. If they were in two contins, both are now in that of `kept`."""
    _add_link(db, kept, other, remark)
    if kept["contin"] != other["contin"]:
        db.run("UPDATE blocks SET contin = :new WHERE contin = :old", new=kept["contin"], old=other["contin"])
        db.delete("contins", {"id": other["contin"]})
    if kept["block"] != other["block"]:
        # Without this, cuts and links would wear the blocks down to single points.
        (few, small), (many, large) = sorted((_size(db, end["block"]), end["block"]) for end in (kept, other))
        if few + many <= BLOCK:
            db.run("UPDATE points SET block = :large WHERE block = :small", large=large, small=small)
            _mend_crossings(db, [small, large])
            db.delete("blocks", {"id": small})


def cut(db: Session, kept: Row, other: Row) -> list[int]:
    """Remove a link, and return the blocks that no longer hang together with `kept`."""
    db.delete("links", link_key(kept["id"], other["id"]))
    near, far = kept["block"], other["block"]
    if near == far:
        inside = db.all(
            "SELECT l.a, l.b FROM points p JOIN links l ON l.a = p.id "
            "WHERE p.block = :block AND l.crossing IS NULL",
            block=near,
        )
        beyond = _reachable(other["id"], inside)
        if kept["id"] in beyond:
            return []
        far = _add_block(db, kept["contin"])
        db.run("UPDATE points SET block = :far WHERE id IN :beyond", far=far, beyond=list(beyond))
        _mend_crossings(db, [near])
    between = db.all(
        "SELECT l.crossing, (SELECT block FROM points WHERE id = l.b) "
        "FROM blocks b JOIN links l ON l.crossing = b.id WHERE b.contin = :contin",
        contin=kept["contin"],
    )
    beyond = _reachable(far, between)
    return [] if near in beyond else list(beyond)


def set_apart(db: Session, blocks: list[int], contin: Row) -> None:
    _add_contin(db, contin)
    db.run("UPDATE blocks SET contin = :contin WHERE id IN :blocks", contin=contin["id"], blocks=blocks)


def _add_contin(db: Session, contin: Row) -> None:
    db.insert("contins", {**contin, "cell_key": contin_key(contin["id"], contin["name"])})


def _add_block(db: Session, contin: int) -> int:
    block = db.new_id("block")
    db.insert("blocks", {"id": block, "contin": contin})
    return block


def _add_link(db: Session, one: Row, other: Row, remark: str) -> None:
    a, b = (one, other) if one["id"] < other["id"] else (other, one)
    crossing = None if a["block"] == b["block"] else a["block"]
    db.insert("links", {"a": a["id"], "b": b["id"], "remark": remark, "crossing": crossing})


def _size(db: Session, block: int) -> int:
    return int(db.value("SELECT count(*) FROM points WHERE block = :block", block=block))


def _mend_crossings(db: Session, blocks: list[int]) -> None:
    db.run(
        "UPDATE links SET crossing = NULLIF((SELECT block FROM points WHERE id = links.a), "
        "(SELECT block FROM points WHERE id = links.b)) WHERE crossing IN :blocks",
        blocks=blocks,
    )


def _reachable(start: int, links: Iterable[Any]) -> set[int]:
    beside = defaultdict(list)
    for a, b in links:
        beside[a].append(b)
        beside[b].append(a)
    seen, waiting = {start}, [start]
    while waiting:
        fresh = [node for node in beside[waiting.pop()] if node not in seen]
        seen.update(fresh)
        waiting += fresh
    return seen
