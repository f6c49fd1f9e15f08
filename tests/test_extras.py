"""scripts/check_install.py goes further: it lacks the extras for real, and follows the advice."""

import shlex
import socket
import sys
import tomllib
from pathlib import Path

import pytest

from wirework import WireworkError, errors
from wirework.parallel import Workers
from wirework.tracing import import_project

DECLARED = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"][
    "optional-dependencies"
]


def advice(error):
    return shlex.split(str(error).partition("Install it with: ")[2])


def test_every_extra_for_users_has_its_advice():
    for_users = {name: packages for name, packages in DECLARED.items() if name not in ("dev", "benchmarks")}
    assert for_users == {name: [package] for name, package in errors.EXTRAS.items()}


@pytest.mark.parametrize(
    ("extra", "module", "use"),
    [
        ("dask", "distributed", lambda address: Workers(f"tcp://{address}").__enter__()),
        ("mysql", "pymysql", lambda address: import_project(f"mysql://{address}/lab", "project")),
        ("postgres", "psycopg", lambda address: import_project(f"postgres://{address}/lab", "project")),
    ],
    ids=["dask", "mysql", "postgres"],
)
def test_a_missing_extra_says_how_to_install_it(extra, module, use, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr(sys, "executable", "/my lab/bin/python")
    monkeypatch.setattr(errors, "find_spec", lambda name: name == "pip")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(WireworkError, match=f"needs the extra {extra}") as refusal:
            use(f"127.0.0.1:{unused.getsockname()[1]}")
    assert advice(refusal.value) == ["/my lab/bin/python", "-m", "pip", "install", *DECLARED[extra]]
    assert list(tmp_path.iterdir()) == []


def test_an_environment_without_pip_is_told_to_use_uv(monkeypatch):
    monkeypatch.setitem(sys.modules, "pip", None)
    command = advice(errors.missing_extra("mysql", "MySQL"))
    assert command == ["uv", "pip", "install", "--python", sys.executable, *DECLARED["mysql"]]
