import os
import signal
import subprocess
import sys
import time
import warnings

import psutil
import pytest

from wirework import WireworkError, WireworkWarning, parallel
from wirework.parallel import Workers


@pytest.fixture
def workers(monkeypatch):
    monkeypatch.setattr(parallel, "local_cores", lambda: 2)
    with Workers() as workers:
        yield workers


def test_short_work_stays_here_and_long_work_moves_out(workers, monkeypatch):
    assert workers.map(lambda _: os.getpid(), range(3)) == [os.getpid()] * 3
    monkeypatch.setattr(parallel, "_WORTH_PROCESSES", 0)
    first, *rest = workers.map(lambda _: os.getpid(), range(4))
    assert first == os.getpid()
    assert os.getpid() not in rest

    def refuse(task):
        raise WireworkError(f"Cannot use {task}.")

    with pytest.raises(WireworkError, match=r"^Cannot use 7\.$"):
        workers.map(refuse, [7])
    with pytest.warns(WireworkWarning, match="a second look"):
        workers.map(lambda text: warnings.warn(text, WireworkWarning, stacklevel=1), ["a second look"])
    assert workers.map(lambda task: -task, range(9)) == [-task for task in range(9)]


def test_a_task_starts_no_workers_of_its_own(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)

    def nested(_):
        with Workers("not even looked at") as inner:
            inner.start_processes()
            return inner.map(lambda _: os.getpid(), range(2))

    with Workers(most_processes=1) as outer:
        assert outer.map(nested, [0]) == [[os.getpid()] * 2]


def test_a_killed_process_is_survived_but_not_again_and_again(workers, tmp_path):
    def dies_once(task):
        if task == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return task**2

    workers.start_processes()
    with pytest.warns(WireworkWarning, match="was killed"):
        assert workers.map(dies_once, range(8)) == [task**2 for task in range(8)]
    with pytest.warns(WireworkWarning), pytest.raises(WireworkError, match="killed 3 times"):
        workers.map(lambda _: os.kill(os.getpid(), signal.SIGKILL), [0])


SCRIPT_WITH_NO_MAIN_GUARD = """
import sys, time
from wirework import parallel

def work(task):
    print("working", flush=True)
    time.sleep(100)

parallel.local_cores = lambda: 2
print("started", flush=True)
try:
    with parallel.Workers() as workers:
        workers.start_processes()
        workers.map(work, range(6))
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM], ids=lambda ending: ending.name)
def test_an_interrupted_script_leaves_no_orphans(ending, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT_WITH_NO_MAIN_GUARD)
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        assert [script.stdout.readline().strip() for _ in range(3)] == ["started", "working", "working"]
        children = psutil.Process(script.pid).children(recursive=True)
        # A terminal sends Ctrl-C to the whole group. SIGTERM ends the script alone, with no unwinding.
        (os.killpg if ending == signal.SIGINT else os.kill)(script.pid, ending)
        assert "Traceback" not in script.communicate(timeout=30)[1]
    deadline = time.monotonic() + 30
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
