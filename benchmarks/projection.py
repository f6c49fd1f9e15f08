"""Projection maps: the target through the command, and small images in other conditions. All simulated."""

import os
import tempfile
from pathlib import Path

import numpy as np
from common import Targets, run_command

import wirework

CELLS = 200
AWKWARD = "Table in UTF-16 with semicolons and decimal commas, additive noise 0.05"
FULL_SIZE = {
    "Table of scattered voxels, 5% relative noise": ((100_000,), {"relative_noise": 0.05}),
    AWKWARD: ((100_000,), {"additive_noise": 0.05, "background": 0.5}),
    "Stacks of branches, additive noise 0.05": ((10, 100, 100), {"additive_noise": 0.05, "background": 0.5}),
}
SMALL = {
    "20 trials": {"animals": 20},
    "30 trials": {"animals": 30},
    "40 trials": {"animals": 40},
    "60 trials": {"animals": 60},
    "30% relative noise": {"relative_noise": 0.3},
    "Additive noise 0.5": {"additive_noise": 0.5},
}


def r2(weights: np.ndarray, maps: np.ndarray) -> float:
    return float(np.corrcoef(weights.ravel(), maps.ravel())[0, 1] ** 2)


def full_size(targets: Targets, name: str, shape: tuple[int, ...], noise: dict[str, float]) -> None:
    maps = wirework.draw_arbors(CELLS, shape)
    experiment = wirework.simulate_projection(maps, animals=80, **noise)
    with tempfile.TemporaryDirectory() as folder:
        trials, result = Path(folder) / "trials", Path(folder) / "result"
        wirework.write_experiment(experiment, trials)
        if name == AWKWARD:
            text = (trials / "signal.csv").read_text(encoding="utf-8")
            (trials / "signal.csv").write_text(text.replace(",", ";").replace(".", ","), encoding="utf-16")
        before = sum(os.times()[2:4])
        _, peak = run_command("reconstruct", trials, "--design", "projection", "-o", result)
        targets.note(f"{name}: CPU seconds", f"{sum(os.times()[2:4]) - before:.0f}")
        found = wirework.read_connectome(result / "edges.csv")
    weights = found.matrix(experiment.pre_cells, experiment.post_cells)
    targets.check(f"{name}: r²", r2(weights, maps), least=0.95, form=".4f")
    targets.check(f"{name}: GB", peak, most=2)


def main() -> None:
    targets = Targets()
    for name, (shape, noise) in FULL_SIZE.items():
        full_size(targets, name, shape, noise)
    maps = wirework.draw_arbors(CELLS, (64, 64))
    for name, changes in SMALL.items():
        settings = {"animals": 80, "relative_noise": 0.05} | changes
        estimate = wirework.reconstruct(wirework.simulate_projection(maps, **settings))
        within = np.abs(estimate.weights - maps.reshape(CELLS, -1)) < 2 * estimate.sd
        targets.note(
            f"64 × 64, {name}",
            f"r² {r2(estimate.weights, maps):.3f} (expected {estimate.expected_r2:.3f}), "
            f"{within[estimate.probability > 0.5].mean():.0%} of probable weights within 2 sd",
        )
    targets.finish()


if __name__ == "__main__":
    main()
