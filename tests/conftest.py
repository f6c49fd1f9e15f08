import json
import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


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


@pytest.fixture
def run(tmp_path):
    """Run the real command in an empty folder, and check its exit status."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "wirework", *map(str, arguments)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, encoding="utf-8")
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stderr
        return result

    return run


class DaskCluster:
    """A real `dask scheduler` on loopback. Each worker is one process, which nothing restarts."""

    def __init__(self, folder):
        self._folder, self.workers = folder, []
        self.scheduler = self._start("scheduler", "--port", "0")

    def _start(self, *arguments, **environment):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", self._folder / "scheduler.json"]
        environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self._folder), **environment}
        with (self._folder / "dask.log").open("a") as log:
            return subprocess.Popen(command, stdout=log, stderr=log, env=environment, cwd=self._folder)

    def _await(self, ready):
        deadline = time.monotonic() + 120
        while not ready():
            assert time.monotonic() < deadline, (self._folder / "dask.log").read_text()
            time.sleep(0.05)

    @property
    def address(self):
        file = self._folder / "scheduler.json"
        self._await(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        return json.loads(file.read_text())["address"]

    def add_workers(self, count, threads=1, **environment):
        from distributed import Client

        options = "--no-nanny", "--nthreads", str(threads)
        self.workers += [self._start("worker", *options, **environment) for _ in range(count)]
        alive = sum(worker.poll() is None for worker in self.workers)
        with Client(self.address, set_as_default=False, timeout=60) as client:
            self._await(lambda: len(client.nthreads()) == alive)

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def scheduler(tmp_path_factory):
    """The address of a cluster with two workers, which all tests share: leave it unharmed."""
    with closing(DaskCluster(tmp_path_factory.mktemp("dask"))) as cluster:
        cluster.add_workers(2)
        yield cluster.address


@pytest.fixture
def own_cluster(tmp_path_factory):
    """A `DaskCluster` to break. It has no workers until `add_workers` is called."""
    with closing(DaskCluster(tmp_path_factory.mktemp("dask"))) as cluster:
        yield cluster
