import json
import re
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

KINDS = (1, "chemical"), (3, "electrical")


@pytest.fixture
def ring(tmp_path):
    rows = [f"n{cell},n{(cell + 1) % 12},{1 + cell % 4}\n" for cell in range(12)]
    (tmp_path / "ring.csv").write_text("pre,post,weight\n" + "".join(rows))
    return "ring.csv"


def test_the_demo_recovers_the_worm_and_refreshes_only_its_own(run, tmp_path):
    assert "0 of 77,841 pairs wrong" in run("demo", "-o", "shown").stdout
    assert (
        json.loads(run("score", "shown/result/edges.csv", "varshney2011", "--json").stdout)["wrong_pairs"]
        == 0
    )
    (tmp_path / "shown/result/report.html").unlink()
    run("demo", "-o", "shown")
    assert "Exact" in (tmp_path / "shown/result/report.html").read_text(encoding="utf-8")
    (tmp_path / "shown/experiment/signal.csv").write_text("trial,counts\nmine,12\n")
    assert "--force" in run("demo", "-o", "shown", status=1).stderr
    assert "mine" in (tmp_path / "shown/experiment/signal.csv").read_text()


def test_the_result_has_the_promised_files(run, ring, tmp_path):
    run("simulate", ring, "-o", "trials", "--animals", 300, "--noise", 0.1)
    run("reconstruct", "trials", "-o", "result", "--truth", ring)
    edges = pd.read_csv(tmp_path / "result/edges.csv")
    assert list(edges) == ["pre", "post", "weight", "sd", "probability"]
    assert edges["weight"].is_monotonic_decreasing
    assert edges["probability"].between(0.01, 1).all()
    summary = json.loads((tmp_path / "result/summary.json").read_text())
    assert {
        "method",
        "converged",
        "iterations",
        "seconds",
        "noise_sd",
        "warnings",
        "settings",
        "version",
    } <= set(summary)

    assert "--force" in run("reconstruct", "trials", "-o", "result", status=1).stderr
    run("reconstruct", "trials", "-o", "result", "--method", "lasso", "--lambda", 2, "--no-report", "--force")
    assert pd.read_csv(tmp_path / "result/edges.csv")[["sd", "probability"]].isna().all(axis=None)
    assert sorted(file.name for file in (tmp_path / "result").iterdir()) == ["edges.csv", "summary.json"]


def test_undirected_weights_are_listed_once_too(run, ring, tmp_path):
    run("simulate", ring, "-o", "trials.xlsx", "--animals", 200, "--construct", "exclusive")
    assert "Warning: Directions cannot be decided" in run("reconstruct", "trials.xlsx", "-o", "result").stderr
    assert sorted(pd.read_csv(tmp_path / "result/undirected_edges.csv")["weight"]) == sorted([1, 2, 3, 4] * 3)


def test_gap_junctions_are_scored_against_gap_junctions(run, tmp_path):
    rows = [f"n{n},n{(n + step) % 12},{step},{kind}\n" for n in range(12) for step, kind in KINDS]
    (tmp_path / "both.csv").write_text("pre,post,weight,type\n" + "".join(rows))
    gaps = "--kind", "electrical"
    run("simulate", "both.csv", "-o", "trials", "--animals", 300, *gaps)
    run("reconstruct", "trials", "-o", "result", "--truth", "both.csv", *gaps)
    assert json.loads(run("score", "result", "both.csv", "--json", *gaps).stdout)["wrong_pairs"] == 0
    assert json.loads(run("score", "result", "both.csv", "--json").stdout)["recall"] == 0
    report = (tmp_path / "result/report.html").read_text(encoding="utf-8")
    assert re.search(r"wrong pairs\D*(\d+)", report)[1] == "0"


def test_not_converging_is_said(run, ring, tmp_path):
    run("simulate", ring, "-o", "trials", "--animals", 50, "--noise", 0.1)
    result = run("reconstruct", "trials", "-o", "result", "--max-iterations", 2)
    assert "Did not converge" in result.stdout
    assert not json.loads((tmp_path / "result/summary.json").read_text())["converged"]


def test_refusals_leave_nothing(run, ring, tmp_path):
    assert "0.5 for 50%" in run("simulate", ring, "-o", "out", "--animals", 9, "--rate", 50, status=1).stderr
    assert "absent" in run("reconstruct", "absent", "-o", "out", status=1).stderr
    run("reconstruct", "absent", "-o", "out", "--method", "magic", status=2)
    assert [file.name for file in tmp_path.iterdir()] == [ring]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("phase", ["solving", "writing"])
def test_an_interrupted_run_leaves_nothing(run, tmp_path, interruption, phase):
    run("simulate", "varshney2011", "-o", "trials", "--animals", 3000, "--noise", 0.03)
    talkative = "from wirework import cli; cli.console._SECONDS_BETWEEN_LOG_LINES = 0; cli.main()"
    method = "lasso" if phase == "solving" else "triggered"
    command = [sys.executable, "-c", talkative, "reconstruct", "trials", "-o", "result", "--method", method]
    # A shell hands its background jobs an ignored SIGINT, which a terminal's Ctrl-C never meets.
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=heed
    ) as process:
        if phase == "solving":
            next(line for line in process.stderr if not line.startswith(("Reading", "Loading")))
        while phase == "writing" and process.poll() is None and not list(tmp_path.glob(".*/new/edges.csv")):
            time.sleep(0.01)
        process.send_signal(interruption)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 128 + interruption
    assert [file.name for file in tmp_path.iterdir()] == ["trials"]


@pytest.mark.parametrize("command", [[], ["reconstruct"], ["score"]])
def test_help_imports_no_numerical_library(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "wirework", *command, "--help"]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rsplit("|", 1)[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib"}
