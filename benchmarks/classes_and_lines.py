"""Accuracy against animals when cells are counted by class, or labelled by driver lines."""

import time

import numpy as np
from common import Targets

import wirework

# Lines, the share of classes in a line, lines per animal, animals, noise, and whether it must be exact.
LINE_DESIGNS = [
    (8, 0.25, 3, 500, 0, False),
    (8, 0.25, 3, 3_000, 0, True),
    (12, 0.2, 3, 3_000, 0, True),
    (30, 0.1, 3, 2_000, 0, False),
    (30, 0.1, 3, 3_000, 0, False),
    (30, 0.1, 3, 10_000, 0, True),
    (30, 0.1, 1, 5_000, 0, False),
    (8, 0.1, 3, 3_000, 0.02, False),
    (8, 0.25, 3, 3_000, 0.02, False),
    (30, 0.1, 3, 3_000, 0.02, False),
    (30, 0.1, 3, 3_000, 0.002, False),
]

worm, targets = wirework.read_connectome("varshney2011"), Targets()

for animals in 1_000, 2_000, 5_000, 10_000, 30_000:
    for rate in 0.5, 0.1:
        experiment, truth = wirework.simulate_classes(worm, animals=animals, rate=rate)
        estimate = wirework.reconstruct(experiment)
        found = f"r² {wirework.score(estimate, truth).r2:.2f}"
        targets.note(f"{len(experiment.pre_cells)} classes, rate {rate}, {animals:,} animals", found)

for lines, coverage, each, animals, noise, exact in LINE_DESIGNS:
    by_lines, truth = wirework.simulate_lines(
        worm, animals=animals, lines=lines, coverage=coverage, lines_per_animal=each, relative_noise=noise
    )
    started = time.process_time()
    estimate = wirework.reconstruct(by_lines)
    seconds, score = time.process_time() - started, wirework.score(estimate, truth)
    design = f"{lines} lines of {coverage:.0%}, {each} an animal, {animals:,} animals, noise {noise:.1%}"
    how = estimate.settings["solver"] + ("" if estimate.converged else " (not converged)")
    found = f"r² {score.r2:.3f}, {score.wrong_pairs:,} wrong, {how}, {seconds:.0f} CPU s"
    targets.note(f"{design}: {len(by_lines.pre_cells)} groups", found)
    if exact or estimate.exact:
        targets.check("  wrong pairs", score.wrong_pairs, most=0)
    else:
        error = estimate.weights - truth.matrix(estimate.pre_cells, estimate.post_cells)
        ratio = np.sqrt(np.sum(error**2) / np.nansum(estimate.sd**2))
        targets.check("  error over sd, each a root mean square", ratio, most=1.5)
        if (probable := estimate.probability > 0.5).any():
            real = truth.matrix(estimate.pre_cells, estimate.post_cells)[probable] > 0
            said = estimate.probability[probable].mean()
            targets.note("  probable pairs that are real", f"{real.mean():.0%}, against {said:.0%} expected")

targets.finish()
