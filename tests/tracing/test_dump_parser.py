"""The dump parser, against PyMySQL's escaping and against damage."""

import gzip
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymysql.converters import escape_item

from wirework import WireworkError
from wirework.formats.tracings.sources import MOST_BYTES, Source, read_sources
from wirework.formats.tracings.sql_dump import read_dump

AWKWARD = st.lists(st.sampled_from([*"'\"\\;,()#`\n\r\0\x1a é€%_", "--", "/*", "*/", "NULL", "),("])).map(
    "".join
)
VALUES = st.none() | st.integers(-(10**12), 10**12) | st.text() | AWKWARD
ROWS = st.lists(st.tuples(VALUES, VALUES, VALUES), min_size=1, max_size=5)
GAPS = st.sampled_from(["", " ", "\r\n", "/* '; */", ' -- " ;\n', "/*!40000 ` */", "# (\n"])


def rows_of(text, encoding="utf-8"):
    data = text if isinstance(text, bytes) else text.encode(encoding)
    tables = read_dump(Source("dump.sql", "dump", "sql", data), {"t"}).tables
    return list(tables["t"].select(["a", "b", "c"], {})) if tables else []


@st.composite
def dumps(draw):
    rows, gap, order = draw(ROWS), draw(GAPS), draw(st.permutations(range(3)))
    doubled, named, extended = (draw(st.booleans()) for _ in range(3))

    def literal(value):
        if doubled and isinstance(value, str):  # phpMyAdmin's way
            return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"
        return escape_item(value, "utf8")

    columns = [f"`{'abc'[place]}`" for place in order]
    tuples = [f"({gap}{f'{gap},{gap}'.join(literal(row[place]) for place in order)}{gap})" for row in rows]
    declared = sorted(columns) if named else columns
    kinds = ", ".join(f"{name} set({literal(draw(AWKWARD))})" for name in declared)
    text = f"CREATE TABLE `t` ({kinds}, KEY (`a`));"
    for values in [f",{gap}".join(tuples)] if extended else tuples:
        text += f"{gap}INSERT INTO other VALUES {values};"
        text += f"{gap}INSERT INTO `t` {f'({chr(44).join(columns)})' * named} VALUES{gap}{values}{gap};"
    return text, [tuple(value if value is None else str(value) for value in row) for row in rows]


@settings(max_examples=100)
@given(dumps())
def test_any_rows_come_back_as_they_were(dump):
    assert rows_of(dump[0]) == dump[1]


@given(dumps(), st.data())
def test_a_cut_dump_gives_whole_statements_or_is_refused(dump, data):
    text, rows = dump
    with suppress(WireworkError):
        found = rows_of(text[: data.draw(st.integers(0, len(text) - 1))])
        assert found == rows[: len(found)] != rows


@settings(max_examples=100)
@given(dumps(), st.data())
def test_a_damaged_dump_raises_only_our_own_error(dump, data):
    text = dump[0].encode()
    place = data.draw(st.integers(0, len(text)))
    with suppress(WireworkError):
        found = rows_of(text[:place] + data.draw(st.binary(max_size=4)) + text[place + 2 :])
        assert all(len(row) == 3 for row in found)


def test_the_sample_is_refused_wherever_it_is_cut(sample):
    data = sample.read_bytes()
    between = [place + 2 for place in range(600, len(data) - 300) if data[place : place + 2] == b";\n"]
    for end in [*between, *range(1000, len(data) - 300, 5000)]:
        with pytest.raises(WireworkError, match="cut short"):
            rows_of(data[:end])


def test_defaults_literals_and_encodings():
    start = """mysqldump: [Warning] it's said on the side
        CREATE TABLE lab.t (a int, b text DEFAULT 'x''y', "c" int NOT NULL DEFAULT -1, KEY "k" (a));"""
    assert rows_of(f"{start} insert ignore lab.T (A) value (b'101');") == [("5", "x'y", "-1")]
    assert rows_of(f"{start} REPLACE lab.t VALUES (0x4142, _binary 'z', \"q\");") == [("AB", "z", "q")]
    for encoding in "utf-8", "cp1252":
        assert rows_of("INSERT INTO t (a, b, c) VALUES ('é', '€', 1);", encoding) == [("é", "€", "1")]
    russian = "/*!40101 SET NAMES cp1251 */; INSERT INTO t (a, b, c) VALUES ('да', 1, 2);"
    assert rows_of(russian, "cp1251") == [("да", "1", "2")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("CREATE TABLE t (a int DEFAULT " + "(" * 10**6, "20 levels of brackets"),
        ("INSERT INTO t (a) VALUES " + "(" * 10**6, "a row of 1 values"),
        ("INSERT INTO t (" + "a," * 10**6, "over 500 columns"),
        ("INSERT INTO t (a) SELECT 1;", "expected VALUES"),
        ("INSERT INTO other VALUES ('" + "\\'" * 10**5, "cut short"),
        ("/*" * 10**6, "expected an SQL statement"),
        ("DELIMITER $$\nCREATE TRIGGER", "expected DELIMITER ;"),
    ],
    ids=range(7),
)
def test_runaway_input_is_refused(text, reason):
    with pytest.raises(WireworkError, match=reason):
        rows_of(text)


def test_huge_and_foreign_files_are_refused_before_they_are_read(tmp_path):
    with (tmp_path / "huge.sql").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    (tmp_path / "bomb.sql.gz").write_bytes(gzip.compress(b"-- \n" * 2**22) * 20)
    (tmp_path / "cut.sql.gz").write_bytes(gzip.compress(b"SET a = 1;" * 99)[:-12])
    (tmp_path / "empty.sql").touch()
    (tmp_path / "edges.csv").write_text("pre,post\nA,B\n")
    for name, reason in {
        "huge.sql": "limit is 1 GB",
        "bomb.sql.gz": "too large",
        "cut.sql.gz": "damaged gzip",
        "empty.sql": "is empty",
        "edges.csv": "not an SQL dump, SWC or NML",
        "absent.sql": "does not exist",
    }.items():
        with pytest.raises(WireworkError, match=reason):
            read_sources(tmp_path / name)
