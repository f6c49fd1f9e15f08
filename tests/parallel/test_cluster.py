"""Against a real Dask scheduler and worker processes, on loopback."""

import os
import signal
import socket
import time

import pytest

from wirework import WireworkError
from wirework.parallel import Workers, cluster, task


@pytest.fixture(autouse=True)
def _short_patience(monkeypatch):
    monkeypatch.setattr(cluster, "_FIRST_WORKER_SECONDS", 0)


def test_tasks_reach_both_workers_untouched_and_refusals_come_back(scheduler, monkeypatch):
    def refuse(_):
        raise WireworkError("Give more trials.")

    with Workers(scheduler) as workers:
        places = workers.map(lambda _: (time.sleep(0.05), os.getpid())[1], range(12))
        assert len(set(places) - {os.getpid()}) == 2
        assert workers.map(len, [(sum, [1, 2], 3)]) == [3]  # to Dask, such a tuple is a call
        with pytest.raises(WireworkError, match=r"^Give more trials\.$"):
            workers.map(refuse, range(5))
        monkeypatch.setattr(task, "__version__", "0.0.0")
        with pytest.raises(WireworkError, match="Install the same version"):
            workers.map(abs, [1])


def test_a_cluster_that_falls_apart(own_cluster, tmp_path, monkeypatch):
    """One after another, since each process takes seconds to start."""
    address = own_cluster.address
    own_cluster.add_workers(0)
    with pytest.raises(WireworkError, match="has no workers"), Workers(address):
        pass

    def dies_once(number):
        if number == 5 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    own_cluster.add_workers(2)
    with Workers(address) as workers:
        assert workers.map(dies_once, range(12)) == [number**2 for number in range(12)]
        assert sum(worker.poll() is None for worker in own_cluster.workers) == 1

        with monkeypatch.context() as patch:
            patch.setattr(cluster, "_RETURN_SECONDS", 2)
            with pytest.raises(WireworkError, match="lost all its workers"):
                workers.map(lambda _: os.kill(os.getpid(), signal.SIGKILL), [0])

        (tmp_path / "wirework.py").write_text("raise ModuleNotFoundError('No module named wirework')")
        own_cluster.add_workers(1, PYTHONPATH=str(tmp_path))
        with pytest.raises(WireworkError, match="Install the same version of Wirework wherever"):
            workers.map(abs, [1])


def test_a_scheduler_that_dies_midway_is_an_error(own_cluster, capfd):
    own_cluster.add_workers(1)
    with Workers(own_cluster.address) as workers:
        results = workers.as_done(time.sleep, [0, *[20] * 5])
        assert next(results) == (0, None)
        own_cluster.scheduler.kill()
        with pytest.raises(WireworkError, match="stopped answering"):
            next(results)
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.parametrize("listening", [False, True], ids=["closed port", "silent server"])
def test_an_unreachable_scheduler_is_an_error(listening, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(WireworkError, match=f"No Dask scheduler answers at {address}"), Workers(address):
            pass


@pytest.mark.parametrize("address", ["", "localhost", "scheduler.json"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(WireworkError, match="tcp://HOST:8786"), Workers(address):
        pass
