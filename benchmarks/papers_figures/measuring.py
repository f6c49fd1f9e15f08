"""What the figures need from one simulated experiment."""

import time

import numpy as np

import wirework
from wirework.formats.journal import Outcome
from wirework.pooled.planning.sweeps.runs import Run, outcome_of

_FALSE_POINTS = 1500  # the largest weights of unconnected pairs; the rest hide at the origin


def in_total(wiring: wirework.Connectome, run: Run) -> Outcome:
    experiment, truth = run.simulate(wiring), wiring.matrix()
    started = time.perf_counter(), time.thread_time()
    estimate = run.reconstruct(experiment, signed=False)
    share_of_core = (time.thread_time() - started[1]) / (time.perf_counter() - started[0])
    found = estimate.to_connectome().matrix(wiring.cells)
    shown = (truth != 0) | (found >= np.sort(found[truth == 0])[-_FALSE_POINTS:].min()) & (found > 0)
    noiseless = run.but(noise=type(run.noise)()).simulate(wiring).signal if run.noise.relative_noise else None
    return outcome_of(estimate, wiring) | {
        "cpu_seconds": estimate.seconds * share_of_core,
        "true_noise_sd": 0.0 if noiseless is None else float(np.std(experiment.signal - noiseless)),
        "undirected_r2": np.corrcoef((found + found.T).ravel(), (truth + truth.T).ravel())[0, 1] ** 2,
        "points": [truth[shown].tolist(), found[shown].round(2).tolist()],
    }


def by_region(wiring: wirework.Connectome, run: Run) -> Outcome:
    """The counts have no noise, so `lasso` takes the paper's limit of λ = 0 and need not cross-validate."""
    estimate = wirework.reconstruct(
        wirework.simulate_regions(wiring, animals=run.animals, seed=run.seed),
        method=run.method,
        penalty=0 if run.method == "lasso" else None,
        max_iterations=run.max_iterations,
    )
    return outcome_of(estimate, wiring)
