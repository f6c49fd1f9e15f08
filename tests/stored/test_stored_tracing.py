"""A tracing project in both databases, its backup, its export and a file of accounts."""

import gzip
import io
import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import servers
from wirework import Connectome, WireworkError, read_connectome
from wirework.tracing import Accounts, Project, export_project, import_project
from wirework.tracing.images.tiles import Tiles

QUERIES = "series", "sections", "contins", "points", "links", "opinions", "history"
WIRING = Connectome.from_edges([("AVAL", "DA08", 2), ("AVAL", "007", 2), ("007", "DA08", 1, "electrical")])


@pytest.fixture(autouse=True)
def _unpacked(_among_copies):
    with zipfile.ZipFile("tracing/databases.zip") as archive:  # an empty SQLite table takes 4 KB
        archive.extractall("tracing")


@pytest.fixture(params=["worm", "backup", "postgres"])
def project(request):
    place = f"tracing/{request.param}"
    if request.param == "postgres":
        with servers.connect(place := request.getfixturevalue("new_database")()) as database:
            database.execute(gzip.decompress(Path("tracing/pg_dump.sql.gz").read_bytes()))
    with Project(place) as project:
        yield project


def test_a_project_holds_all_that_it_did(project):
    stored = json.loads(Path("tracing/contents.json").read_bytes())
    for query in QUERIES:
        fields = stored[query][0]
        found = [{name: getattr(row, name) for name in fields} for row in getattr(project, query)()]
        assert json.loads(json.dumps(found)) == stored[query], query


def test_its_history_can_be_undone_and_redone(project):
    before = project.points(), project.links(), project.contins(), project.opinions(), project.sections()
    authors = [entry.author for entry in project.history() if entry.action == "edit" and not entry.undone]
    for author in authors:
        assert project.undo(author)
    assert set(project.totals().values()) == {0}
    for author in reversed(authors):
        assert project.redo(author)
    assert (
        project.points(),
        project.links(),
        project.contins(),
        project.opinions(),
        project.sections(),
    ) == before


def test_its_images_are_found():
    with Project("tracing/worm") as project:
        for section in project.sections():
            shown = Image.open(io.BytesIO(Tiles(project).tile(section, 0, 0, 0).data))
            original = Image.open(f"tracing/worm/images/s{section.number}.png")
            assert np.abs(np.asarray(shown, float) - np.asarray(original)).max() < 8  # a tile is a JPEG


def test_it_exports_what_it_did(project):
    export_project(project, "today", pictures=False)
    files = [file.relative_to("tracing/export") for file in Path("tracing/export").rglob("*.*")]
    assert len(files) == 12
    for file in files:
        assert Path("today", file).read_bytes() == Path("tracing/export", file).read_bytes(), file


def test_its_export_is_a_connectome_and_can_be_imported():
    assert read_connectome("tracing/export") == WIRING
    import_project("tracing/export/skeletons.nml", "again")
    with Project("again") as again, Project("tracing/worm") as original:
        assert again.connectome() == WIRING
        assert sorted(point[2:5] for point in again.points()) == sorted(
            point[2:5] for point in original.points()
        )


def test_accounts_still_sign_in():
    accounts = Accounts("tracing/lab.accounts")
    assert accounts.names() == ["Ann", "Zoë"]
    assert accounts._holder(accounts._sign_in("ZOË", "several plain words")) == "Zoë"
    assert accounts._sign_in("Ann", "several plain words") is None


@pytest.mark.parametrize(
    ("file", "change", "opening"),
    [
        ("lab.accounts", "PRAGMA user_version = 9999", lambda: Accounts("tracing/lab.accounts", create=True)),
        (
            "worm/project.sqlite",
            "UPDATE alembic_version SET version_num = 9999",
            lambda: Project("tracing/worm"),
        ),
    ],
    ids=["accounts", "project"],
)
def test_a_newer_format_is_refused_and_left_untouched(file, change, opening):
    with closing(sqlite3.connect(f"tracing/{file}")) as database, database:
        database.execute(change)
    before = Path("tracing", file).read_bytes()
    with pytest.raises(WireworkError, match=r"newer version of Wirework \(format '?9999.*Upgrade Wirework"):
        opening()
    assert Path("tracing", file).read_bytes() == before
