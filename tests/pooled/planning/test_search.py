"""The search and the advice, with made-up laws of accuracy in place of the slow reconstructions."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq

import wirework
from wirework import parallel
from wirework.pooled.planning.measures import measure_total
from wirework.pooled.planning.sweeps.runner import Job
from wirework.pooled.planning.sweeps.runs import Noise
from wirework.pooled.planning.theory import Theory

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
CIRCUIT = wirework.guess_connectome(100, edges=800)


@pytest.fixture
def law(monkeypatch):
    """Make r² a function of the job. Returns the plain runs that were asked for."""
    monkeypatch.setattr(parallel, "local_cores", lambda: 1)

    def law(r2_of):
        asked = []

        def do(job):
            r2 = 1.0
            if job.measure is measure_total:
                asked.append(job.run)
                r2 = r2_of(job)
            return {"r2": r2, "wrong_pairs": int(r2 < 1)}

        monkeypatch.setattr(Job, "do", do)
        return asked

    return law


def lucky_animals(job):
    return job.run.animals * np.exp(0.03 * np.random.default_rng(job.run.seed).standard_normal())


def by_theory(efficiency):
    theories = {}

    def r2_of(job):
        if id(job.wiring) not in theories:
            theories[id(job.wiring)] = Theory(job.wiring.chemical)

        def spare(r2):
            needed = theories[id(job.wiring)].animals(r2, job.run.noise, job.run.rate)
            return lucky_animals(job) - efficiency * needed

        return 1.0 if spare(1) > 0 else 0.0 if spare(0) < 0 else brentq(spare, 0, 1)

    return r2_of


@pytest.mark.parametrize("needed", [400, 2000, 9000])
def test_a_smooth_rise_is_met_with_a_small_margin(law, needed):
    asked = law(lambda job: 1 - 0.1 ** (lucky_animals(job) / needed))
    plan = wirework.plan(CIRCUIT, rate=0.5, relative_noise=0.03)
    assert 1.06 * needed <= plan.animals <= 1.45 * needed
    assert not plan.extrapolated
    assert len(asked) <= 45
    assert min(run.seed for run in asked) > 100_000


@pytest.mark.parametrize("r2", [0.9, 1])
@pytest.mark.parametrize("needed", [700, 1500, 3000])
def test_a_leap_to_exact_is_bracketed(law, needed, r2):
    law(lambda job: 1.0 if lucky_animals(job) > needed else 0.5 * lucky_animals(job) / needed)
    assert 1.06 * needed <= wirework.plan(CIRCUIT, r2=r2, rate=0.5).animals <= 1.5 * needed


def test_a_leap_from_nothing_is_bracketed_too(law):
    law(lambda job: 1.0 if lucky_animals(job) > 3000 else 0.001)
    assert 1.06 * 3000 <= wirework.plan(CIRCUIT, rate=0.5).animals <= 1.6 * 3000


def test_an_accuracy_that_never_comes_is_not_promised(law):
    law(lambda job: min(0.6, job.run.animals / 2000))
    plan = wirework.plan(CIRCUIT, relative_noise=0.03)
    assert plan.extrapolated
    assert "No simulation confirmed the animals for one total" in " ".join(plan.warnings)
    assert not plan.within_reach
    assert plan.headline == "r² 0.9 may be out of reach with one total per animal"


@pytest.mark.parametrize(
    ("noise", "rates"), [({"relative_noise": 0.1}, (0.05, 0.1)), ({"additive_noise": 9}, (0.5,))]
)
def test_the_best_rate_follows_the_kind_of_noise(law, noise, rates):
    law(by_theory(0.8))
    assert wirework.plan(CIRCUIT, **noise).rate in rates


def test_a_given_rate_is_kept_and_a_better_one_is_named(law):
    law(by_theory(0.8))
    plan = wirework.plan(CIRCUIT, rate=0.4, relative_noise=0.1)
    assert plan.rate == 0.4
    assert "Change the rate if you can" in str(plan)


@pytest.mark.parametrize(
    ("circuit", "noise"),
    [(wirework.guess_connectome(3000, edges=100_000), 0.0), (CIRCUIT, 300.0)],
    ids=["large", "noisy"],
)
def test_what_cannot_be_simulated_is_extrapolated_and_out_of_reach(law, circuit, noise, tmp_path):
    asked = law(by_theory(0.8))
    plan = wirework.plan(circuit, additive_noise=noise, rate=0.5)
    theory = Theory(circuit.chemical)
    needed = 0.8 * theory.animals(0.9, Noise(additive_noise=noise), 0.5)
    assert 1.1 * needed <= plan.animals <= 1.7 * needed
    assert max(run.animals for run in asked) <= 60_000
    assert plan.headline == "r² 0.9 is out of reach with 100,000 animals and one total per animal"
    assert plan.tables["accuracy"]["extrapolated"].all()
    assert "extrapolated" in plan.recommendation[0]
    stated = float(plan.recommendation[0].split("would give r² of about ")[1][:4])
    assert 0.8 * theory.animals(stated, Noise(additive_noise=noise), 0.5) == pytest.approx(100_000, rel=0.15)
    wirework.write_plan(plan, tmp_path / "plan")
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text(encoding="utf-8"))
    assert (summary["within_reach"], summary["extrapolated"]) == (False, True)


def test_colours_are_left_out_for_weights_that_are_not_counts(law):
    law(by_theory(0.8))
    plan = wirework.plan(wirework.Connectome(CIRCUIT.cells, CIRCUIT.chemical * 0.37))
    assert plan.tables["designs"]["design"].tolist() == ["one total", "144 regions"]
    assert "Colour codes were left out" in str(plan)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"r2": 90}, "such as 0.9 for 90%"),
        ({"r2": 1, "misidentified": 0.01}, "exact wiring is out of reach"),
        ({"relative_noise": 3}, "such as 0.03 for 3%"),
        ({"rate": 0}, "above 0 and below 1"),
        ({"colours": 2}, "6 or more"),
        ({"minutes_per_animal": float("nan")}, "minutes per animal"),
        ({"kind": "electrical"}, "no electrical edges"),
    ],
)
def test_senseless_settings_are_refused(options, complaint):
    with pytest.raises(wirework.WireworkError, match=complaint):
        wirework.plan(CIRCUIT, **options)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "either --edges or --density"),
        ({"edges": 5, "density": 0.1}, "either --edges or --density"),
        ({"edges": 101}, "only 100 pairs"),
        ({"density": 3}, "such as 0.03 for 3%"),
        ({"edges": 5, "mean_weight": 0.5}, "synapses per connection"),
    ],
)
def test_a_senseless_guess_is_refused(options, complaint):
    with pytest.raises(wirework.WireworkError, match=complaint):
        wirework.guess_connectome(10, **options)
