"""The other tests run on one thread. Work that is shared out must give what one thread gives."""

import pandas as pd
import pytest
import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be given threads)
from threadpoolctl import threadpool_limits

import wirework
from wirework import parallel, threads

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
CIRCUIT = wirework.guess_connectome(24, edges=50)
CLASSES = {cell: cell for cell in CIRCUIT.cells}
EXPERIMENTS = {
    "pooled": lambda: wirework.simulate(CIRCUIT, animals=500, relative_noise=0.02),
    "regions": lambda: wirework.simulate_regions(CIRCUIT, animals=100),
    "stimulation": lambda: wirework.simulate_stimulation(
        CIRCUIT, recorded=CIRCUIT.cells[:4], trials=100, group_size=4, additive_noise=0.1
    ),
    "lines": lambda: wirework.simulate_lines(CIRCUIT, animals=400, lines=6, classes=CLASSES)[0],
    "colours": lambda: wirework.simulate_colours(CIRCUIT, animals=10, colours=8, missed=0.1),
    "tracer": lambda: wirework.simulate_tracer(CIRCUIT, animals=150, rate=0.1, missed=0.1),
    "projection": lambda: wirework.simulate_projection(
        wirework.draw_arbors(10, (12, 12), fill=0.1), animals=30, rate=0.3, relative_noise=0.02
    ),
}


@pytest.mark.parametrize("design", EXPERIMENTS)
def test_three_threads_reconstruct_what_one_does(design, monkeypatch):
    experiment, used = EXPERIMENTS[design](), set()
    alone = wirework.reconstruct(experiment).weights
    cut = threads.pairwise
    monkeypatch.setattr(threads, "_LEAST_FLOPS_PER_PART", 1)
    monkeypatch.setattr(threads, "pairwise", lambda ends: (used.add(True), cut(ends))[1])
    with threadpool_limits(3):
        shared = wirework.reconstruct(experiment).weights
    assert used
    assert alone.max() > 0.5
    assert abs(shared - alone).max() < 0.05


def test_local_processes_sweep_as_this_one_does(monkeypatch):
    settings = {"method": "least-norm", "animals": [30, 60, 90, 120], "relative_noise": 0.05}
    here = wirework.sweep(CIRCUIT, **settings).drop(columns="seconds")
    monkeypatch.setattr(parallel, "local_cores", lambda: 2)
    monkeypatch.setattr(parallel, "_WORTH_PROCESSES", 0)
    there = wirework.sweep(CIRCUIT, **settings).drop(columns="seconds")
    pd.testing.assert_frame_equal(here, there, check_exact=True)
