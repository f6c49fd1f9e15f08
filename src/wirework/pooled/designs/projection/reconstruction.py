"""From images of many cells at once to each cell's own image."""

import time
from collections.abc import Iterator

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.projection.experiment import ProjectionExperiment
from wirework.pooled.designs.projection.learning import LEAST_SAMPLE
from wirework.pooled.designs.projection.maps import solve
from wirework.pooled.designs.projection.voxels import replicated
from wirework.pooled.inference.doubts import SETTLED_R2
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.sharing import of_cells
from wirework.pooled.inference.special import estimate_of, require_default_method
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.side import Side
from wirework.progress import Progress

_LEAST_TRIALS = 3


def reconstruct(experiment: ProjectionExperiment, solver: Solver, progress: Progress) -> Estimate:
    require_default_method(solver, "projection maps")
    signal = experiment.signal
    (n_trials, n_voxels), n_cells = signal.shape, len(experiment.pre_cells)
    require_memory(
        3e8 + n_voxels * (30.0 * n_cells + 20.0 * n_trials) + LEAST_SAMPLE * 500.0 * (n_cells + n_trials),
        f"Reconstructing {n_cells:,} cells in {n_voxels:,} voxels from {n_trials:,} trials",
        "Bin or crop the images, or use a larger machine.",
    )
    started = time.perf_counter()
    measured = np.isfinite(signal)
    variances = _variances(signal, measured)
    side = Side.of(experiment.pre[measured.any(1)], experiment.pre_cells, drop_constant=True)
    if not len(side.leaders):
        raise WireworkError(
            "Every trial labels the same cells, or none. Mark each trial's labelled cells with 1."
        )
    labels = side.of_groups(experiment.pre)
    maps, lesson = solve(labels, signal, variances, experiment.image_shape or (n_voxels,), solver, progress)

    unseen = _unseen(labels, measured, np.isnan(variances))
    for values in maps.weights, maps.variance:
        values[unseen] = 0
    r2 = min(maps.expected_r2(), 1 - lesson.shortfall)
    np.clip(maps.probability, 0, 1, out=maps.probability)
    maps.variance[unseen] = maps.probability[unseen] = np.nan
    weights, sd, probability = of_cells(side, maps.weights, maps.variance, maps.probability)
    if not 1e-30 < maps.unit < 1e30:
        weights, sd = weights.astype(np.float64), sd.astype(np.float64)
    weights *= maps.unit
    sd *= maps.unit
    notes = [*side.warnings("labelled"), *_doubts(labels, measured, unseen, r2, lesson.converged)]
    if not solver.dose and (labels % 1).any():
        notes.append(
            "Fractions in pre were taken as doses, not as probabilities. Use --dose to confirm that."
        )
    solved = np.isfinite(variances)
    return estimate_of(
        experiment,
        solver,
        started,
        (weights, sd, probability),
        predicted=maps.predicted,
        misfit=maps.misfit,
        converged=lesson.converged,
        iterations=lesson.sweeps,
        noise_sd=maps.unit * float(np.sqrt(maps.noise_variance[solved].mean())),
        expected_r2=r2,
        held_out_r2=lesson.held_out_r2,
        settings={
            "background": maps.unit * float(np.median(maps.background[solved])),
            "gain_sd": float(lesson.imaging.gains.std()),
            "offset_sd": maps.unit * float(lesson.imaging.offsets.std()),
            "seed": solver.seed,
        },
        warnings=notes,
    )


def _variances(signal: Floats, measured: Mask) -> Floats:
    """Of each voxel over the trials; NaN for one with too few values."""
    enough = measured.sum(0) >= _LEAST_TRIALS
    if not enough.any():
        raise WireworkError(
            f"Projection maps need at least {_LEAST_TRIALS} trials with a signal. Add trials."
        )
    if not (np.fmax.reduce(signal) > np.fmin.reduce(signal))[enough].any():
        raise WireworkError("Every trial has the same image, so no cell can be found. Check the signal.")
    variances = np.full(len(enough), np.nan)
    variances[enough] = np.nanvar(signal[:, enough], axis=0)
    return variances


def _unseen(labels: Floats, measured: Mask, too_few: Mask) -> Mask:
    """Cells × voxels: the voxel is blank in nearly all trials, or in all that label the cell."""
    return np.array([too_few | ~measured[trials > 0].any(0) for trials in labels.T])


def _doubts(labels: Floats, measured: Mask, unseen: Mask, r2: float, converged: bool) -> Iterator[str]:
    if blank := measured.size - int(measured.sum()):
        yield f"Blank signals are taken as missing, not as zero: {blank:,} of {measured.size:,}."
    if unseen.any():
        yield f"For lack of signals, {unseen.sum():,} pairs of cell and voxel are unknown and left out."
    if not replicated(labels):
        yield "No cell is labelled twice, so sd covers only the noise seen in dark voxels. Repeat trials."
    if not converged:
        yield "The noise and the prior did not converge. Do not rely on any sd or probability."
    if r2 < SETTLED_R2:
        yield (
            f"Too few trials, or too much noise, to settle the maps: the method expects r² {r2:.2f} with "
            "the truth, and sd and probability understate the doubt. Add trials."
        )
