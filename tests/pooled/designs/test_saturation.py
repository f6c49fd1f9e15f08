import numpy as np
import pandas as pd
import pytest

import wirework
from wirework import Connectome, Experiment, WireworkError, WireworkWarning
from wirework.report.pooled.reconstruction import render_report

pytestmark = pytest.mark.filterwarnings("error::wirework.WireworkWarning")


def calibrated(readings, table):
    return Experiment(pre=np.ones((len(readings), 1)), signal=readings, calibration=table)


@pytest.mark.parametrize(
    "curve",
    [
        lambda y: 500 * y / (300 + y),
        lambda y: 40 + 255 * np.tanh(y / 600),
        lambda y: np.exp(-y / 500),
        lambda y: np.interp(y, [0, 200, 600, 1000], [0, 200, 400, 450]),
    ],
)
def test_readings_are_turned_back_into_signals(curve):
    true, signal = np.linspace(0, 1000, 41), np.linspace(1, 999, 200)
    experiment = calibrated(curve(signal), np.c_[true, curve(true)][::-1])
    np.testing.assert_allclose(experiment.signal[:, 0], signal, atol=0.05)
    np.testing.assert_array_equal(experiment.recorded[:, 0], curve(signal))


@pytest.mark.parametrize(
    ("table", "readings", "signal", "message"),
    [
        ([[0, 0], [9, 9], [20, 9]], [0, 9, 9.5], [0, np.nan, np.nan], "2 of 3 readings lie where .* flat"),
        ([[2, 1], [8, 4]], [0.5, 4, 5, np.nan], [np.nan, 8, np.nan, np.nan], "2 of 3 readings lie beyond"),
        ([[0, 1], [8, 5]], [0.5, 3], [-1, 4], "1 of 2 readings lie past that of a zero signal"),
    ],
)
def test_readings_off_the_curve_are_told_of(table, readings, signal, message):
    with pytest.warns(WireworkWarning, match=message):
        np.testing.assert_allclose(calibrated(readings, table).signal[:, 0], signal)


def test_a_pandas_table_is_read_by_its_headings():
    table = pd.DataFrame({"measured": [0, 4, 6], "true": [0, 10, 10]})
    assert calibrated([2.5], table).signal.item() == pytest.approx(5)


def read(folder, calibration):
    (folder / "trials.csv").write_text("trial,pre,post,signal\nt1,A,B,2.5\nt2,B,A,5\n")
    (folder / "Calibration.csv").write_text(calibration)
    return wirework.read_experiment(folder)


@pytest.mark.parametrize(
    "calibration",
    [
        "true,measured\n0,0\n10,5\n",
        "Measured signal (a.u.);True signal\n0,0;0\n5,0;10\n",
        "Beads,June\nrun 2,lot 7\n,synapses,brightness\n0,0,0\n1,10,5\n",
        "signal,reading\n0,0\n10,5\n",
        "true_count,signal\n0,0\n10,5\n",
        "trueSignal,measured_sd,measured_mean,notes\n0,1,0,dark\n10,1,5,\n",
    ],
)
def test_ways_to_head_a_calibration(tmp_path, calibration):
    assert read(tmp_path, calibration).signal[:, 0] == pytest.approx([5, 10])


@pytest.mark.parametrize(
    ("calibration", "message"),
    [
        ("a,b\n0,0\n10,5\n", "row 1: the headings 'a', 'b' do not say which"),
        ("0,0\n10,5\n20,6\n", "do not say which"),
        ("true,measured,observed\n0,0,0\n10,5,6\n", "do not say which"),
        ("signal,brightness\n0,0\n10,5\n", "do not say which"),
        ("true,measured\n0,0\n10,6\n20,5\n", "Calibration.csv: .* not monotone: .* signals 10 and 20"),
        ("true,measured\n0,0\n10,\n", "row 3, column 'measured': the value is blank"),
        ("true,measured\n10,5\n", "fewer than two rows"),
        ("true,measured\n", "fewer than two rows"),
        ("true,measured\n0,0\n10,0.1\n", "No reading can be used"),
    ],
)
def test_a_doubtful_calibration_is_refused(tmp_path, calibration, message):
    with pytest.raises(WireworkError, match=message):
        read(tmp_path, calibration)


@pytest.fixture(scope="module")
def truth():
    rng = np.random.default_rng(0)
    weights = (rng.random((20, 20)) < 0.1) * rng.integers(1, 9, (20, 20))
    return Connectome.from_matrix(weights, [f"#{number}" for number in range(20)])


def test_the_table_undoes_the_saturation(truth):
    experiment = wirework.saturate(wirework.simulate(truth, animals=250))
    estimate = wirework.reconstruct(experiment)
    assert experiment.recorded.max() < experiment.signal.max() / 2
    assert wirework.score(estimate, truth).wrong_pairs == 0
    assert 'id="calibration"' in render_report(estimate, experiment)


@pytest.mark.parametrize("name", ["experiment", "experiment.xlsx"])
def test_the_readings_come_back_unchanged_and_leave_no_stale_table(truth, tmp_path, name):
    linear = wirework.simulate(truth, animals=30)
    with pytest.warns(WireworkWarning, match="flat"):
        experiment = wirework.saturate(linear, ceiling=10, relative_noise=0.01)
    wirework.write_experiment(experiment, tmp_path / name)
    with pytest.warns(WireworkWarning, match="flat"):
        read = wirework.read_experiment(tmp_path / name)
    np.testing.assert_array_equal(read.recorded, experiment.recorded)
    np.testing.assert_array_equal(read.signal, experiment.signal)
    wirework.write_experiment(linear, tmp_path / name, force=True)
    assert wirework.read_experiment(tmp_path / name).calibration is None


def test_the_command_writes_a_calibration(run, tmp_path):
    run("simulate-saturation", "varshney2011", "-o", "out", "--animals", 5, "--ceiling", 2000)
    table = pd.read_csv(tmp_path / "out" / "calibration.csv")
    np.testing.assert_allclose(table["measured"], 2000 * (1 - np.exp(-table["true"] / 2000)))
