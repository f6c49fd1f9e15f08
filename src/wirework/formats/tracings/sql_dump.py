"""Read the rows of a dump by phpMyAdmin or mysqldump. It is parsed, and nothing in it is run."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NoReturn

from wirework.errors import WireworkError
from wirework.formats.tracings.sources import Source
from wirework.formats.tracings.sql_tables import SqlDatabase, SqlTable, Values
from wirework.formats.tracings.sql_values import COMMENT, GAP, NAME, STRING, VALUE, Literals, name_in

MOST_COLUMNS = 500
MOST_DEPTH = 20
MOST_STATEMENTS = 10_000_000


def _pattern(source: bytes) -> re.Pattern[bytes]:
    """In `source`, ~ stands for spaces and comments."""
    return re.compile(source.replace(b"~", GAP), re.DOTALL | re.IGNORECASE)


_TABLE = rb"(?:(?P<database>" + NAME + rb")\.)?(?P<table>" + NAME + rb")"
_BETWEEN = _pattern(rb"(?>(?:[\s;\x1a]++|" + COMMENT + rb"){0,100000})")
_VERB = _pattern(
    rb"(?:alter|analyze|begin|change|commit|create|delete|delimiter|drop|flush|grant|insert|load|lock"
    rb"|replace|select|set|start|truncate|unlock|update|use)\b"
)
_CHATTER = _pattern(rb"(?:enter password: ?|(?:warning|mysqldump|mariadb-dump):[^\r\n]*+)")
_INSERT = _pattern(rb"(?:~(?:low_priority|delayed|high_priority|ignore|into)\b){0,4}~" + _TABLE)
_CREATE = _pattern(rb"~(?:or~replace~)?table\b~(?:if~not~exists~)?" + _TABLE + rb"~\(")
_USE = _pattern(rb"~(" + NAME + rb")")
_CHANGE = _pattern(rb"(?:~(?:ignore|from|table)\b){0,2}~" + _TABLE)
_OPEN, _VALUES = _pattern(rb"~\("), _pattern(rb"~values?\b")
_COLUMN = _pattern(rb"~(" + NAME + rb")~([,)])")
_TOKEN = _pattern(rb"~(" + VALUE + rb"|" + NAME + rb"""|[^'"`;])""")
_ON_DUPLICATE = _pattern(rb"on~duplicate\b")
_PASSAGE = _pattern(
    rb"""(?>(?:[^'"`;/#-]++|""" + STRING + rb"|`[^`]*+`|" + COMMENT + rb"|/(?!\*)|-){1,1000})"
)
_PLAIN_DELIMITER = _pattern(rb"\bdelimiter[ \t]++;(?!\S)")
_NOT_COLUMNS = b"primary unique key index constraint fulltext spatial foreign check".split()

_CHARSET = re.compile(rb"SET NAMES '?(\w+)", re.IGNORECASE)
# UTF-8 and latin1 are told apart by content, since labs often keep the one under the other's name.
_CODECS = {"latin2": "iso8859-2", "latin5": "iso8859-9", "latin7": "iso8859-13", "koi8r": "koi8-r"}
_CODECS |= {"macroman": "mac-roman", "sjis": "shift-jis", "ujis": "euc-jp", "euckr": "euc-kr"}
_CODECS |= {name: name for name in ("cp850", "cp932", "cp1250", "cp1251", "gbk", "gb2312", "big5", "greek")}

# These programs end a dump by restoring the settings that they saved at its start.
_PROMISES_AN_END = _pattern(
    rb"-- (?:(?:mysql|mariadb) dump|phpmyadmin sql dump\s+-- version (?:3\.[4-9]|[4-9])).*SET @OLD_"
)
_END = _pattern(rb"= ?@OLD_\w+|-- dump completed")
_CUT_SHORT = "The dump is cut short or damaged. Copy or export it again."


def read_dump(source: Source, wanted: Collection[str], database: str | None = None) -> SqlDatabase:
    """The tables `wanted`, named in lower case. If several databases have them, give `database`."""
    declared = _CHARSET.search(source.data[:8192])
    if declared and (codec := _CODECS.get(declared[1].decode().lower())):
        source = replace(source, data=source.data.decode(codec, "replace").encode())
    if _PROMISES_AN_END.search(source.data[:4096]) and not _END.search(source.data[-4096:]):
        raise source.refusal(len(source.data), f"the closing lines are missing. {_CUT_SHORT}")
    found = {name: each for name, each in _Parser(source, wanted).parse().items() if each.tables}
    if database is None and len(found) < 2:
        return next(iter(found.values()), SqlDatabase(source.place))
    if database not in found:
        names = ", ".join(filter(None, found)) or "none by name"
        raise WireworkError(f"{source.place} holds these databases: {names}. Choose one with --database.")
    return found[database]


@lru_cache(maxsize=64)
def _row(columns: int, gap: bytes) -> re.Pattern[bytes]:
    value = gap + b"(" + VALUE + b")" + gap
    return _pattern(gap + rb"\(" + b",".join([value] * columns) + rb"\)" + gap + rb"(?=[,;o])")


class _Parser:
    def __init__(self, source: Source, wanted: Collection[str]) -> None:
        self.source, self.data, self.wanted = source, source.data, wanted
        self.at = 0
        self.current = ""
        self.databases: dict[str, SqlDatabase] = {}
        self.literals = Literals()

    def parse(self) -> dict[str, SqlDatabase]:
        for _ in range(MOST_STATEMENTS):
            self.take(_BETWEEN)
            if self.at == len(self.data):
                return self.databases
            if self.take(_CHATTER):  # what mysqldump says on the side often ends up in the file
                continue
            verb = (self.take(_VERB) or self.refuse("an SQL statement"))[0].lower()
            if verb == b"delimiter":
                self.skip_program()
                continue
            if verb in (b"insert", b"replace"):
                self.insert()
            elif verb == b"create" and (found := self.take(_CREATE)):
                self.create(found)
            elif verb == b"use" and (found := self.take(_USE)):
                self.current = name_in(found[1])
            elif verb in (b"update", b"delete", b"truncate", b"load") and (found := self.take(_CHANGE)):
                self.change(verb.decode(), found)
            self.skip_statement()
        raise self.source.refusal(
            self.at, f"over {MOST_STATEMENTS:,} statements. Dump with extended inserts."
        )

    def take(self, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        if found := pattern.match(self.data, self.at):
            self.at = found.end()
        return found

    def refuse(self, expected: str) -> NoReturn:
        rest = self.data[self.at : self.at + 200].lstrip()
        self.at += len(self.data[self.at : self.at + 200]) - len(rest)
        seen = repr(rest[:40].decode(errors="replace")) if rest else "the end of the file"
        raise self.source.refusal(self.at, f"expected {expected}, and found {seen}. {_CUT_SHORT}")

    def database(self, name: bytes | None = None) -> SqlDatabase:
        return self.databases.setdefault(
            name_in(name) if name else self.current, SqlDatabase(self.source.place)
        )

    def named(self, found: re.Match[bytes]) -> tuple[SqlDatabase, str]:
        return self.database(found["database"]), name_in(found["table"]).lower()

    def skip_statement(self) -> None:
        while self.take(_PASSAGE):
            pass
        if not self.data.startswith(b";", self.at):
            self.refuse("the rest of a statement, up to its semicolon")

    def skip_program(self) -> None:
        """Triggers and routines are set between two lines that change the delimiter."""
        end = _PLAIN_DELIMITER.search(self.data, self.at - len(b"delimiter")) or self.refuse("DELIMITER ;")
        self.database().ignored.append("trigger or routine")
        self.at = end.end()

    def change(self, verb: str, found: re.Match[bytes]) -> None:
        database, name = self.named(found)
        if verb == "truncate" and name in database.tables:
            database.tables[name].batches.clear()
        elif verb == "load" or name in database.tables:
            database.ignored.append(f"{verb.upper()} {name}")

    def create(self, found: re.Match[bytes]) -> None:
        database, name = self.named(found)
        if name not in self.wanted:
            return
        table = database.tables[name] = SqlTable(f"{self.source.place}, table {name}")
        depth = 1
        words: list[bytes] = []
        while depth:
            token = (self.take(_TOKEN) or self.refuse(f"the columns of the table {name}"))[1]
            depth += (token == b"(") - (token == b")")
            if depth > MOST_DEPTH or len(table.defaults) > MOST_COLUMNS or len(words) > MOST_COLUMNS:
                complaint = (
                    f"the table {name} has over {MOST_COLUMNS} columns or {MOST_DEPTH} levels of brackets."
                )
                raise self.source.refusal(self.at, f"{complaint} Is this an Elegance database?")
            if depth == 0 or (depth == 1 and token == b","):
                self.declare(table, words)
                words = []
            elif depth == 1:
                words.append(token)

    def declare(self, table: SqlTable, words: list[bytes]) -> None:
        if words and words[0].lower().split()[0] not in _NOT_COLUMNS:
            following = {word.lower(): after for word, after in pairwise(words[1:])}
            default = following.get(b"default", b"NULL")
            # `DEFAULT '0'` is one token, like a string with its character set.
            joined = (word for word in words[1:] if re.match(rb"(?i)default ?'", word))
            table.defaults[name_in(words[0]).lower()] = self.literals[next(joined, default)]

    def insert(self) -> None:
        database, name = self.named(self.take(_INSERT) or self.refuse("the name of a table"))
        if name not in self.wanted:
            if name not in database.other_tables[-MOST_COLUMNS:]:
                database.other_tables.append(name)
            return
        table = database.tables.setdefault(name, SqlTable(f"{self.source.place}, table {name}"))
        columns = self.column_names() if self.take(_OPEN) else list(table.defaults)
        if not columns:
            complaint = f"the columns of the table {name} are never named. Dump it with its structure."
            raise self.source.refusal(self.at, complaint)
        if not self.take(_VALUES):
            self.refuse("VALUES")
        if not table.batches or table.batches[-1][0] != columns:
            table.batches.append((columns, []))
        self.rows(table.batches[-1][1], len(columns), name)

    def column_names(self) -> list[str]:
        names: list[str] = []
        while len(names) < MOST_COLUMNS:
            found = self.take(_COLUMN) or self.refuse("the name of a column")
            names.append(name_in(found[1]).lower())
            if found[2] == b")":
                return names
        raise self.source.refusal(self.at, f"over {MOST_COLUMNS} columns. Is this an Elegance database?")

    def rows(self, rows: list[Values], columns: int, name: str) -> None:
        data, value, plain = self.data, self.literals.__getitem__, _row(columns, rb"\s*+").match
        while True:
            found = plain(data, self.at) or _row(columns, b"~").match(data, self.at)
            if not found:
                self.refuse(f"a row of {columns} values for the table {name}")
            rows.append(tuple(map(value, found.groups())))
            self.at = found.end()
            if not data.startswith(b",", self.at):
                break
            self.at += 1
        if not (data.startswith(b";", self.at) or self.take(_ON_DUPLICATE)):
            self.refuse("a comma or a semicolon")
