"""Elegance's sample against the original program's results, and the faults of other labs' databases."""

import gzip
import re
from types import SimpleNamespace

import pandas as pd
import pytest

from support import servers
from wirework import WireworkError, read_connectome
from wirework.tracing import check_project, import_project


def text_table(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def test_the_sample_gives_the_original_programs_tables(sample, run, tmp_path):
    told = run("trace", "import", sample, "project").stdout
    assert "no type, which are kept but not counted (1): 88696" in told
    run("trace", "export", "project", "-o", "out", "--no-pictures")
    expected = text_table(sample.with_name("expected_synapses.csv"))
    assert text_table(tmp_path / "out/synapses.csv")[expected.columns].equals(expected)
    edges = text_table(tmp_path / "out/edges.csv")
    assert list(edges.columns) == ["pre", "post", "type", "weight", "synapses"]
    for kind in "chemical", "electrical":
        expected = text_table(sample.with_name(f"expected_{kind}.csv")).to_numpy().tolist()
        assert edges[edges["type"] == kind].drop(columns="type").to_numpy().tolist() == expected
        matrix = read_connectome(tmp_path / f"out/{kind}_matrix.csv")
        assert matrix == read_connectome(tmp_path / "out/edges.csv").select(kind)


def test_the_samples_known_flaws_are_found(sample, imported):
    project, _ = imported(sample)
    assert sum(edge.weight for edge in project.edges(polyads="per-section") if edge.type == "chemical") == 40
    found = pd.DataFrame(check_project(project)).groupby("problem")["cell"].agg(list)
    assert (found["loop"], found["repeated-name"], len(found["changing-partners"])) == (
        ["DVA", "PDB"],
        ["PHCR"],
        4,
    )
    assert found["unnamed"] == ["contin0"] * 10 + ["contin3", "contin8"]
    assert sum(len(opinion.post) for opinion in project.opinions()) == 51  # all but the typeless object's


def test_synapses_that_elegance_retyped_as_cells_come_back(sample, imported):
    """The original program leaves a type only on marks with a link both below and above."""
    project, _ = imported(sample)
    inner = {mark.id for synapse in project.synapses() for mark in synapse.marks[1:-1]}

    def damage(row):
        return row[0] if int(row[1]) in inner else f"({row[1]}{row[2]}'cell branch point'"

    damaged = re.sub(r"\((88\d{3})(, \d+, \d+, [^()]*?)'(?:chemical|electrical)'", damage, sample.read_text())
    mended, notes = imported(damaged)
    assert len(notes["Synapse marks that Elegance had retyped as cells"]) == 26
    assert mended.synapses() == project.synapses()


@pytest.fixture(scope="module")
def mariadb(missing):
    if not servers.program("mariadbd"):
        missing("no MariaDB server is installed")
    with servers.mariadb() as (client, url):
        yield SimpleNamespace(client=client, url=url)


def test_a_live_database_and_its_real_dumps_give_the_same_project(
    mariadb, sample, imported, contents, tmp_path
):
    remark = 'it\'s "é" € \\ ;\n-- /* ),( '
    changes = f"""
        UPDATE object SET OBJ_Remarks = CONVERT(X'{remark.encode().hex()}' USING utf8) WHERE OBJ_Name = 88121;
        ALTER TABLE object MODIFY OBJ_X int AFTER forMap, MODIFY type varchar(30) FIRST;
        DELIMITER //
        CREATE TRIGGER keep AFTER DELETE ON image FOR EACH ROW
        BEGIN INSERT INTO contin (CON_Number, CON_AlternateName) VALUES (1, 'no;t*/'); END//
    """
    script = b"CREATE DATABASE lab; USE lab;" + sample.read_bytes() + changes.encode()
    mariadb.client("mariadb", given=script)
    live, _ = imported(f"{mariadb.url}/lab")
    assert live.point(88121).remark == remark.strip()
    with live.edit("ann") as edit:
        edit.update_point(88121, remark="")
    assert contents(live) == contents(imported(sample)[0])
    live.undo("ann")
    for options in (
        [],
        ["--compact", "--skip-extended-insert", "--complete-insert", "--skip-quote-names"],
        ["--default-character-set=latin1", "--replace", "--databases"],
        ["--compatible=ansi", "--insert-ignore", "--hex-blob"],
    ):
        dump = mariadb.client("mariadb-dump", *options, "lab")
        assert contents(imported(gzip.compress(dump), "lab.sql.gz")[0]) == contents(live), options
    for wrong in f"{mariadb.url}/nothing", f"{mariadb.url.replace('s3cret', 's3cret2')}/lab":
        with pytest.raises(
            WireworkError, match=r"reader@127\.0\.0\.1.*(Unknown database|Access denied)"
        ) as refusal:
            import_project(wrong, tmp_path / "failed")
        assert "s3cret" not in str(refusal.value)


def dump(objects, links=(), names=(), more=""):
    """Objects are (id, section, contin, type, fromObj, toObj), and names are (contin, name)."""

    def insert(table, rows):
        values = ",".join(map(repr, rows)).replace("None", "NULL")
        return f"INSERT INTO {table} VALUES {values};\n" if rows else f"CREATE TABLE {table};\n"

    return (
        insert("image (IMG_Number, IMG_SectionNumber)", [(f"N2U{n}", n) for n in range(1, 6)] + [("b3", 3)])
        + insert(
            "object (OBJ_Name, IMG_Number, CON_Number, type, fromObj, toObj, OBJ_X, OBJ_Y)",
            [
                (n, f"N2U{z}" if isinstance(z, int) else z, *[*rest, "-1", ""][:4], n, 0)
                for n, z, *rest in objects
            ],
        )
        + insert("relationship (ObjName1, ObjName2)", links)
        + insert("contin (CON_Number, CON_AlternateName)", names)
        + more
    )


CELLS = [(1, 1, 1, "cell"), (2, 1, 2, "cell"), (3, 1, 3, "cell")]
NAMES = [(1, "A"), (2, "B"), (3, "C")]


def test_partners_are_named_as_in_elegance(imported):
    objects = [*CELLS, (4, 1, 7, "cell"), (5, 1, 0, "cell"), (6, 1, 2, "cell"), (7, 1, 8, "cell")]
    objects += [
        (10, 1, 0, "chemical", "1", "2,3,4,5,6,99,7"),
        (11, 1, 0, "chemical", "1", ""),
        (12, 1, 0, "", "1", "2"),
    ]
    project, notes = imported(dump(objects, names=[(1, "A"), (2, "B"), (3, None), (8, "[b]")]))
    assert project.synapses()[0].post == ("B", "contin3", "contin7", "contin0", "B", "obj99", "[b]")
    weights = {edge.post: edge.weight for edge in project.edges()}
    assert weights == {"B": 3, "contin0": 1, "contin3": 1, "contin7": 1, "obj99": 1}
    assert notes["Partners that are missing, and count as obj<id>"] == ["99 of 10"]
    assert [f.point for f in check_project(project) if f.problem == "missing-partner"] == [10, 11]
    with project.edit("ann") as edit:
        assert edit.add_point(1, 0, 0) == 100
        edit.delete_point(10)
        edit.update_point(12, kind="electrical")
    assert project.edges() == [("A", "B", "electrical", 1, 1)]
    project.undo("ann")
    assert {edge.post: edge.weight for edge in project.edges()} == weights


def test_linked_marks_are_one_synapse_however_they_branch(imported):
    marks = [(10, 1, 0, "chemical", "1", "2"), (11, 1, 0, "chemical", "3", "2"), (12, 2, 0, "", "1", "3")]
    marks += [
        (13, 4, 0, "chemical", "1", "2"),
        (20, 1, 0, "electrical", "1", "2"),
        (21, 2, 0, "electrical", "3", "2"),
    ]
    project, _ = imported(dump(CELLS + marks, [(10, 12), (11, 12), (12, 13), (20, 21)], NAMES))
    assert [edge[:4] for edge in project.edges()] == [
        ("A", "B", "chemical", 3),
        ("A", "B", "electrical", 2),
        ("B", "C", "electrical", 2),
    ]


def test_what_does_not_hang_together_is_listed(imported):
    objects = [
        *CELLS,
        (4, 2, 1, "cell"),
        (5, "B3 ", 2, "cell"),
        (6, "lost017", 0, "cell"),
        (7, 2, 3, "cell", "1", "2"),
    ]
    objects += [(10, 1, 0, "chemical", "1", "2, x"), (11, 1, 0, "cell branch point", "1", "2")]
    links = [(1, 4), (4, 1), (4, 5), (5, 6), (2, 2), (3, 77), (3, 10), (3, 7)]
    project, notes = imported(dump(objects, links, [*NAMES, (9, "D")], "UPDATE object SET OBJ_X = 0;"))
    assert notes == {
        "Images that share their section number with another, and were kept": ["b3"],
        "Images that are missing or unnumbered, and were numbered after their names": ["lost017"],
        "Skipped partners that are not ids": ["'2, x' of 10"],
        "Skipped partners of points that are part of a cell": ["7"],
        "Synapse marks that Elegance had retyped as cells": ["11"],
        "Skipped statements, since a dump is never run": ["UPDATE object"],
        "Skipped links that were given twice": ["4–1"],
        "Skipped links from a point to itself": ["2"],
        "Skipped links to a point that is missing": ["3–77"],
        "Skipped links between a cell and a synapse": ["3–10"],
        "Linked contins that became one, named after the largest": ["A (B)"],
        "Skipped contins that no piece belongs to": ["D"],
        "Objects with no type, which are kept but not counted": ["11"],
    }
    assert project.labels(range(1, 8)) == dict(enumerate("ABCAAAC", 1))
    assert [point.z for point in project.points(ids=[5, 6])] == [3, 17]


def test_second_scorings_come_in_as_opinions(imported):
    more = """
        INSERT INTO synrecord (synID, username, partner) VALUES (10, 'bob', 2), (10, 'bob', 3), (10, 'cy', 2);
        INSERT INTO object2 (OBJ_Name, type, fromObj, toObj, username, certainty)
        VALUES (10, 'electrical', '3', '1', 'cy', 'uncertain');
    """
    project, _ = imported(dump([*CELLS, (10, 1, 0, "chemical", "1", "2")], names=NAMES, more=more))
    told = [(each.scorer, each.kind, each.certain, each.pre, each.post) for each in project.opinions()]
    assert told == [("bob", "chemical", True, 1, (2, 3)), ("cy", "electrical", False, 3, (1,))]
    assert project.edges() == [("A", "B", "chemical", 1, 1)]


def test_a_dump_of_several_databases_needs_a_choice(imported):
    both = f"USE one;\n{dump(CELLS, names=NAMES)}USE `two`;\n{dump(CELLS[:1])}"
    with pytest.raises(WireworkError, match=r"one, two\. Choose one with --database"):
        imported(both)
    assert [len(imported(both, database=name)[0].points()) for name in ("one", "two")] == [3, 1]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("CREATE TABLE relationship", "CREATE TABLE other", "no table relationship"),
        ("OBJ_Y", "height", "table object has no column OBJ_Y"),
        ("'', 3, 0)", "'', 'left', 0)", "OBJ_X is 'left'"),
        ("(3, 'N2U1'", "(2, 'N2U1'", "id 2 is repeated"),
        ("'', 3, 0)", "'', 3)", "line 2: expected a row of 8 values"),
        (" (CON_Number, CON_AlternateName)", "", "never named"),
    ],
)
def test_a_database_that_cannot_be_read_says_why(old, new, reason, imported, tmp_path):
    with pytest.raises(WireworkError, match=reason):
        imported(dump(CELLS, names=NAMES).replace(old, new))
    assert [path.name for path in tmp_path.iterdir()] == ["source.sql"]
