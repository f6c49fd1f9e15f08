"""A tracing project, which any number of threads and processes may have open."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Self

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.addresses import Place, shown
from wirework.tracing.edit import Edit
from wirework.tracing.errors import StaleEdit
from wirework.tracing.records import Entry
from wirework.tracing.store import bulk, journal, queries
from wirework.tracing.store.database import Database, filling
from wirework.tracing.store.session import Session
from wirework.tracing.view import View


class Project(View):
    """Open the project in a folder or at a PostgreSQL URL. Close it, or use it in a `with` block."""

    def __init__(self, place: Place) -> None:
        self._database = Database(place)
        super().__init__(self._database.reading)
        self.name: str = self._database.name
        """Its folder as given, or its URL without the password."""
        self.folder: Path | None = self._database.folder
        self._place = self.folder or place
        """For another process to open it by. A URL has its password."""
        try:
            self._database.bring_up_to_date()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def edit(
        self, author: str, *, based_on: int | None = None, key: str | None = None, summary: str | None = None
    ) -> Iterator[Edit]:
        """Make one edit: all of the block is on disk when it ends, or none of it. Others wait meanwhile.

        With `based_on`, the revision that the author last saw, the edit is refused as a `StaleEdit` if
        someone else has since changed what it changes. A `key` makes it safe to send again: the second
        time, `AlreadyApplied` is raised in place of the block.
        """
        summary = summary and values.label(summary, "summary")
        based_on = None if based_on is None else values.whole(based_on, "based_on")
        with self._turn(author, key) as (db, author, key):
            edit = Edit(db, author)
            try:
                try:
                    yield edit
                except StaleEdit as error:
                    raise journal.explained(db, error) from None
                saved = edit._save(summary, key, based_on)
            finally:
                edit._session = None
        edit.saved = saved

    def undo(self, author: str, *, revision: int | None = None, key: str | None = None) -> Entry | None:
        """Take back this person's latest edit, or an earlier `revision` of theirs. None if there is none.

        It is refused as a `StaleEdit` if later work rests on that edit.
        """
        revision = None if revision is None else values.whole(revision, "revision")
        with self._turn(author, key) as (db, author, key):
            return journal.undo(db, author, revision, key)

    def redo(self, author: str, *, key: str | None = None) -> Entry | None:
        """Make again the edit that this person last undid. None if they have made another since."""
        with self._turn(author, key) as (db, author, key):
            return journal.redo(db, author, key)

    @contextmanager
    def snapshot(self) -> Iterator[View]:
        """The project as it is now, for several queries that must agree. Others go on editing."""
        with self._database.reading() as db:
            queries.revision(db)  # the first read fixes what the transaction sees
            yield View(lambda: nullcontext(db))

    def backup(self, destination: Place, *, force: bool = False) -> int:
        """Copy the project and its history to a folder or URL, and return the revision copied."""
        target = Database(destination)
        target.close()
        if target.identity == self._database.identity:
            raise WireworkError(f"{target.name} is the project itself. Choose another place for the copy.")
        with self._database.reading() as source, filling(destination, force=force) as copy:
            bulk.copy(source, copy)
            return int(copy.counters["revision"])

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Project {self.name}>"

    @contextmanager
    def _turn(self, author: str, key: str | None) -> Iterator[tuple[Session, str, str | None]]:
        author, key = values.name(author, "author"), None if key is None else values.name(key, "key")
        with self._database.writing() as db:
            journal.refuse_repeat(db, author, key)
            yield db, author, key


def create_project(
    place: Place,
    *,
    pixel_size_nm: float | None = None,
    thickness_nm: float | None = None,
    force: bool = False,
) -> Project:
    """Make an empty project with one series, in a new folder or an empty PostgreSQL database."""
    scale = values.checked("series", {"pixel_size_nm": pixel_size_nm, "thickness_nm": thickness_nm})
    with filling(place, force=force) as db:
        if queries.series(db) and not force:
            raise WireworkError(
                f"{shown(place)} already holds a project. Choose another place, or use --force."
            )
        bulk.clear(db)
        db.insert("series", {"id": db.new_id("series"), "name": "main", **scale})
    return Project(place)
