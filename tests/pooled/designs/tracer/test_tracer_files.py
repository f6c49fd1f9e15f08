import json

import numpy as np
import pandas as pd
import pytest

import wirework
from wirework import WireworkError
from wirework.report.pooled.reconstruction import render_report

CHAIN = wirework.Connectome.from_edges([("007", "<b>", 2), ("<b>", "=c", 1)])


@pytest.mark.parametrize(("direction", "name"), [("retrograde", "trials"), ("anterograde", "trials.xlsx")])
def test_tables_survive_a_round_trip(tmp_path, direction, name):
    written = wirework.simulate_tracer(CHAIN, animals=30, rate=0.3, direction=direction)
    written.signal[3, 1] = np.nan
    wirework.write_experiment(written, tmp_path / name)
    read = wirework.read_experiment(tmp_path / name, design="tracer")
    assert (read.direction, read.pre_cells, read.trials) == (direction, written.pre_cells, written.trials)
    assert np.array_equal(read.starters, written.starters)
    assert np.array_equal(read.signal, written.signal, equal_nan=True)


def test_a_retrograde_tracer_lights_the_cells_that_synapse_onto_a_starter():
    experiment = wirework.simulate_tracer(CHAIN, animals=50, rate=0.3)
    starters, lit = (
        pd.DataFrame(t, columns=experiment.pre_cells) for t in (experiment.starters, experiment.signal)
    )
    assert (lit["007"] == starters["<b>"]).all()
    assert not lit["=c"].any()


def test_trials_are_matched_by_name_and_the_sides_may_differ(tmp_path):
    (tmp_path / "post.csv").write_text("trial;X\none;1\ntwo;0\n")
    (tmp_path / "signal.csv").write_text("trial,A,B\ntwo,no,\none,yes,no\n")
    read = wirework.read_experiment(tmp_path, design="tracer")
    assert (read.pre_cells, read.post_cells) == (("A", "B"), ("X",))
    assert np.array_equal(read.signal, [[1, 0], [0, np.nan]], equal_nan=True)


@pytest.mark.parametrize(
    ("starter", "signal", "place"), [(1, 7, r"signal\.csv, row 3"), (2, 1, r"post\.csv, row 3")]
)
def test_other_values_are_refused_by_place(tmp_path, starter, signal, place):
    (tmp_path / "post.csv").write_text(f"trial,X\none,0\ntwo,{starter}\n")
    (tmp_path / "signal.csv").write_text(f"trial,A\none,0\ntwo,{signal}\n")
    with pytest.raises(WireworkError, match=f"{place}.*Write 1"):
        wirework.read_experiment(tmp_path, design="tracer")


def test_the_report_names_a_failed_injection():
    rng = np.random.default_rng(0)
    truth = wirework.Connectome.from_matrix(rng.random((60, 60)) < 0.1, [f"#{n}#" for n in range(60)])
    experiment = wirework.simulate_tracer(truth, animals=250, rate=0.06, missed=0.1)
    failed = experiment.signal.sum(1).argmax()
    experiment.signal[failed] = 0
    page = render_report(wirework.reconstruct(experiment), experiment)
    assert f"<td>{experiment.trials[failed]}</td>" in page
    assert "than expected in 1 trial." in page


def test_the_commands_recover_a_chain(run, tmp_path):
    wirework.write_connectome(CHAIN, tmp_path / "chain.csv")
    run("simulate-tracer", "chain.csv", "-o", "trials", "--animals", 80, "--rate", 0.3, "--missed", 0.1)
    run("reconstruct", "trials", "--binary", "-o", "result", "--truth", "chain.csv")
    score = wirework.score(wirework.read_connectome(tmp_path / "result" / "edges.csv"), CHAIN)
    assert (score.precision, score.recall) == (1, 1)
    assert (
        json.loads((tmp_path / "result" / "summary.json").read_text())["settings"]["direction"]
        == "retrograde"
    )
    assert '"<b>"' not in (tmp_path / "result" / "report.html").read_text(encoding="utf-8")
