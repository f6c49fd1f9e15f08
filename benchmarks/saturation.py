"""The worm through a saturating read-out, with and without its calibration table."""

import numpy as np
from common import Targets

import wirework

worm, targets = wirework.read_connectome("varshney2011"), Targets()
linear = wirework.simulate(worm, animals=6_000)

for ceiling, noise in (1_600, 0), (600, 0), (1_600, 0.01), (600, 0.01):
    calibrated = wirework.saturate(linear, ceiling=ceiling, relative_noise=noise)
    cells = {"pre_cells": linear.pre_cells, "post_cells": linear.post_cells}
    raw = wirework.Experiment(pre=linear.pre, post=linear.post, signal=calibrated.recorded, **cells)
    for name, experiment in ("with", calibrated), ("without", raw):
        estimate = wirework.reconstruct(experiment)
        score, figure = (
            wirework.score(estimate, worm),
            f"Ceiling {ceiling:,}, noise {noise:.0%}, {name} the table",
        )
        total, left_out = estimate.weights.sum() / worm.chemical.sum(), np.isnan(experiment.signal).sum()
        found = (
            f"r² {score.r2:.3f}, {score.wrong_pairs:,} wrong, {total:.0%} of the weight, {left_out} left out"
        )
        targets.note(figure, found)
        if experiment is calibrated and not noise:
            targets.check("  wrong pairs", score.wrong_pairs, most=0)

targets.finish()
