"""One transaction, and the few ways of running SQL in it that suit both databases."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, CursorResult, TextClause, text

from wirework.tracing.store.schema import metadata

Row = dict[str, Any]

_ROWS_AT_ONCE = 20_000


class Session:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.is_sqlite = connection.dialect.name == "sqlite"
        self.counters: Row = {}
        """The row of the table `project`, while this session holds the right to write."""

    def run(self, sql: str, /, **values: Any) -> CursorResult[Any]:
        """`IN :name` takes a list of ids of any length."""
        for name, value in values.items():
            if isinstance(value, list):
                ids = ",".join(map(str, map(int, value)))
                values[name] = f"[{ids}]" if self.is_sqlite else f"{{{ids}}}"
        return self.connection.execute(_statement(sql, self.is_sqlite), values)

    def all(self, sql: str, /, **values: Any) -> Sequence[Any]:
        return self.run(sql, **values).all()

    def column(self, sql: str, /, **values: Any) -> list[Any]:
        return list(self.run(sql, **values).scalars())

    def value(self, sql: str, /, **values: Any) -> Any:
        return self.run(sql, **values).scalar()

    def row(self, sql: str, /, **values: Any) -> Row | None:
        found = self.run(sql, **values).mappings().first()
        return None if found is None else dict(found)

    # Names of tables and columns come from this package, never from a user.

    def get(self, table: str, key: Mapping[str, Any]) -> Row | None:
        return self.row(f"SELECT * FROM {table} WHERE {_equal(key, ' AND ')}", **key)

    def insert(self, table: str, *rows: Mapping[str, Any]) -> None:
        if rows:
            sql = f"INSERT INTO {table} ({', '.join(rows[0])}) VALUES (:{', :'.join(rows[0])})"
            self.connection.execute(_statement(sql, self.is_sqlite), rows)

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
        cursor: Any = self.connection.connection.cursor()
        try:
            if self.is_sqlite:
                cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", rows)
            else:
                with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
                # The planner must know the table's size before rows that refer to it are checked.
                cursor.execute(f"ANALYZE {table}")
        finally:
            cursor.close()

    def dump(self, table: str) -> Iterator[Sequence[Any]]:
        """What `load` takes, a part at a time."""
        source = self.connection.connection.driver_connection
        assert source is not None
        cursor = source.cursor() if self.is_sqlite else source.cursor(name=f"all_{table}")
        cursor.execute(f"SELECT {', '.join(metadata.tables[table].columns.keys())} FROM {table}")
        while rows := cursor.fetchmany(_ROWS_AT_ONCE):
            yield from rows
        cursor.close()


def _equal(columns: Iterable[str], separator: str) -> str:
    return separator.join(f"{column} = :{column}" for column in columns)


@lru_cache(maxsize=1024)
def _statement(sql: str, is_sqlite: bool) -> TextClause:
    among = r"IN (SELECT value FROM json_each(:\1))" if is_sqlite else r"= ANY(CAST(:\1 AS bigint[]))"
    return text(re.sub(r"IN :(\w+)", among, sql))
