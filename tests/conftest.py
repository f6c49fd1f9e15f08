import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import settings

from support import servers
from support.cluster import DaskCluster
from support.forks import forking_python

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# The workers fill the cores, and idle BLAS threads spin. `run_fresh` and test_threads.py use several.
os.environ["OMP_NUM_THREADS"] = "1"

_LONGEST = "test_docs.py", "/browser/", "test_honesty.py", "test_promise.py", "test_measuring.py", "/stored/"


def pytest_collection_modifyitems(items):
    """A worker takes whole files, so a long one that came last would leave the others idle."""
    items.sort(key=lambda item: not any(part in item.nodeid for part in _LONGEST))


@pytest.fixture(scope="session")
def missing():
    """Call with what a test needs and cannot find: a skip here, a failure under CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def shared_data(missing):
    folder = Path(os.environ.get("WIREWORK_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        missing(f"no shared data in {folder}; set WIREWORK_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def chromium(missing):
    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    return next(filter(None, found), None) or missing("no chromium on PATH")


@pytest.fixture(scope="session")
def python():
    """The start of a command that does what `python -m` does, sooner."""
    with forking_python() as command:
        yield command


def _runner(command, folder, **options):
    def run(*arguments, status=0):
        result = subprocess.run(
            [*command, *map(str, arguments)], cwd=folder, capture_output=True, encoding="utf-8", **options
        )
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture
def run(python, tmp_path):
    """Run the real command in an empty folder, and check its exit status."""
    return _runner([*python, "wirework"], tmp_path)


@pytest.fixture
def run_fresh(tmp_path):
    """Like `run`, but as a user starts it: the installed program, with nothing imported and all cores."""
    environment = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"}
    return _runner([Path(sys.executable).with_name("wirework")], tmp_path, env=environment)


@pytest.fixture(scope="session")
def scheduler(python, tmp_path_factory):
    """The address of a cluster with two workers, which all tests share: leave it unharmed."""
    with closing(DaskCluster(tmp_path_factory.mktemp("dask"), python)) as cluster:
        cluster.add_workers(2)
        yield cluster.address


@pytest.fixture
def own_cluster(python, tmp_path_factory):
    """A `DaskCluster` to break. It has no workers until `add_workers` is called."""
    with closing(DaskCluster(tmp_path_factory.mktemp("dask"), python)) as cluster:
        yield cluster


@pytest.fixture(scope="session")
def new_database(missing):
    """Call for the URL of an empty database on a real PostgreSQL server."""
    if not servers.program("initdb"):
        missing("no PostgreSQL server is installed")
    with servers.postgres(durable=False) as new_database:
        yield new_database
