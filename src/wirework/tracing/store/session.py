"""One transaction, and the few ways of running SQL in it that suit both databases."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

from sqlalchemy import Connection

from wirework.tracing.store.schema import metadata

Row = dict[str, Any]

_ROWS_AT_ONCE = 20_000


class Session:
    """Statements go straight to the driver: SQLAlchemy's results would double the time of an edit."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.is_sqlite = connection.dialect.name == "sqlite"
        self.counters: Row = {}
        """The row of the table `project`, while this session holds the right to write."""
        self._driver = cast(Any, connection.connection.driver_connection)
        self._cursor: Any = self._driver.cursor()

    def run(self, sql: str, /, **values: Any) -> None:
        """Values are written `:name`, and `IN :name` takes a list of ids of any length."""
        for name, value in values.items():
            if isinstance(value, list):
                ids = ",".join(map(str, map(int, value)))
                values[name] = f"[{ids}]" if self.is_sqlite else f"{{{ids}}}"
        self._cursor.execute(_statement(sql, self.is_sqlite), values)

    def all(self, sql: str, /, **values: Any) -> list[tuple[Any, ...]]:
        self.run(sql, **values)
        return list(self._cursor.fetchall())

    def column(self, sql: str, /, **values: Any) -> list[Any]:
        return [row[0] for row in self.all(sql, **values)]

    def value(self, sql: str, /, **values: Any) -> Any:
        return next(iter(self.column(sql, **values)), None)

    def rows(self, sql: str, /, **values: Any) -> list[Row]:
        found = self.all(sql, **values)
        names = [column[0] for column in self._cursor.description] if found else []
        return [dict(zip(names, row, strict=True)) for row in found]

    def row(self, sql: str, /, **values: Any) -> Row | None:
        return next(iter(self.rows(sql, **values)), None)

    # Names of tables and columns come from this package, never from a user.

    def get(self, table: str, key: Mapping[str, Any]) -> Row | None:
        return self.row(f"SELECT * FROM {table} WHERE {_equal(key, ' AND ')}", **key)

    def insert(self, table: str, *rows: Mapping[str, Any]) -> None:
        for row in rows:
            self.run(f"INSERT INTO {table} ({', '.join(row)}) VALUES (:{', :'.join(row)})", **row)

    def update(self, table: str, key: Mapping[str, Any], fields: Mapping[str, Any]) -> None:
        self.run(f"UPDATE {table} SET {_equal(fields, ', ')} WHERE {_equal(key, ' AND ')}", **key, **fields)

    def delete(self, table: str, key: Mapping[str, Any]) -> None:
        self.run(f"DELETE FROM {table} WHERE {_equal(key, ' AND ')}", **key)

    def new_id(self, thing: str) -> int:
        """An id that has never been used, so that undo can always give an old one back."""
        self.counters[f"last_{thing}"] += 1
        return int(self.counters[f"last_{thing}"])

    def load(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        """Insert many rows, with their values in the order of the schema."""
        columns = metadata.tables[table].columns.keys()
        target = f"{table} ({', '.join(columns)})"
        if self.is_sqlite:
            self._cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", rows)
            return
        with self._cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        # The planner must know the table's size before rows that refer to it are checked.
        self.run(f"ANALYZE {table}")

    def dump(self, table: str) -> Iterator[Sequence[Any]]:
        """What `load` takes, a part at a time."""
        cursor = self._driver.cursor() if self.is_sqlite else self._driver.cursor(name=f"all_{table}")
        cursor.execute(f"SELECT {', '.join(metadata.tables[table].columns.keys())} FROM {table}")
        while rows := cursor.fetchmany(_ROWS_AT_ONCE):
            yield from rows
        cursor.close()


def _equal(columns: Iterable[str], separator: str) -> str:
    return separator.join(f"{column} = :{column}" for column in columns)


@lru_cache(maxsize=1024)
def _statement(sql: str, is_sqlite: bool) -> str:
    if is_sqlite:
        return re.sub(r"IN :(\w+)", r"IN (SELECT value FROM json_each(:\1))", sql)
    return re.sub(r":(\w+)", r"%(\1)s", re.sub(r"IN :(\w+)", r"= ANY(CAST(:\1 AS bigint[]))", sql))
