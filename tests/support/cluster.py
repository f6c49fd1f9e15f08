"""A real Dask cluster on loopback."""

import json
import os
import subprocess
import sys
import time


class DaskCluster:
    """`python` stands for `python -m`. Each worker is one process, which nothing restarts."""

    def __init__(self, folder, python):
        self._folder, self._python, self.workers = folder, python, []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")

    def _start(self, *arguments, **environment):
        python = [sys.executable, "-m"] if environment else self._python  # a fork has read its settings
        command = [*python, "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self._folder), **environment}
        with (self._folder / "dask.log").open("a") as log:
            return subprocess.Popen(command, stdout=log, stderr=log, env=environment, cwd=self._folder)

    def _await(self, ready):
        deadline = time.monotonic() + 120
        while not ready():
            assert time.monotonic() < deadline, (self._folder / "dask.log").read_text()
            time.sleep(0.05)

    def _await_workers(self, enough):
        from distributed import Client

        with Client(self.address, set_as_default=False, timeout=60) as client:
            self._await(lambda: enough(len(client.nthreads())))

    @property
    def address(self):
        file = self._folder / "scheduler.json"
        self._await(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        return json.loads(file.read_text())["address"]

    def add_workers(self, count, threads=1, **environment):
        options = self.address, "--no-nanny", "--nthreads", str(threads)
        self.workers += [self._start("worker", *options, **environment) for _ in range(count)]
        alive = sum(worker.poll() is None for worker in self.workers)
        self._await_workers(lambda joined: joined == alive)

    def add_as_typed(self, *options):
        """Run `dask worker` with the manual's options, however many processes that makes."""
        self.workers.append(self._start("worker", *options))
        self._await_workers(bool)

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()
