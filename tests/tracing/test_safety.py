"""Crashes, other writers, copies, versions and passwords."""

import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from threading import Event

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from support import servers
from wirework import WireworkError
from wirework.tracing import Project, ProjectUnavailable, StaleEdit, create_project, import_project
from wirework.tracing.addresses import shown
from wirework.tracing.store import bulk, migrations
from wirework.tracing.store.database import Database
from wirework.tracing.store.schema import metadata


def test_killed_fifty_times_it_keeps_every_acknowledged_edit(project, place):
    project.close()  # so that each opening is the first after a crash
    rng, acknowledged = random.Random(0), set()
    command = [sys.executable, Path(__file__).with_name("writer.py"), place]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1
    ) as writers:
        for life in range(50):
            print(life, file=writers.stdin)
            process, key = writers.stdout.readline().split()
            time.sleep(rng.uniform(0, 0.015))
            os.kill(int(process), signal.SIGKILL)
            acknowledged |= {key, *(line.split()[1] for line in iter(writers.stdout.readline, "dead\n"))}
    with Project(place) as reopened:
        saved = {entry.key for entry in reopened.history(author="writer", limit=10**6)}
        assert acknowledged <= saved == {point.remark for point in reopened.points(1)}
        counts = len(reopened.points()), len(reopened.links()), len(reopened.contins())
        assert counts == (3 * len(saved), 2 * len(saved), len(saved))


def test_writers_at_once_lose_nothing_and_only_one_wins_a_race(project, place):
    with project.edit("setup") as edit:
        root = edit.add_point(1, 0, 0)
    seen = project.revision

    def work(number):
        author, won = f"person{number}", False
        with Project(place) as own:  # apart, as in other processes, or shared, as in a server
            shared = own if number % 2 else project
            with suppress(StaleEdit):
                with shared.edit(author, based_on=seen) as edit:
                    edit.update_cell(root, name=author)
                won = True
            for _ in range(10):
                with shared.edit(author) as edit:
                    edit.update_point(root, x=edit.point(root).x + 1)
                    edit.link(root, edit.add_point(2, number, 0))
        return won

    with ThreadPoolExecutor(6) as pool:
        wins = list(pool.map(work, range(6)))
    assert (sum(wins), project.contin_of(root).name) == (1, f"person{wins.index(True)}")
    assert (project.point(root).x, len(project.links()), len(project.contins())) == (60, 60, 1)
    assert [entry.revision for entry in project._changes(seen).entries] == list(range(seen + 1, seen + 62))


def test_a_backup_made_while_others_work_is_the_project_at_one_revision(
    project, tmp_path, monkeypatch, contents
):
    with project.edit("ann") as edit:
        point = edit.add_point(1, 0, 0)
    before, copying, edited, clear = contents(project), Event(), Event(), bulk.clear

    def pause(db):
        copying.set()
        assert edited.wait(20)
        clear(db)

    monkeypatch.setattr(bulk, "clear", pause)
    with ThreadPoolExecutor(1) as pool:
        backup = pool.submit(project.backup, tmp_path / "copy")
        assert copying.wait(20)
        with project.edit("bob") as edit:
            edit.add_point(2, 0, 0, after=point)
        edited.set()
    with Project(tmp_path / "copy") as copy:
        assert (contents(copy), copy.revision, backup.result()) == (before, 2, 2)


def test_a_project_moves_between_databases_with_its_history(
    project, tmp_path, new_database, trace, mark, contents
):
    with project.edit("ann", key="first") as edit:
        synapse = mark(edit, "chemical", trace(edit, "A", 0.1), [trace(edit, "Bé", 1 / 3)], [2, 3])
    with project.edit("ann") as edit:
        edit.give_opinion(synapse[0], None)
        edit.cut(*synapse)
    url = new_database()
    project.backup(tmp_path / "copy")
    import_project(tmp_path / "copy", url)
    with Project(url) as moved:
        assert (contents(moved), moved.history()) == (contents(project), project.history())
        for each in moved, project:
            each.undo("ann")
        assert contents(moved) == contents(project)
        with moved.edit("ann") as edit:
            assert edit.add_point(1, 0, 0) == synapse[-1] + 1


def test_nothing_is_replaced_without_force(project, place, tmp_path, contents):
    before = contents(project)
    create_project(tmp_path / "other").close()
    with pytest.raises(WireworkError, match="already holds a project"):
        create_project(place)
    with pytest.raises(WireworkError, match="already holds a project"):
        import_project(tmp_path / "other", place)
    with pytest.raises(WireworkError, match="the project itself"):
        project.backup(place, force=True)
    (tmp_path / "bad.swc").write_text("1 1 0 0\n")
    with pytest.raises(WireworkError, match="line 1"):
        import_project(tmp_path / "bad.swc", place, force=True)
    assert contents(project) == before
    import_project(tmp_path / "other", place, force=True)
    assert project.sections() == []


def test_an_import_that_fails_late_leaves_nothing(place, tmp_path, monkeypatch):
    def fill_then_fail(*arguments):
        fill(*arguments)
        raise KeyboardInterrupt

    fill = bulk.fill
    monkeypatch.setattr(bulk, "fill", fill_then_fail)
    (tmp_path / "a.swc").write_text("1 1 0 0 0 1 -1\n")
    with pytest.raises(KeyboardInterrupt):
        import_project(tmp_path / "a.swc", place)
    assert [path.name for path in tmp_path.iterdir()] == ["a.swc"]
    with pytest.raises(WireworkError, match="no project"):
        Project(place)
    create_project(place).close()  # which needs a database with none of our tables


def test_the_migrations_give_the_schema_and_a_newer_project_is_left_untouched(project, place):
    project.close()
    with closing(Database(place)) as database:
        assert database.version() == migrations.HEAD
        with database.writing() as db:
            assert compare_metadata(MigrationContext.configure(db.connection), metadata) == []
            db.run("UPDATE alembic_version SET version_num = '9999'")
    files = {path: path.read_bytes() for path in (project.folder.iterdir() if project.folder else ())}
    for attempt in Project, lambda place: create_project(place, force=True):
        with pytest.raises(WireworkError, match="newer version of Wirework"):
            attempt(place)
    assert files == {path: path.read_bytes() for path in (project.folder.iterdir() if project.folder else ())}
    with closing(Database(place)) as database, database.reading() as db:
        assert (database.version(), db.value("SELECT count(*) FROM sections")) == ("9999", 9)


def test_files_that_are_no_project_are_refused_plainly(tmp_path):
    (tmp_path / "project.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(ProjectUnavailable, match=r"not a database.*use a backup"):
        Project(tmp_path)
    (tmp_path / "project.sqlite").unlink()
    with closing(sqlite3.connect(tmp_path / "project.sqlite")) as other:
        other.execute("CREATE TABLE notes (text)")
    with pytest.raises(WireworkError, match="no project"):
        Project(tmp_path)
    with pytest.raises(WireworkError, match="not empty"):
        create_project(tmp_path)


def test_a_projects_file_is_pointed_to_its_folder(tmp_path):
    create_project(tmp_path / "worm").close()
    for attempt in Project, create_project, lambda file: import_project(file, tmp_path / "copy"):
        with pytest.raises(WireworkError, match="one file of a project"):
            attempt(tmp_path / "worm" / "project.sqlite")


def test_passwords_are_never_shown(new_database, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    url, secret = new_database(), servers.PASSWORD
    said = [run("trace", "new", url).stdout]
    with Project(url) as project:
        said.append(repr(project))
    host = url.rpartition("@")[2]
    for wrong in (
        url.replace(secret, secret + "x"),
        url + "_missing",
        url + "?nonsense=1",
        url.replace("://", ":/"),
        url.replace("://", ":"),
        url.replace("postgresql", "oracle"),
        f"postgresql://tracer:{secret}@127.0.0.1:{servers.free_port()}/none",
        f"postgresql://tracer:{secret}@127.0.0.1:port/none",
        f"postgresql://tracer@{host}?password=s3cret@w0rm",
        "host=127.0.0.1 password=s3cret",
    ):
        with pytest.raises(WireworkError) as refusal:
            create_project(wrong)
        assert refusal.value.__cause__ is None
        said.append(str(refusal.value))
    assert [text for text in said if "s3cret" in text or "w0rm" in text] == []
    assert shown(url) == f"postgresql://tracer@{host}"
    assert list(tmp_path.iterdir()) == []
