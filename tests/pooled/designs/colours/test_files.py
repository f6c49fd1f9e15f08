import json

import numpy as np
import pytest

import wirework
from wirework import WireworkError, WireworkWarning

TABLES = {
    "pre_codes": "trial,007,=b\nw1,1,2\nw2,3,0\n",
    "post_codes": "trial,x\nw2,5\nw1,4\n",
    "puncta": "trial,pre_code,post_code,count\nw2,3,5,2\nw1,1,4,7\n",
}


@pytest.fixture
def read(tmp_path):
    def read(**changes):
        for name, text in (TABLES | changes).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return wirework.read_experiment(tmp_path)

    return read


def contents(experiment):
    tables = experiment.pre_codes, experiment.post_codes, experiment.puncta
    return (
        experiment.trials,
        experiment.pre_cells,
        experiment.post_cells,
        *(table.tolist() for table in tables),
    )


EXPECTED = ("w1", "w2"), ("007", "=b"), ("x",), [[1, 2], [3, 0]], [[4], [5]], [[1, 3, 5, 2], [0, 1, 4, 7]]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"pre_codes": "Animal;007;=b\r\nw1;1;2\r\nw2;3;\r\n"},
        {"puncta": "\ufeffCounts of 3 May\n\nN,Post code,Pre code,Animal\n2.0,5,3,W2 \n7,4,1,w1\n"},
        {"puncta": ",trial,pre_code,post_code,count\n0,w2,3,5,2\n1,w1,1,4,7\n"},
    ],
)
def test_tables_as_people_save_them(read, changes):
    assert contents(read(**changes)) == EXPECTED


@pytest.mark.parametrize("name", ["again", "again.xlsx"])
def test_round_trip(read, tmp_path, name):
    experiment = read(post_codes=f"trial,x\nw2,5\nw1,{2**47 + 1}\n")
    wirework.write_experiment(experiment, tmp_path / name)
    assert contents(wirework.read_experiment(tmp_path / name)) == contents(experiment)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"pre_codes": "trial,a\nw1,1\nw2,-3\n"}, "pre_codes.csv, row 3, column 'a': -3 is no code"),
        ({"pre_codes": "trial,a\nw1,red\nw2,3\n"}, "row 2, column 'a': 'red' is not a finite number"),
        ({"post_codes": "trial,x\nw1,4\n"}, "'w2' is not in"),
        (
            {"puncta": TABLES["puncta"] + "w9,1,4,7\n"},
            "puncta.csv, row 4, column 'trial': the trial 'w9' is not in",
        ),
        ({"puncta": TABLES["puncta"] + "w1,2,4,-1\n"}, "row 4, column 'count': cannot use -1"),
        ({"puncta": TABLES["puncta"] + "w1,2,4,\n"}, "row 4, column 'count': the value is blank"),
        ({"puncta": "trial,pre_code,count\nw1,1,7\n"}, "no column post_code"),
        ({"puncta": "w1,1,4,7\n"}, "no header row"),
    ],
)
def test_refusals(read, changes, complaint):
    with pytest.raises(WireworkError, match=complaint):
        read(**changes)


def test_repeated_rows_are_pointed_out(read):
    with pytest.warns(WireworkWarning, match="row 4: the trial and codes of row 3 are repeated"):
        read(puncta=TABLES["puncta"] + "w1,1,4,7\n")


def test_simulated_counts_are_the_matrix_summed_by_code(worm):
    experiment = wirework.simulate_colours(worm, animals=2, colours=7, seed=1)
    pre, post = np.eye(16)[experiment.pre_codes[1]], np.eye(8)[experiment.post_codes[1]]
    _, rows, columns, counts = experiment.puncta[experiment.puncta[:, 0] == 1].astype(int).T
    table = np.zeros((16, 8))
    table[rows, columns] = counts
    assert np.array_equal(table[1:, 1:], (pre.T @ worm.matrix() @ post)[1:, 1:])
    assert table.sum() == table[1:, 1:].sum()


def test_from_the_command_line(run, tmp_path):
    run("simulate-colours", "varshney2011", "-o", "e", "--animals", 10, "--missed", 0.1, "--misread", 0.05)
    run("reconstruct", "e", "-o", "r", "--truth", "varshney2011")
    settings = json.loads((tmp_path / "r" / "summary.json").read_text())["settings"]
    assert (settings["missed"], settings["misread"]) == pytest.approx((0.1, 0.05), abs=0.015)
    found = wirework.read_connectome(tmp_path / "r" / "edges.csv")
    assert wirework.score(found, wirework.read_connectome("varshney2011")).r2 > 0.99
    page = (tmp_path / "r" / "report.html").read_text(encoding="utf-8")
    assert "Predicted and counted puncta" in page
    assert "Comparison with the truth" in page


def test_names_stay_text_in_the_report(solve, tmp_path):
    experiment = wirework.ColourExperiment(
        pre_codes=[[1, 2]], post_codes=[[1, 2]], puncta=[(0, 1, 2, 5)], trials=["<b>one"]
    )
    wirework.write_result(solve(experiment), experiment, tmp_path / "r")
    page = (tmp_path / "r" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;one" in page
    assert "<b>one" not in page
