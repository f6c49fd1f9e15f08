"""Who may sign in, and who has. They are kept apart from projects, so that a backup holds no password."""

import hashlib
import os
import secrets
import sqlite3
import threading
import time
import unicodedata
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.errors import ProjectUnavailable

SHORTEST_PASSWORD, LONGEST_PASSWORD = 10, 1_000
SIGN_IN_SECONDS = 30 * 24 * 3600

_APPLICATION_ID = int.from_bytes(b"wwac", "big")
_FORMAT = 1
_TABLES = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {_FORMAT};
CREATE TABLE accounts (key TEXT PRIMARY KEY, name TEXT NOT NULL, hash TEXT NOT NULL);
CREATE TABLE sign_ins (digest TEXT PRIMARY KEY, key TEXT NOT NULL, expires REAL NOT NULL);
COMMIT;
"""
_HASHER = PasswordHasher()
_HASHING = threading.Semaphore(2)  # each hash takes 64 MiB


class Accounts:
    """A file of names and Argon2id hashes. A running server sees a change at once.

    With `create`, a file that does not exist is made when it is first used.
    """

    def __init__(self, file: str | os.PathLike[str], *, create: bool = False) -> None:
        self.file = Path(file).expanduser()
        self._is_to_be_made = create and not self.file.exists()
        if self._is_to_be_made:
            return  # so that a refused password leaves nothing
        if not self.file.is_file():
            raise WireworkError(f"There is no file {file}. Make it with `wirework trace account add`.")
        with self.file.open("rb") as opened:
            header = opened.read(72)  # SQLite's, so that it never opens another program's file
        if int.from_bytes(header[68:], "big") != _APPLICATION_ID:
            raise WireworkError(f"{file} is not a file of accounts. Choose another name.")
        if (found := int.from_bytes(header[60:64], "big")) > _FORMAT:
            raise WireworkError(
                f"{file} was saved by a newer version of Wirework (format {found}; this one reads up to "
                f"{_FORMAT}), and was left untouched. Upgrade Wirework."
            )

    def names(self) -> list[str]:
        with self._open() as db:
            return [name for (name,) in db.execute("SELECT name FROM accounts ORDER BY key")]

    def add(self, name: str, password: str) -> None:
        """Make an account, or give it a new password and sign it out everywhere."""
        name = values.name(name, "The name")
        if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
            raise WireworkError(
                f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters. Try a few words."
            )
        row = account_key(name), name, _HASHER.hash(_typed(password))
        with self._open() as db:
            db.execute(
                "INSERT INTO accounts VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE SET hash = excluded.hash",
                row,
            )
            db.execute("DELETE FROM sign_ins WHERE key = ?", row[:1])

    def remove(self, name: str) -> None:
        """Their work stays in the projects, under their name."""
        with self._open() as db:
            db.execute("DELETE FROM sign_ins WHERE key = ?", [account_key(name)])
            if not db.execute("DELETE FROM accounts WHERE key = ?", [account_key(name)]).rowcount:
                raise WireworkError(f"There is no account {name!r}. `wirework trace account list` has them.")

    def _sign_in(self, name: str, password: str) -> str | None:
        """A token, if the password is right."""
        key, token = account_key(name), secrets.token_urlsafe(32)
        with self._open() as db:
            found = db.execute("SELECT hash FROM accounts WHERE key = ?", [key]).fetchone()
        try:
            with _HASHING:
                _HASHER.verify(found[0] if found else _decoy(), _typed(password))
        except VerificationError:
            return None
        with self._open() as db:
            db.execute("DELETE FROM sign_ins WHERE expires < ?", [time.time()])
            # The password may have been changed while it was being checked.
            sql = "INSERT INTO sign_ins SELECT ?, key, ? FROM accounts WHERE key = ? AND hash = ?"
            added = db.execute(sql, [_digest(token), time.time() + SIGN_IN_SECONDS, key, found[0]])
            return token if added.rowcount else None

    def _sign_out(self, token: str) -> None:
        with self._open() as db:
            db.execute("DELETE FROM sign_ins WHERE digest = ?", [_digest(token)])

    def _holder(self, token: str) -> str | None:
        sql = "SELECT name FROM sign_ins JOIN accounts USING (key) WHERE digest = ? AND expires > ?"
        with self._open() as db:
            found = db.execute(sql, [_digest(token), time.time()]).fetchone()
        return str(found[0]) if found else None

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        is_new, self._is_to_be_made = self._is_to_be_made and not self.file.exists(), False
        if is_new:
            self.file.touch(0o600)
        try:
            with closing(sqlite3.connect(f"{self.file.resolve().as_uri()}?mode=rw", uri=True)) as db, db:
                if is_new:
                    db.executescript(_TABLES)
                yield db
        except sqlite3.Error as error:
            raise ProjectUnavailable(f"The file of accounts cannot be used: {error}.") from None


def account_key(name: str) -> str:
    return unicodedata.normalize("NFKC", values.name(name, "The name")).casefold()


def _typed(password: str) -> bytes:
    """The same on every keyboard."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@cache
def _decoy() -> str:
    """So that an unknown name takes as long to refuse as a wrong password."""
    return _HASHER.hash(secrets.token_bytes(32))
