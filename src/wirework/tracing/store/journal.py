"""The history: who did what when, and what each person can undo and redo."""

import json
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from wirework.errors import WireworkError
from wirework.tracing.errors import AlreadyApplied, StaleEdit
from wirework.tracing.records import Entry
from wirework.tracing.store import steps
from wirework.tracing.store.session import Row, Session
from wirework.tracing.store.steps import Step

_EDITS_OF = "SELECT * FROM history WHERE author = :author AND action = 'edit'"
_TOUCHING = "SELECT h.* FROM touches t JOIN history h ON h.revision = t.revision WHERE t.subject = :subject"


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def record(
    db: Session,
    author: str,
    action: str,
    summary: str,
    done: list[Step],
    key: str | None = None,
    target: int | None = None,
) -> Entry:
    db.counters["revision"] += 1
    row = {
        "revision": db.counters["revision"],
        "author": author,
        "time": now(),
        "action": action,
        "summary": summary,
        "client_key": key,
        "target": target,
        "undone_at": 0,
        "points_added": sum(step["op"] == "add" for step in done),
        "steps": json.dumps(done, separators=(",", ":")),
    }
    entry = _entry(row, done)
    db.insert("history", row)
    db.insert("touches", *({"subject": subject, "revision": entry.revision} for subject in entry.touched))
    return entry


def entries(db: Session, sql: str, /, **values: Any) -> list[Entry]:
    return [_entry(row, json.loads(row["steps"])) for row in db.rows(sql, **values)]


def with_key(db: Session, author: str, key: str) -> Entry | None:
    sql = "SELECT * FROM history WHERE author = :author AND client_key = :key"
    return next(iter(entries(db, sql, author=author, key=key)), None)


def refuse_repeat(db: Session, author: str, key: str | None) -> None:
    if key is not None and (entry := with_key(db, author, key)):
        raise AlreadyApplied(entry)


def refuse_stale(db: Session, subjects: Iterable[str], author: str, since: int) -> None:
    """Refuse if someone else has changed one of these. A person knows what they did themselves."""
    if since > db.counters["revision"]:
        raise StaleEdit(f"There is no revision {since}: the project has been replaced. Read it again.")
    sql = f"{_TOUCHING} AND t.revision > :since AND h.author <> :author ORDER BY t.revision DESC LIMIT 1"
    for subject in subjects if since < db.counters["revision"] else ():
        if row := db.row(sql, subject=subject, since=since, author=author):
            raise StaleEdit(
                f"{subject.capitalize()} has changed since revision {since}: {_told(row)}. "
                "Look at it again, then repeat the edit.",
                subject,
            )


def explained(db: Session, error: StaleEdit, opening: str = "") -> StaleEdit:
    """The refusal, with who last changed what it is about."""
    row = db.row(f"{_TOUCHING} ORDER BY t.revision DESC LIMIT 1", subject=error.subject)
    return StaleEdit(f"{opening}{error}" + (f" The last change: {_told(row)}." if row else ""), error.subject)


def undo(db: Session, author: str, revision: int | None, key: str | None) -> Entry | None:
    if revision is None:
        row = _last_in_force(db, author)
    elif not (row := db.row(f"{_EDITS_OF} AND undone_at = 0 AND revision = :at", author=author, at=revision)):
        raise WireworkError(f"Revision {revision} is not an edit by {author} that is still in force.")
    return _replay(db, row, "undo", key) if row else None


def redo(db: Session, author: str, key: str | None) -> Entry | None:
    last = _last_in_force(db, author)
    # As in any editor, what was undone before a new edit stays undone.
    sql = f"{_EDITS_OF} AND undone_at > :after ORDER BY undone_at DESC LIMIT 1"
    row = db.row(sql, author=author, after=last["revision"] if last else 0)
    return _replay(db, row, "redo", key) if row else None


def _last_in_force(db: Session, author: str) -> Row | None:
    return db.row(f"{_EDITS_OF} AND undone_at = 0 ORDER BY revision DESC LIMIT 1", author=author)


def _replay(db: Session, row: Row, action: str, key: str | None) -> Entry:
    done = json.loads(row["steps"])
    if action == "undo":
        done = [steps.inverse(step) for step in reversed(done)]
    try:
        for step in done:
            steps.apply(db, step)
    except StaleEdit as error:
        raise explained(
            db, error, f"Cannot {action} revision {row['revision']} ({row['summary']}). "
        ) from None
    entry = record(db, row["author"], action, row["summary"], done, key, row["revision"])
    undone_at = entry.revision if action == "undo" else 0
    db.update("history", {"revision": row["revision"]}, {"undone_at": undone_at})
    return entry


def _told(row: Row) -> str:
    what = row["summary"] if row["action"] == "edit" else f"{row['action']}: {row['summary']}"
    return f"{row['author']}, revision {row['revision']} at {row['time']} ({what})"


def _entry(row: Row, done: list[Step]) -> Entry:
    return Entry(
        **{column: row[column] for column in ("revision", "author", "time", "action", "summary", "target")},
        key=row["client_key"],
        undone=bool(row["undone_at"]),
        added=tuple(step["point"]["id"] for step in done if step["op"] == "add"),
        touched=tuple(dict.fromkeys(subject for step in done for subject in steps.subjects(step))),
    )
