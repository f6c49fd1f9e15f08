import re
import subprocess
import sys

import numpy as np
import pytest

from wirework import __version__
from wirework.connectome import Connectome
from wirework.report.pooled.reconstruction import render_report
from wirework.wording import number, share

NO_POSTERIOR = {"method": "lasso", "sd": None, "probability": None, "expected_r2": None}


def text_of(html, section):
    inside = re.search(rf'<section id="{section}".*?>(.*?)</section>', html, re.DOTALL)[1]
    return " ".join(re.sub(r"<.*?>", " ", inside).split())


@pytest.mark.parametrize(
    ("changes", "headline"),
    [
        ({"exact": True}, "Exact These"),
        ({"exact": True, "directed": False}, "Exact, without directions"),
        ({"expected_r2": 0.95}, "Good"),
        ({"expected_r2": 0.7}, "Rough"),
        ({"expected_r2": 0.2}, "Too few trials"),
        ({"expected_r2": 0.99, "converged": False}, "Did not converge"),
        (NO_POSTERIOR, "Converged, accuracy unknown"),
        ({**NO_POSTERIOR, "weights": np.ones((9, 9))}, "Too few trials for this method"),
        ({"weights": np.zeros((2, 2))}, "No connections found"),
    ],
)
def test_the_verdict(result, changes, headline):
    assert text_of(render_report(*result(**changes)), "verdict").startswith(headline)


def test_warnings_settings_and_version_are_shown(result):
    html = render_report(*result(warnings=("AVAL was never labelled.",), settings={"lambda": 1811.79}))
    assert "AVAL was never labelled." in text_of(html, "verdict")
    assert "lambda 1,812" in text_of(html, "settings")
    assert f"version {__version__}" in text_of(html, "settings")
    assert 'id="truth"' not in html


def test_gaussian_noise_alone_lists_no_trial(result):
    assert text_of(render_report(*result(signal=(20_000, 3))), "misfits").startswith(
        "Trials that do not fit None."
    )


def test_misfits_are_listed_worst_first_and_missing_values_are_left_out(result):
    errors = np.zeros((200, 2))
    errors[4, 0], errors[9, 1], errors[20:23] = 10, -30, np.nan
    html = render_report(*result(signal=(200, 2), errors=errors, stimulation=True, post=["left", "right"]))
    assert re.findall(r"trial\d+ \w+", text_of(html, "misfits")) == ["trial10 right", "trial5 left"]
    assert "2 of 394 signals" in text_of(html, "misfits")
    assert "6 missing values" in text_of(html, "signal")


def test_without_a_noise_estimate_no_trial_is_cleared(result):
    html = render_report(*result(misfit=np.full((50, 1), np.nan), noise_sd=None))
    assert "No trial could be judged" in text_of(html, "misfits")


def test_the_truth_is_matched_by_name(result):
    truth = Connectome.from_edges([("cell2", "cell1", 1), ("cell1", "cell2", 3), ("cell1", "cell1", 2)])
    r2 = np.corrcoef([0, 3, 1, 0], [2, 3, 1, 0])[0, 1] ** 2
    text = text_of(render_report(*result(), truth=truth), "truth")
    assert f"r² {r2:.3f} precision 1 recall 0.667 wrong pairs 1" in text


def test_an_undirected_estimate_is_held_to_the_undirected_truth(result):
    truth = Connectome.from_edges([("cell1", "cell2", 1), ("elsewhere", "cell1", 5)])
    text = text_of(render_report(*result([[0, 0.5], [0.5, 0]], directed=False), truth=truth), "truth")
    assert "r² 1 precision 1 recall 1 wrong pairs 0" in text
    assert "Not scored: 1 true connection " in text


def test_numbers_read_plainly():
    values = [None, np.nan, True, np.int64(12345), 1234.5678, 999.7, -0.0, -0.012345, 2e-12, "text"]
    expected = ["–", "–", "yes", "12,345", "1,235", "1,000", "0", "−0.0123", "2e−12", "text"]
    assert [number(value) for value in values] == expected
    assert [share(value) for value in (0.5, 0.99996, 1.0)] == ["0.500", "0.999", "1"]


def test_pyplot_is_left_alone():
    check = "import sys, wirework.report.pooled.reconstruction; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
