import json

WORM = {
    "cells": 279,
    "chemical_edges": 2194,
    "chemical_weight": 6394,
    "electrical_edges": 517,
    "electrical_weight": 890,
}


def test_convert_and_info_keep_the_totals_and_say_how_they_read(run):
    run("convert", "varshney2011", "worm.xlsx", "--matrix")
    assert json.loads(run("info", "worm.xlsx", "--json").stdout) == WORM
    shown = run("info", "worm.xlsx", "--sheet", "chemical").stdout
    assert "electrical_edges   0\n" in shown
    assert "rows are presynaptic" in shown


def test_convert_replaces_nothing_unasked(run, tmp_path):
    (tmp_path / "worm.csv").write_text("mine")
    assert "--force" in run("convert", "varshney2011", "worm.csv", status=1).stderr
    assert (tmp_path / "worm.csv").read_text() == "mine"
    run("convert", "varshney2011", "worm.csv", "--force", "--kind", "chemical")
    assert (tmp_path / "worm.csv").read_text().startswith("pre,post,weight\nADAL,AIBL,1\n")


def test_score_takes_a_result_folder_even_an_empty_one(run, tmp_path):
    (tmp_path / "truth.csv").write_text("pre,post,weight\nVA01,b,2\nb,c,1\n")
    (tmp_path / "edges.csv").write_text("pre,post,weight,sd,probability\nva1,b,2.2,,\nc,b,0.8,,\n")
    scores = json.loads(run("score", ".", "truth.csv", "--json").stdout)
    assert 0.5 < scores.pop("r2") < 1
    assert scores == {"precision": 0.5, "recall": 0.5, "wrong_pairs": 2}
    (tmp_path / "edges.csv").write_text("pre,post,weight,sd,probability\n")
    assert run("score", ".", "truth.csv").stdout.split()[1::2] == ["0", "0", "0", "2"]


def test_refusals_and_warnings_go_to_standard_error(run, tmp_path):
    (tmp_path / "edges.csv").write_text("pre,post,weight\na,b,1\na,b,2\n")
    warned = run("info", "edges.csv", "--json")
    assert json.loads(warned.stdout)["chemical_weight"] == 3
    assert "Warning: edges.csv: repeated pairs" in warned.stderr
    refused = run("info", "varshney", status=1)
    assert not refused.stdout
    assert "varshney2011" in refused.stderr
