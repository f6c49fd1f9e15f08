"""What one route writes, the others read."""

import json

import pandas as pd


def test_a_traced_export_is_a_connectome_a_reference_and_a_truth(run, tmp_path):
    run("trace", "new", "project", "--example")
    run("trace", "export", "project", "-o", "traced", "--no-pictures")
    edges = pd.read_csv(tmp_path / "traced/edges.csv")
    assert edges.iloc[0].tolist() == ["N1", "N2", "chemical", 4, 1]  # four sections of one synapse

    (tmp_path / "circuit.csv").write_text("pre,post,weight\nn1,n2,4\nn2,n3,1\n")
    run("simulate", "circuit.csv", "-o", "trials", "--animals", 60)
    for traced in "traced", "traced/edges.csv":
        run("reconstruct", "trials", "-o", "result", "--reference", traced, "--no-report", "--force")
        assert pd.read_csv(tmp_path / "result/priors.csv")["cells_matched"].tolist() == [2]
        scored = run("score", "result", traced, "--json")
        assert not scored.stderr
        scores = json.loads(scored.stdout)
        assert (scores["precision"], scores["recall"], scores["wrong_pairs"]) == (0.5, 1, 1)

    assert "trace export" in run("score", "result", "project", status=1).stderr
