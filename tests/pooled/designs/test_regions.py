import numpy as np
import pandas as pd
import pytest

import wirework
from wirework import Connectome, Experiment, WireworkError, reconstruct, simulate_regions
from wirework.pooled.designs.regions.positions import read_positions
from wirework.report.pooled.reconstruction import render_report

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")


@pytest.fixture(scope="module")
def synapses():
    """Forty cells along a line, whose 300 synapses lie between their two cells."""
    rng = np.random.default_rng(0)
    pre = rng.integers(40, size=120)
    post = (pre + rng.integers(1, 8, 120)) % 40
    edge = rng.integers(120, size=300)
    names = np.array([f"n{cell}" for cell in range(40)])
    return pd.DataFrame(
        {"pre": names[pre[edge]], "post": names[post[edge]], "x": pre[edge] + rng.random(300)}
    )


def connectome_of(synapses):
    return Connectome.from_pandas(synapses.assign(weight=1))


def test_the_cylinder_holds_every_synapse_and_half_are_in_the_ring():
    worm = wirework.read_connectome("varshney2011")
    regions = simulate_regions(worm, animals=30, seed=4)
    np.testing.assert_array_equal(
        regions.signal.sum(1), wirework.simulate(worm, animals=30, seed=4).signal[:, 0]
    )
    by_segment = regions.signal.sum(0).reshape(12, 12).sum(1)
    assert by_segment.max() / by_segment.sum() == pytest.approx(0.5, abs=0.06)


def test_regions_recover_what_the_total_cannot(synapses):
    experiment, truth = simulate_regions(synapses, animals=90, grid=[8]), connectome_of(synapses)
    estimate = reconstruct(experiment)
    assert estimate.exact
    assert estimate.to_connectome() == truth
    by_region = estimate.tables["edges_by_region"]
    assert Connectome.from_pandas(by_region) == truth
    first = synapses[synapses["x"] <= synapses["x"].quantile(1 / 8)]
    assert Connectome.from_pandas(by_region[by_region["region"] == "x1"]) == connectome_of(first)
    total = Experiment(pre=experiment.pre, post=experiment.post, signal=experiment.signal.sum(1))
    assert not reconstruct(total).exact


def test_blur_moves_puncta_between_regions_and_loses_none(synapses):
    sharp, blurred = (simulate_regions(synapses, animals=600, grid=[4], blur=[sd]) for sd in (0, 0.7))
    np.testing.assert_array_equal(sharp.signal.sum(1), blurred.signal.sum(1))
    assert (sharp.signal != blurred.signal).mean() > 0.3
    assert wirework.score(reconstruct(blurred), connectome_of(synapses)).r2 > 0.9


def test_a_zero_that_noise_made_rules_nothing_out(synapses):
    few = synapses.drop_duplicates(["pre", "post"]).head(30)
    experiment = simulate_regions(few, animals=600, grid=[6], variability=1)
    assert wirework.score(reconstruct(experiment), connectome_of(few)).recall > 0.9


def test_blank_and_dark_regions(synapses):
    whole = simulate_regions(synapses, animals=150, grid=[8])
    signal = np.column_stack([whole.signal, np.zeros(150)])
    signal[::5, 2] = np.nan
    names = [*whole.signal_columns, "<script>"]
    cells = {"pre_cells": whole.pre_cells, "post_cells": whole.post_cells}
    experiment = Experiment(pre=whole.pre, post=whole.post, signal=signal, signal_columns=names, **cells)
    estimate = reconstruct(experiment)
    assert estimate.exact
    assert estimate.to_connectome() == connectome_of(synapses)
    assert "<td>&lt;script&gt;</td>" in render_report(estimate, experiment).split('id="regions"')[1]


def test_the_command_reads_positions_as_saved(synapses, run, tmp_path):
    saved = "Synapses of worm 1\n\n" + synapses.rename(columns=str.upper).to_csv(
        sep=";", decimal=",", index=False
    )
    (tmp_path / "positions.csv").write_text(saved, encoding="utf-16")
    np.testing.assert_allclose(read_positions(tmp_path / "positions.csv")["X"], synapses["x"])
    run("simulate-regions", "positions.csv", "-o", "trials", "--animals", 200, "--grid", 4)
    run("reconstruct", "trials", "-o", "result", "--method", "lasso", "--lambda", 0)
    by_region = pd.read_csv(tmp_path / "result/edges_by_region.csv")
    assert list(by_region) == ["pre", "post", "region", "weight", "sd", "probability"]
    assert by_region["weight"].sum() == pytest.approx(300, abs=1)


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "each coordinate: x"), ({"grid": [0]}, "1 or more"), ({"grid": [10**6]}, "at most")],
)
def test_bad_grids_are_refused(synapses, options, words):
    with pytest.raises(WireworkError, match=words):
        simulate_regions(synapses, animals=5, **options)
