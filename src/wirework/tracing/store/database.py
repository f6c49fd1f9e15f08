"""Open a database, and run transactions in it.

Writers take turns, so that an edit sees all earlier ones and revisions are numbered in the order in
which they were saved. Readers never wait, and each sees the project as it was at one revision.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, inspect
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as NoFreeConnection

from wirework.errors import WireworkError
from wirework.formats.output import new_folder
from wirework.tracing.addresses import Address, Place, address_of, driver, shown
from wirework.tracing.errors import ProjectUnavailable
from wirework.tracing.store import migrations
from wirework.tracing.store.schema import metadata
from wirework.tracing.store.session import Session

FILE = "project.sqlite"
WAIT_SECONDS = 30

_SETTINGS = {
    "sqlite": ("PRAGMA foreign_keys = ON", "PRAGMA synchronous = FULL", "PRAGMA cache_size = -32000"),
    "postgresql": (f"SET lock_timeout = '{WAIT_SECONDS}s'", "SET jit = off"),
}
_UPGRADE_LOCK = int.from_bytes(b"wirework", "big")


class Database:
    def __init__(self, place: Place, *, name: str | None = None) -> None:
        self.name = name or shown(place)
        self._address = address_of(place)
        self.folder: Path | None = None
        if self._address:
            self._engine = _server(self._address)
        else:
            self.folder = Path(place).expanduser().resolve()
            if self.folder.name == FILE and self.folder.is_file():
                raise WireworkError(f"{self.name} is one file of a project. Give its folder instead.")
            self._engine = _file(self.folder)
        url = self._engine.url
        self.identity = url.host, url.port, url.database, url.query
        """Equal for two spellings of one place, as far as they show it."""
        # Threads queue here. SQLite would have them poll, with ever longer sleeps.
        self._turn = threading.Lock()
        self._writer: int | None = None

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        begin = "BEGIN" if self.folder else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        with self._transaction(begin) as db:
            yield db

    @contextmanager
    def writing(self) -> Iterator[Session]:
        with self._alone() as db, _counting(db):
            yield db

    @contextmanager
    def creating(self) -> Iterator[Session]:
        """Make the tables, in the same transaction as what fills them."""
        if self.folder:
            with self._engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with self._migrating() as db:
            if taken := sorted(_tables(db) & {*metadata.tables, "alembic_version"}):
                raise WireworkError(f"{self.name} already has a table {taken[0]}. Use an empty database.")
            migrations.upgrade(db.connection)
            with _counting(db):
                yield db

    def version(self) -> str | None:
        """That of the stored format, or None if there is no project here."""
        if self.folder and not (self.folder / FILE).is_file():
            return None
        with self.reading() as db:
            versioned = "alembic_version" in _tables(db)
            return str(db.value("SELECT version_num FROM alembic_version")) if versioned else None

    def bring_up_to_date(self) -> None:
        version = self.version()
        if version is None:
            raise WireworkError(
                f"There is no project in {self.name}. Make one with `wirework trace new` or `trace import`."
            )
        if version == migrations.HEAD:
            return
        if not migrations.is_known(version):
            raise WireworkError(
                f"{self.name} was saved by a newer version of Wirework (format {version!r:.40}; this one "
                f"reads up to {migrations.HEAD!r}), and was left untouched. Upgrade Wirework."
            )
        with self._migrating() as db:
            migrations.upgrade(db.connection)

    @contextmanager
    def _migrating(self) -> Iterator[Session]:
        with self._alone() as db:
            if not db.is_sqlite:
                db.run("SELECT pg_advisory_xact_lock(:lock)", lock=_UPGRADE_LOCK)
            yield db

    @contextmanager
    def _alone(self) -> Iterator[Session]:
        if self._writer == threading.get_ident():
            raise WireworkError("An edit is open already. Finish it before starting another.")
        if not self._turn.acquire(timeout=WAIT_SECONDS):
            raise ProjectUnavailable(f"{self.name} has been busy for {WAIT_SECONDS} s. Try again.")
        self._writer = threading.get_ident()
        # PostgreSQL would keep a plan to scan a table that was small, however much it has grown.
        on_server = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL enable_seqscan = off"
        begin = "BEGIN IMMEDIATE" if self.folder else on_server
        try:
            with self._transaction(begin) as db:
                yield db
        finally:
            self._writer = None
            self._turn.release()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Session]:
        try:
            # Closing a connection rolls back whatever was not committed.
            with self._engine.connect() as connection:
                connection.exec_driver_sql(begin)
                yield Session(connection)
                connection.commit()
        except (DBAPIError, NoFreeConnection, self._engine.dialect.loaded_dbapi.Error) as error:
            reason = str(getattr(error, "orig", error))
            if self._address:
                reason = self._address.without_secrets(reason)
                remedy = "Check the URL, that the server runs, and that the database has been created."
            else:
                remedy = "Check the disk's space and your rights. If the file is damaged, use a backup."
            if "database is locked" in reason or "lock timeout" in reason:
                remedy = "Someone else is making a long edit. Try again."
            raise ProjectUnavailable(f"{self.name}: {reason.rstrip('.')}. {remedy}") from None


@contextmanager
def filling(place: Place, *, force: bool = False) -> Iterator[Session]:
    """A transaction in which to fill the project at `place`. If it fails, nothing is left or changed.

    A project that is there already must be empty, unless `force` is given.
    """
    database = Database(place)
    try:
        if database.version() is not None:
            database.bring_up_to_date()
            with database.writing() as db:
                if db.value("SELECT min(id) FROM sections") is not None and not force:
                    raise WireworkError(
                        f"{database.name} already holds a project. Choose another place, "
                        "or use --force to replace all that is in it."
                    )
                yield db
        elif database.folder:
            with new_folder(place, force=force, stale=[f"{FILE}-wal", f"{FILE}-shm"]) as folder:
                database = Database(folder, name=database.name)
                try:
                    with database.creating() as db:
                        yield db
                finally:
                    database.close()  # an open file cannot be moved
        else:
            with database.creating() as db:
                yield db
    finally:
        database.close()


@contextmanager
def _counting(db: Session) -> Iterator[None]:
    # In PostgreSQL, the lock on this row is the right to write.
    before = db.row("SELECT * FROM project" + ("" if db.is_sqlite else " FOR UPDATE")) or {}
    db.counters = {name: value for name, value in before.items() if name != "id"}
    yield
    if not db.counters.items() <= before.items():
        db.update("project", {"id": 1}, db.counters)


def _tables(db: Session) -> set[str]:
    return set(inspect(db.connection).get_table_names())


def _file(folder: Path) -> Engine:
    url = URL.create("sqlite", database=str(folder / FILE))
    return _engine(url, connect_args={"timeout": WAIT_SECONDS})


def _server(address: Address) -> Engine:
    if address.system != "postgresql":
        raise WireworkError(f"{address.shown} cannot hold a project. Give a folder or a postgresql:// URL.")
    driver("psycopg", "postgres", "PostgreSQL")
    url = address.url.set(drivername="postgresql+psycopg")
    url = url.update_query_dict({"connect_timeout": "10", "client_encoding": "utf8", **url.query})
    return _engine(url, pool_pre_ping=True)


def _engine(url: URL, **options: Any) -> Engine:
    # The drivers' own transactions are off: each of ours begins in the way that it needs.
    engine = create_engine(url, isolation_level="AUTOCOMMIT", pool_size=10, max_overflow=30, **options)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        for setting in _SETTINGS[engine.dialect.name]:
            connection.execute(setting)

    return engine
