"""The steps of which edits are made. The history keeps them, as JSON.

Each step has an exact inverse, and says what it expects to find. So one person's edit can be undone
after others have gone on working, or is refused if their work rests on it.

| op | Fields |
|---|---|
| row | `table`, `key`, and the fields `before` and `after`; None where there is no row |
| partners | `mark`, `scorer`, and `[pre, *post]` `before` and `after` |
| add, remove | the row `point`, and either its only neighbour `parent` or the row of its own `contin` |
| link, cut | the points `kept` and `other`, and the row of the `contin` on the side of `other`, if any |
"""

from collections.abc import Callable, Iterator
from typing import Any

from wirework.tracing.errors import StaleEdit
from wirework.tracing.store import graph
from wirework.tracing.store.session import Row, Session

Step = dict[str, Any]

NOUNS = {"series": "series", "sections": "section", "points": "point", "contins": "contin"}
_OPPOSITES = {"add": "remove", "remove": "add", "link": "cut", "cut": "link"}
_DERIVED = "block", "contin", "cell_key"
_HOLDS = {"series": ("sections", "series"), "sections": ("points", "section")}


def apply(db: Session, step: Step) -> None:
    _APPLY[step["op"]](db, step)


def inverse(step: Step) -> Step:
    if step["op"] in _OPPOSITES:
        return {**step, "op": _OPPOSITES[step["op"]]}
    return {**step, "before": step["after"], "after": step["before"]}


def subjects(step: Step) -> Iterator[str]:
    """What the step changes."""
    if step["op"] == "row" and step["table"] in NOUNS:
        yield f"{NOUNS[step['table']]} {step['key']['id']}"
    elif step["op"] in ("row", "partners"):
        about = step.get("key", step)
        yield f"{'opinions' if about['scorer'] else 'point'} {about['mark']}"
    else:
        ends = (step["point"]["id"], step["parent"]) if "point" in step else (step["kept"], step["other"])
        yield from (f"point {end}" for end in ends if end is not None)
        if step["contin"]:
            yield f"contin {step['contin']['id']}"
            if "kept_contin" in step:
                yield f"contin {step['kept_contin']}"


def own_fields(row: Row) -> Row:
    """A row without the columns that follow from others."""
    return {name: value for name, value in row.items() if name not in _DERIVED}


def find_point(db: Session, point: int) -> Row:
    return graph.locate(db, point) or _refuse(f"point {point}", "does not exist")


def find(db: Session, table: str, number: int) -> Row:
    return db.get(table, {"id": number}) or _refuse(f"{NOUNS[table]} {number}", "does not exist")


def partners_of(db: Session, mark: int, scorer: str) -> list[int | None]:
    sql = "SELECT place, point FROM partners WHERE mark = :mark AND scorer = :scorer ORDER BY place"
    places = dict(db.all(sql, mark=mark, scorer=scorer))
    return [places.pop(0, None), *places.values()]


def naming(db: Session, point: int) -> list[tuple[int, str]]:
    """The marks that have this point as a partner, each with who says so."""
    sql = "SELECT DISTINCT mark, scorer FROM partners WHERE point = :point ORDER BY mark, scorer"
    return [(mark, scorer) for mark, scorer in db.all(sql, point=point)]


def scorers_of(db: Session, mark: int) -> list[str]:
    return db.column("SELECT scorer FROM opinions WHERE mark = :mark ORDER BY scorer", mark=mark)


def _refuse(subject: str, complaint: str, culprit: str = "") -> Row:
    raise StaleEdit(f"{subject.capitalize()} {complaint}.", culprit or subject)


def _expect(subject: str, found: Row | None, expected: Row | None) -> None:
    if found is None and expected is not None:
        _refuse(subject, "no longer exists")
    if found is not None and (expected is None or not expected.items() <= found.items()):
        _refuse(subject, "has changed")


def _row(db: Session, step: Step) -> None:
    table, key, before, after = step["table"], step["key"], step["before"], step["after"]
    subject = next(subjects(step))
    _expect(subject, db.get(table, key), before)
    if after is None:
        if table in _HOLDS:
            inner, column = _HOLDS[table]
            held = db.value(f"SELECT id FROM {inner} WHERE {column} = :id LIMIT 1", **key)
            if held is not None:
                _refuse(subject, f"still holds {inner}", f"{NOUNS[inner]} {held}")
        db.delete(table, key)
        return
    for column, outer in ("series", "series"), ("section", "sections"), ("mark", "points"):
        if column in key or column in after:
            find(db, outer, (key | after)[column])
    if table == "contins" and "name" in after:
        after = {**after, "cell_key": graph.contin_key(key["id"], after["name"])}
    if before is None:
        db.insert(table, key | after)
    else:
        db.update(table, key, after)


def _partners(db: Session, step: Step) -> None:
    mark, scorer = step["mark"], step["scorer"]
    find_point(db, mark)
    if partners_of(db, mark, scorer) != step["before"]:
        _refuse(f"point {mark}", "has other partners now", next(subjects(step)))
    named = {point for point in step["after"] if point is not None}
    for gone in named - set(db.column("SELECT id FROM points WHERE id IN :named", named=list(named))):
        # A partner that was missing when the project was imported may come back with an undo.
        if db.value("SELECT max(revision) FROM touches WHERE subject = :subject", subject=f"point {gone}"):
            _refuse(f"point {gone}", "no longer exists")
    key = {"mark": mark, "scorer": scorer}
    db.delete("partners", key)
    rows = [{**key, "place": place, "point": point} for place, point in enumerate(step["after"])]
    db.insert("partners", *(row for row in rows if row["point"] is not None))


def _add(db: Session, step: Step) -> None:
    find(db, "sections", step["point"]["section"])
    if step["parent"] is None:
        graph.add_lone(db, step["point"], step["contin"])
    else:
        graph.add_leaf(db, step["point"], find_point(db, step["parent"]), step["remark"])


def _remove(db: Session, step: Step) -> None:
    number, parent = step["point"]["id"], step["parent"]
    point, subject = find_point(db, number), f"point {number}"
    _expect(subject, point, step["point"])
    if list(graph.neighbours(db, number)) != ([] if parent is None else [parent]):
        _refuse(subject, "has other links now")
    for mark, scorer in naming(db, number):
        _refuse(subject, "is a partner in a synapse now", f"{'opinions' if scorer else 'point'} {mark}")
    if point["kind"] != "cell" and scorers_of(db, number):
        _refuse(subject, "has a second opinion now", f"opinions {number}")
    if point["kind"] != "cell" and partners_of(db, number, "") != [None]:
        _refuse(subject, "has other partners now")
    if parent is None:
        _expect_contin(db, point, step["contin"])
    graph.remove(db, point, parent)


def _expect_contin(db: Session, point: Row, expected: Row) -> None:
    _expect(f"contin {point['contin']}", db.get("contins", {"id": point["contin"]}), expected)


def _link(db: Session, step: Step) -> None:
    kept, other = find_point(db, step["kept"]), find_point(db, step["other"])
    if db.get("links", graph.link_key(kept["id"], other["id"])):
        _refuse(f"point {kept['id']}", f"is already linked to point {other['id']}")
    if (kept["contin"] != other["contin"]) != bool(step["contin"]):
        _refuse(f"contin {other['contin']}", "has been cut or merged")
    if step["contin"]:
        _expect_contin(db, other, step["contin"])
    step["kept_contin"] = kept["contin"]
    graph.link(db, kept, other, step["remark"])


def _cut(db: Session, step: Step) -> None:
    """A step that is new has no `contin` yet: only the cut itself shows whether one is needed."""
    kept, other = find_point(db, step["kept"]), find_point(db, step["other"])
    link = db.get("links", graph.link_key(kept["id"], other["id"]))
    link = link or _refuse(f"point {kept['id']}", f"is not linked to point {other['id']}")
    blocks = graph.cut(db, kept, other)
    if "contin" not in step:
        kind = find(db, "contins", kept["contin"])["kind"]
        step["contin"] = new_contin(db, kind) if blocks else None
    if bool(blocks) != bool(step["contin"]):
        _refuse(f"contin {kept['contin']}", "is linked in another way now", f"point {other['id']}")
    if blocks:
        graph.set_apart(db, blocks, step["contin"])
    step.update(remark=link["remark"], kept_contin=kept["contin"])


def new_contin(db: Session, kind: str) -> Row:
    return {"id": db.new_id("contin"), "kind": kind, "name": None, "type": None, "colour": None, "remark": ""}


_APPLY: dict[str, Callable[[Session, Step], None]] = {
    "row": _row,
    "partners": _partners,
    "add": _add,
    "remove": _remove,
    "link": _link,
    "cut": _cut,
}
