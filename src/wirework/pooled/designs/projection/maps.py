"""Solve every voxel, in blocks, under what a sample of them teaches."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.designs.projection.learning import SAMPLE_WEIGHTS, Lesson, first_lesson, learn, sample_of
from wirework.pooled.designs.projection.surroundings import Surroundings
from wirework.pooled.designs.projection.voxels import Fitter
from wirework.pooled.inference.methods import Solver
from wirework.pooled.model.design import blocks
from wirework.progress import Progress

_GOOD_ENOUGH = 0.995  # r² past which the surroundings have nothing to add
_MOST_REFINEMENTS = 2


@dataclass
class Maps:
    """The posterior, as cells × voxels in units of `unit`, and the fit, as trials × voxels."""

    unit: float
    weights: Floats
    variance: Floats
    probability: Floats
    predicted: Floats
    misfit: Floats
    background: Floats
    noise_variance: Floats
    """The mean of each voxel."""

    def expected_r2(self) -> float:
        doubt = float(self.variance.mean(dtype=np.float64))
        explained = sum(float(row @ row) for row in self.weights) / self.weights.size
        explained -= float(self.weights.mean(dtype=np.float64)) ** 2
        return explained / (explained + doubt) if explained > 0 else 0.0


def solve(
    labels: Floats,
    signal: Floats,
    variances: Floats,
    shape: tuple[int, ...],
    solver: Solver,
    progress: Progress,
) -> tuple[Maps, Lesson]:
    """`signal` is trials × voxels, and `variances` is each voxel's over the trials."""
    fitter = Fitter(labels)
    chosen = sample_of(variances, fitter.n_cells, np.random.default_rng(solver.seed))
    unit = _unit(signal[:, chosen])
    sample = np.ascontiguousarray(signal[:, chosen].T) / unit
    reach = np.nanmax(np.fmax.reduce(signal) - np.fmin.reduce(signal)) / unit / labels.max(0).min()
    teach = partial(
        learn, fitter, sample, most_sweeps=solver.max_iterations, seed=solver.seed, progress=progress
    )
    lesson = plain = teach([], first_lesson(fitter, sample, float(reach)))

    n_voxels = signal.shape[1]
    posterior = (np.empty((fitter.n_cells, n_voxels), np.float32) for _ in range(3))
    maps = Maps(unit, *posterior, *np.empty((2, *signal.shape)), *np.empty((2, n_voxels)))
    _fill(maps, fitter, signal, lesson, None, progress)
    for _ in range(_MOST_REFINEMENTS):
        if min(1 - lesson.shortfall, maps.expected_r2()) > _GOOD_ENOUGH:
            break
        surroundings = Surroundings(maps.weights, maps.probability, shape)
        refined = teach(surroundings.features(chosen), plain)
        if refined.shortfall >= 0.95 * lesson.shortfall:
            break
        lesson = refined
        _fill(maps, fitter, signal, lesson, surroundings, progress)
        del surroundings
    return maps, lesson


def _unit(signal: Floats) -> float:
    """About the size of a weight: the typical departure of a voxel, with the large ones counting most."""
    departures = np.abs(signal - np.nanmedian(signal, axis=0))
    sizes = np.sort(departures[np.isfinite(departures)])
    return float(sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)])


def _fill(
    maps: Maps,
    fitter: Fitter,
    signal: Floats,
    lesson: Lesson,
    around: Surroundings | None,
    progress: Progress,
) -> None:
    imaging, n_voxels = lesson.imaging, signal.shape[1]
    for block in blocks(slice(0, n_voxels), max(SAMPLE_WEIGHTS // max(fitter.n_cells, fitter.n_trials), 16)):
        progress("Voxel", block.start, n_voxels)
        values = np.ascontiguousarray(signal[:, block].T) / maps.unit
        prior = lesson.prior(around.features(block) if around else [], len(values) * fitter.n_cells)
        fit = fitter.fit(values, imaging, prior)
        belief = prior.posterior(fit.evidence)
        for whole, part in (
            (maps.weights, belief.mean),
            (maps.variance, belief.variance),
            (maps.probability, belief.probability),
        ):
            whole[:, block] = part.reshape(len(values), -1).T
        noise = imaging.variance(fit.level, fit.background)
        spread = np.sqrt(noise * np.maximum(1 - fit.leverage, 0.01))
        maps.predicted[:, block] = maps.unit * imaging.recorded(fit.level).T
        maps.misfit[:, block] = ((imaging.corrected(values) - fit.level) / spread).T
        maps.background[block], maps.noise_variance[block] = fit.background[:, 0], noise.mean(1)
