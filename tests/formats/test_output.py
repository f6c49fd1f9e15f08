from pathlib import Path

import pytest

from wirework import WireworkError
from wirework.formats.output import new_file, new_folder

OLD = {"a.csv": "old", "notes.txt": "mine", "stale.csv": "old", "sub/b.csv": "old", "sub/mine.txt": "mine"}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def contents(folder):
    assert not list(folder.rglob(".*"))
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*.*")}


@pytest.mark.parametrize("name", [".", "new/deep"])
def test_an_empty_or_absent_folder_is_filled(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with new_folder(name) as draft:
        fill(draft, {"a.csv": "new"})
        assert not Path(name, "a.csv").exists()
    assert contents(Path(name)) == {"a.csv": "new"}


def test_force_replaces_only_what_is_ours(tmp_path):
    fill(tmp_path, OLD)
    with new_folder(tmp_path, force=True, stale=["stale.csv", "a.csv"]) as draft:
        fill(draft, {"a.csv": "new", "sub/b.csv": "new"})
    assert contents(tmp_path) == {
        "a.csv": "new",
        "notes.txt": "mine",
        "sub/b.csv": "new",
        "sub/mine.txt": "mine",
    }


@pytest.mark.parametrize(
    ("output", "name", "force"),
    [
        (new_folder, ".", False),
        (new_file, "a.csv", False),
        (new_folder, "a.csv", True),
        (new_file, "sub", True),
    ],
)
def test_what_is_in_the_way_is_refused_on_entry(tmp_path, output, name, force):
    fill(tmp_path, OLD)
    with pytest.raises(WireworkError), output(tmp_path / name, force=force):
        pytest.fail("the work began")
    assert contents(tmp_path) == OLD


@pytest.mark.parametrize(("output", "name"), [(new_folder, "."), (new_folder, "x/y"), (new_file, "a.csv")])
def test_an_interruption_leaves_things_as_they_were(tmp_path, output, name):
    def work():
        with output(tmp_path / name, force=True) as draft:
            (draft / "a.csv" if draft.is_dir() else draft).write_text("half")
            raise KeyboardInterrupt

    fill(tmp_path, OLD)
    with pytest.raises(KeyboardInterrupt):
        work()
    assert contents(tmp_path) == OLD
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize("moves", range(5))
def test_an_interruption_between_moves_is_undone(tmp_path, monkeypatch, moves):
    fill(tmp_path, OLD)
    rename, count = Path.rename, iter(range(100))

    def interrupted(source, destination):
        rename(source, destination)
        if next(count) == moves:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt), new_folder(tmp_path, force=True, stale=["stale.csv"]) as draft:
        fill(draft, {"a.csv": "new", "sub/b.csv": "new"})
    assert contents(tmp_path) == OLD
