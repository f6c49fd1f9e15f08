import numpy as np
import pytest

from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment


@pytest.fixture(scope="session")
def result():
    """Make up an estimate and its experiment: a signal with unit Gaussian noise, and given weights."""

    def result(weights=((0, 3), (1, 0)), *, pre=None, post=None, trials=None, signal=(50, 1), **changes):
        rng, weights = np.random.default_rng(0), np.asarray(weights, float)
        predicted, noise = rng.uniform(50, 100, signal), rng.standard_normal(signal)
        noise += changes.pop("errors", 0)
        stimulation = changes.pop("stimulation", False)
        experiment = Experiment(
            pre=np.ones((signal[0], weights.shape[0])),
            post=None if stimulation else np.ones((signal[0], weights.shape[1])),
            signal=predicted + noise,
            pre_cells=pre,
            post_cells=None if stimulation else post,
            signal_columns=post if stimulation else None,
            trials=trials,
        )
        fields = {
            "pre_cells": experiment.pre_cells,
            "post_cells": experiment.post_cells,
            "weights": weights,
            "sd": np.full(weights.shape, 0.25),
            "probability": 0.99 * (weights != 0),
            "predicted": predicted,
            "misfit": noise,
            "method": "bayes",
            "converged": True,
            "iterations": 12,
            "seconds": 0.5,
            "noise_sd": 1.0,
            "exact": False,
            "whole_numbers": False,
            "directed": True,
            "expected_r2": 0.95,
        }
        return Estimate(**fields | changes), experiment

    return result


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def show(browser, tmp_path):
    """Open a report as a file, and fail if it raises an error, opens a dialog or asks for anything."""
    context, problems = browser.new_context(offline=True), []

    def show(html, width=1100):
        path = tmp_path / "report.html"
        path.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.set_default_timeout(20_000)
        page.set_viewport_size({"width": width, "height": 1200})
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
        page.goto(path.as_uri())
        return page

    yield show
    context.close()
    assert problems == []
