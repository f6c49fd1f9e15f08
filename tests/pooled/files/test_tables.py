import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from wirework import Experiment, WireworkError, WireworkWarning, read_experiment, write_experiment

pytestmark = pytest.mark.filterwarnings("error::wirework.WireworkWarning")

PRE = "trial,A,VA01\nt1,1,0\nt2,0,1\nt3,1,1\n"
SIGNAL = "trial,signal\nt1,5\nt2,\nt3,7\n"
LABELS = [[1, 0], [0, 1], [1, 1]]
NAMES = [
    "007",
    "7",
    "NA",
    "1e5",
    "720575940621039145",
    "=SUM(A1)",
    "<script>",
    "a,b",
    "x",
    "TRUE",
    "-3",
    "Zoë",
]


@pytest.fixture
def read(tmp_path):
    def read(**tables):
        for name, text in ({"pre": PRE, "signal": SIGNAL} | tables).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text)
        return read_experiment(tmp_path)

    return read


@pytest.mark.parametrize(
    ("yes", "no"), [("TRUE", "FALSE"), ("Yes", "no"), ("x", ""), ("1", ""), ("1.0", "0.0")]
)
def test_ways_to_write_a_label(read, yes, no):
    assert read(pre=f"trial,A,B\nt1,{yes},{no}\nt2,{no},{yes}\nt3,{yes},{yes}").pre.tolist() == LABELS


@pytest.mark.parametrize(
    "pre",
    [
        ",A,VA01\nt1,1,0\nt2,0,1\nt3,1,1",
        '"A","VA01"\n"t1",1,0\n"t2",0,1\n"t3",1,1',
        "A,plate,VA01\n1,t1,0\n0,t2,1\n1,t3,1",
        "Unnamed: 0,Animal ID,A,VA01\n2,t1,1,0\n0,t2,0,1\n1,t3,1,1",
        "Made by,Ann,Bo\nAnimal,worm,N2\n" + PRE,
    ],
)
def test_ways_to_head_the_trials(read, pre):
    experiment = read(pre=pre)
    assert (experiment.pre_cells, experiment.pre.tolist()) == (("A", "VA01"), LABELS)


def test_without_post_the_signal_columns_are_cells(read):
    experiment = read(signal="trial,va1,B\nt3,1,NA\nt2,,4\nt1,5,6")
    assert (experiment.post, experiment.post_cells) == (None, ("VA01", "B"))
    np.testing.assert_array_equal(experiment.signal, [[5, 6], [np.nan, 4], [1, np.nan]])


def test_the_same_cells_get_one_spelling_and_one_order(read):
    experiment = read(post="trial,va1,a\nT3,1,1\nT1,0,1\nT2,1,0")
    assert (experiment.post_cells, experiment.post.tolist()) == (("A", "VA01"), LABELS)


def test_a_blank_among_zeros_is_warned_of(read):
    with pytest.warns(WireworkWarning, match="row 3, column 'A': a blank among zeros"):
        assert read(pre=PRE.replace("t2,0", "t2,")).pre.tolist() == LABELS


def test_a_workbook_from_pandas_with_a_notes_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "lab.xlsx") as workbook:
        pd.DataFrame({"About": ["June"]}).to_excel(workbook, sheet_name="Notes")
        pd.DataFrame({"puncta": [7, 6, 5]}, [3, 2, 1]).to_excel(workbook, sheet_name="Signal ")
        pd.DataFrame(np.array(LABELS, bool), [1, 2, 3], [10, 20]).to_excel(workbook, sheet_name="PRE")
    experiment = read_experiment(tmp_path, design="stimulation")
    assert (experiment.pre_cells, experiment.pre.tolist()) == (("10", "20"), LABELS)
    assert experiment.signal.ravel().tolist() == [5, 6, 7]


def test_real_data_agrees_with_pandas(shared_data):
    folder = shared_data / "pooled" / "chen2025_sparse"
    experiment = read_experiment(folder)
    for name in "pre", "signal":
        expected = pd.read_csv(folder / f"{name}.csv", index_col=0, dtype=str).map(float)
        np.testing.assert_array_equal(getattr(experiment, name), expected.loc[list(experiment.trials)])


def single(rows):
    return {"pre": None, "signal": None, "all": "trial,pre,post,signal\n" + rows}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"signal": SIGNAL.replace("t2", "t9")},
            r"pre.csv, row 3: the trial 't2' is not in .*signal.csv.*'t9'",
        ),
        ({"signal": SIGNAL + "t4,1"}, r"signal.csv, row 5: the trial 't4' is not in .*pre.csv"),
        ({"signal": "t1,5\nt2,6\nt3,7"}, "needs a header row"),
        ({"pre": PRE + "T1,0,0"}, "pre.csv, row 5, column 'trial': the trial 'T1' is repeated; row 2"),
        ({"pre": PRE.replace("A,", "va1,")}, "pre.csv, row 1, column 3: the name 'VA01' is repeated"),
        ({"pre": PRE.replace("A,", ",")}, "pre.csv, row 1, column 2: the column has values but no name"),
        ({"pre": PRE.replace("A,", "7.20576E+17,")}, "pre.csv, row 1, column 2: .* was rounded"),
        ({"pre": PRE.replace("t2,0", "t2,maybe")}, "pre.csv, row 3, column 'A': 'maybe'"),
        ({"pre": PRE.replace("t2,0", "t2,NA")}, "pre.csv, row 3, column 'A': 'NA'"),
        ({"pre": PRE.replace("t2,0", "t2,1e99")}, "pre.csv, row 3, column 'A': '1e99'"),
        ({"pre": PRE.replace("t2,0", "t2,-1")}, "pre.csv, row 3, column 'A': the label -1 is negative"),
        ({"pre": PRE.replace("t2,0,", "t2,")}, "pre.csv, row 3: the row is ragged"),
        ({"signal": SIGNAL.replace("5", "lost")}, "signal.csv, row 2, column 'signal': 'lost'"),
        ({"signal": SIGNAL.replace("5", "x")}, "signal.csv, row 2, column 'signal': 'x'"),
        ({"signal": "trial,signal\nt1,5,5\nt2,6,1\nt3,7,2"}, "signal.csv, row 2: the row is ragged"),
        ({"signal": "trial,signal\nt1,\nt2,\nt3,"}, "signal.csv: every signal is blank"),
        ({"signal": "trial,signal\n"}, "signal.csv: the table is empty"),
        ({"post": ""}, "post.csv is empty"),
        ({"signal": None}, r"it has pre.csv.\n  Stimulation needs pre and signal: add signal"),
        ({"post_labels": PRE}, "'post_labels.csv' but no table called post"),
        ({"signals": SIGNAL}, "more than one signal table"),
        (single("t1,A A,B,1"), "all.csv, row 2, column 'pre': the cell 'A' is repeated"),
        (single("t1,A;B,B,1\nt2,A B,A,2"), "all.csv, row 3, column 'pre': 'A B' may be one cell or several"),
        (single("t1,A,,1"), "all.csv, column 'post': no cell is listed"),
    ],
)
def test_the_message_names_the_file_the_place_and_the_cause(read, tables, message):
    with pytest.raises(WireworkError, match=message):
        read(**tables)


@st.composite
def experiments(draw):
    def names():
        return draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=9, unique=True))

    def labels(cells):
        values = st.sampled_from(draw(st.sampled_from([[0, 1], [0, 1, 12, 0.1, 1.234]])))
        return draw(arrays(np.float32, (len(trials), len(cells)), elements=values.map(np.float32)))

    trials, cells, columns = names(), names(), names()
    signal = draw(arrays(float, (len(trials), len(columns)), elements=st.floats(-1e9, 1e9) | st.just(np.nan)))
    signal[0, 0] = 2.5
    post = labels(cells) if draw(st.booleans()) else None
    return Experiment(
        pre=labels(cells),
        post=post,
        signal=signal,
        pre_cells=cells,
        post_cells=None if post is None else cells,
        signal_columns=columns,
        trials=trials,
    )


@pytest.mark.parametrize("name", ["experiment", "experiment.xlsx"])
@given(experiment=experiments())
def test_an_experiment_comes_back_unchanged(tmp_path_factory, name, experiment):
    path = tmp_path_factory.getbasetemp() / name
    write_experiment(experiment, path, force=True)
    read = read_experiment(path)
    for part in "pre", "post", "signal", "trials", "pre_cells", "post_cells", "signal_columns":
        np.testing.assert_array_equal(getattr(read, part), getattr(experiment, part))


def test_a_long_experiment_is_what_pandas_reads(tmp_path):
    labels = np.random.default_rng(0).random((2000, 30)) < 0.5
    write_experiment(Experiment(pre=labels, signal=labels.sum(axis=1)), tmp_path)
    assert (pd.read_csv(tmp_path / "pre.csv", index_col="trial").to_numpy() == labels).all()
    assert (read_experiment(tmp_path).pre == labels).all()
