"""The installed program, with nothing imported beforehand. The other tests run it in forks."""

import json
import signal
import subprocess

import pytest


def test_each_route_starts_from_nothing(run_fresh, tmp_path):
    (tmp_path / "circuit.csv").write_text("pre,post,weight\nA,B,3\nB,C,1\nC,A,2\n")
    run_fresh("simulate", "circuit.csv", "-o", "trials", "--animals", 60)
    run_fresh("reconstruct", "trials", "-o", "result")
    assert json.loads((tmp_path / "result/summary.json").read_bytes())["exact"]
    assert "confocal" in run_fresh("optics", "resolve").stdout
    assert "worm" in run_fresh("trace", "new", "worm").stdout


@pytest.mark.parametrize(("arguments", "status"), [("--version", 0), ("info absent.csv", 1), ("info", 2)])
def test_a_fork_ends_as_the_program_does(arguments, status, run, run_fresh):
    fork, program = (each(*arguments.split(), status=status) for each in (run, run_fresh))
    assert (fork.stdout, fork.stderr) == (program.stdout, program.stderr)


@pytest.mark.parametrize(
    ("code", "status", "said"),
    [("1 / 0", 1, "Traceback"), ("import os; os.kill(os.getpid(), 9)", -signal.SIGKILL, "")],
)
def test_a_fork_hides_no_crash(code, status, said, python, tmp_path):
    (tmp_path / "crash.py").write_text(code)
    done = subprocess.run([*python, "crash"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr[:9]) == (status, said)
