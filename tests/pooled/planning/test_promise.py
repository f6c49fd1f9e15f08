"""One whole plan, with real reconstructions."""

import json
import shutil

import pandas as pd
import pytest

import wirework

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
CIRCUIT = wirework.guess_connectome(12, edges=30)
NOISE = {"additive_noise": 2.0}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    journal = tmp_path_factory.mktemp("plan") / "runs"
    return wirework.plan(CIRCUIT, colours=8, resume=journal, **NOISE), journal


def test_the_promise_holds_on_fresh_simulations_and_is_not_lavish(planned):
    plan, _ = planned

    def reached(animals, seed):
        trials = wirework.simulate(CIRCUIT, animals=animals, rate=plan.rate, seed=seed, **NOISE)
        return wirework.score(wirework.reconstruct(trials), CIRCUIT).r2 >= 0.9

    assert plan.within_reach
    assert not plan.extrapolated
    assert sum(reached(plan.animals, seed) for seed in range(10)) >= 9
    assert sum(reached(plan.animals // 3, seed) for seed in range(4)) <= 1


def test_the_command_resumes_and_opens_with_the_recommendation(planned, run, tmp_path):
    plan, journal = planned
    shutil.copy(journal, tmp_path / "plan.resume")
    guess = "--cells", 12, "--edges", 30
    printed = run("plan", *guess, "--additive-noise", 2, "--colours", 8, "-o", "plan").stdout
    assert printed.startswith(f"Use {plan.animals} animals, with ")
    assert [entry.name for entry in tmp_path.iterdir()] == ["plan"]
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text(encoding="utf-8"))
    assert summary["recommendation"] == str(plan)
    assert summary["imaging_hours"] == plan.animals / 60
    for name, table in plan.tables.items():
        pd.testing.assert_frame_equal(
            pd.read_csv(tmp_path / "plan" / f"{name}.csv"), table, check_dtype=False
        )
    assert f"<h2>{plan.headline}</h2>" in (tmp_path / "plan" / "report.html").read_text(encoding="utf-8")


def test_the_command_wants_a_connectome_or_a_guess(run):
    assert "CONNECTOME" in run("plan", "varshney2011", "--cells", 5, "-o", "plan", status=2).stderr
