"""Read tables from a running MySQL or MariaDB server. Only reading rights are needed."""

import os
from collections.abc import Collection
from contextlib import closing

from wirework.errors import WireworkError
from wirework.formats.tracings.sources import as_text
from wirework.formats.tracings.sql_tables import SqlDatabase, SqlTable
from wirework.tracing.addresses import Address, driver

MOST_ROWS = 10_000_000

_OPTIONS = "unix_socket", "ssl_ca", "ssl_cert", "ssl_key", "password"


def read_mysql(address: Address, wanted: Collection[str]) -> SqlDatabase:
    pymysql, url = driver("pymysql", "mysql", "MySQL"), address.url
    if not url.database:
        raise WireworkError(f"{address.shown} names no database. Put its name at the end, after a slash.")
    options: dict[str, object] = {"host": url.host, "port": url.port or 3306, "user": url.username}
    options["password"] = url.password or os.environ.get("MYSQL_PWD", "")
    options |= {name: url.query[name] for name in _OPTIONS if name in url.query}
    database = SqlDatabase(address.shown)
    try:
        # With no decoders, values come as the bytes that a dump would hold, zero dates included.
        raw = {"conv": pymysql.converters.encoders, "use_unicode": False, "charset": "utf8"}
        connection = pymysql.connect(**options, **raw, database=url.database, read_timeout=600)
        with closing(connection), connection.cursor() as cursor:
            cursor.execute("START TRANSACTION WITH CONSISTENT SNAPSHOT")
            cursor.execute("SHOW TABLES")
            for name in [as_text(row[0]) for row in cursor.fetchall()]:
                if name.lower() not in wanted:
                    database.other_tables.append(name)
                    continue
                table = database.tables[name.lower()] = SqlTable(f"{address.shown}, table {name}")
                if cursor.execute(f"SELECT * FROM `{name}` LIMIT {MOST_ROWS + 1}") > MOST_ROWS:
                    raise WireworkError(f"{table.place} is over the limit of {MOST_ROWS:,} rows.")
                texts = _Texts()
                rows = [tuple(map(texts.__getitem__, row)) for row in cursor]
                table.batches.append(([column[0].lower() for column in cursor.description], rows))
    except (pymysql.MySQLError, OSError, RuntimeError) as error:
        raise WireworkError(
            f"{address.shown}: {address.without_secrets(str(error.args[-1])).rstrip('.')}. "
            "Check the URL and that the server runs, or import a dump."
        ) from None
    return database


class _Texts(dict[bytes | None, str | None]):
    def __missing__(self, value: bytes | None) -> str | None:
        text = self[value] = None if value is None else as_text(value)
        return text
