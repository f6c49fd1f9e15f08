import pandas as pd
import pytest

import wirework
from wirework import parallel
from wirework.pooled.planning.sweeps.runner import Job

CIRCUIT = wirework.guess_connectome(12, edges=20)
QUICK = {"method": "least-norm", "animals": [30, 60, 90], "relative_noise": 0.05}


@pytest.fixture
def done(monkeypatch):
    """The runs that were really carried out."""
    runs, do = [], Job.do
    monkeypatch.setattr(parallel, "local_cores", lambda: 1)
    monkeypatch.setattr(Job, "do", lambda job: (runs.append(job.run), do(job))[1])
    return runs


def scores(table):
    return table.drop(columns="seconds")


@pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
def test_a_row_is_what_simulate_reconstruct_and_score_give():
    table = wirework.sweep(CIRCUIT, **QUICK, rate=[0.2, 0.5], repeats=2, seed=4)
    assert len(table.groupby(["animals", "rate", "seed"])) == len(table) == 12
    trials = wirework.simulate(CIRCUIT, animals=60, rate=0.2, relative_noise=0.05, seed=5)
    expected = wirework.score(wirework.reconstruct(trials, method="least-norm"), CIRCUIT).r2
    assert table.query("animals == 60 and rate == 0.2 and seed == 5")["r2"].item() == pytest.approx(expected)


def test_a_cluster_gives_the_same_results_to_the_last_digit(scheduler):
    settings = {"method": ["bayes", "projections"], "animals": [60, 300], "relative_noise": 0.05}
    here, there = (wirework.sweep(CIRCUIT, **settings, scheduler=where) for where in (None, scheduler))
    pd.testing.assert_frame_equal(scores(here), scores(there), check_exact=True)


def test_an_interrupted_sweep_resumes(done, tmp_path):
    def interrupt(task, finished, total):
        if finished == 2:
            raise KeyboardInterrupt

    journal = tmp_path / "runs"
    with pytest.raises(KeyboardInterrupt):
        wirework.sweep(CIRCUIT, **QUICK, resume=journal, progress=interrupt)
    journal.write_bytes(journal.read_bytes()[:-20])  # as a power cut would leave it
    resumed = wirework.sweep(CIRCUIT, **QUICK, resume=journal)
    pd.testing.assert_frame_equal(wirework.sweep(CIRCUIT, **QUICK, resume=journal), resumed)
    assert [run.animals for run in done] == [30, 60, 60, 90]
    pd.testing.assert_frame_equal(scores(resumed), scores(wirework.sweep(CIRCUIT, **QUICK)))


def test_nothing_is_reused_for_other_settings_or_another_connectome(done, tmp_path):
    weights = CIRCUIT.chemical
    circuits = [
        wirework.Connectome(CIRCUIT.cells, 2 * weights),
        wirework.Connectome(CIRCUIT.cells, weights.T),
        wirework.Connectome(CIRCUIT.cells[::-1], weights),
    ]
    changes = [{}, {"seed": 1}, {"rate": 0.4}, {"method": "triggered"}, {"construct": "exclusive"}]
    changes += [
        {noise: 0.2} for noise in ("relative_noise", "additive_noise", "variability", "misidentified")
    ]
    for circuit, change in [(CIRCUIT, change) for change in changes] + [(other, {}) for other in circuits]:
        wirework.sweep(circuit, **QUICK | {"animals": 30} | change, resume=tmp_path / "runs")
    assert len(done) == len(changes) + len(circuits)


def test_someone_elses_file_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("Mine")
    with pytest.raises(wirework.WireworkError, match="not a file of Wirework's"):
        wirework.sweep(CIRCUIT, **QUICK, resume=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "Mine"


def test_a_journal_that_cannot_be_written_costs_only_a_warning(tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(wirework.WireworkWarning, match="could not be resumed"):
        assert len(wirework.sweep(CIRCUIT, **QUICK, resume=tmp_path / "file" / "runs")) == 3


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"animals": []}, "No value was given for animals"),
        ({"animals": [30, 1]}, "2 or more"),
        ({"method": ["bayes", "best"]}, "no method 'best'"),
        ({"rate": [0.5, 50]}, "0.5 for 50%"),
        ({"repeats": 10**9}, "at most 100,000"),
    ],
)
def test_bad_settings_are_refused_before_any_work(done, change, complaint):
    with pytest.raises(wirework.WireworkError, match=complaint):
        wirework.sweep(CIRCUIT, **QUICK | change)
    assert done == []
