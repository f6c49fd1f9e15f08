"""Learn the prior and the noise on a sample of the voxels, and check them on trials held out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.pooled.designs.projection.imaging import SPECK, Imaging
from wirework.pooled.designs.projection.model import Sample
from wirework.pooled.designs.projection.voxels import Fitter
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Evidence
from wirework.pooled.estimators.bayes.slab import Slab
from wirework.pooled.estimators.bayes.solver import run
from wirework.progress import Progress

SAMPLE_WEIGHTS, LEAST_SAMPLE = 250_000, 500
_LIVELY_SHARE = 0.2  # of the sample, drawn by variance, since most of an image may be empty
_FIRST_NOISE = 0.1  # of the signal's variance
_FIRST_LOG_ODDS = -3.5
_LEAST_ERRORS = 3.0  # the faintest weight looked for, in standard errors
_HELD_OUT = 0.05  # of each voxel's trials


@dataclass(frozen=True)
class Lesson:
    """All that the sample teaches about the other voxels."""

    imaging: Imaging
    slab: Slab
    coefficients: Floats
    """Of the log odds and of the tilt, on a constant and the covariates."""
    held_out_r2: float | None
    """None if no trial can be spared."""
    sweeps: int
    converged: bool

    @property
    def shortfall(self) -> float:
        return 0.0 if self.held_out_r2 is None else 1 - self.held_out_r2

    def prior(self, covariates: Sequence[Floats], n_weights: int) -> Prior:
        log_odds, tilt = self.coefficients @ _table(covariates, n_weights)
        return Prior(self.slab, np.clip(log_odds, -12, 5), tilt)


def sample_of(variances: Floats, n_cells: int, rng: np.random.Generator) -> Indices:
    """Voxels to learn from, given how much each varies; NaN for one with too few values."""
    usable = np.flatnonzero(np.isfinite(variances))
    size = max(SAMPLE_WEIGHTS // n_cells, LEAST_SAMPLE)
    if size >= len(usable):
        return usable
    lively = rng.choice(usable, int(_LIVELY_SHARE * size), p=variances[usable] / variances[usable].sum())
    return np.union1d(lively, rng.choice(usable, size - len(lively), replace=False))


def first_lesson(fitter: Fitter, signal: Floats, largest: float) -> Lesson:
    """A rough fit, which shows where among the weights the slab's ladder should stand."""
    imaging = Imaging.first(_FIRST_NOISE * min(float(np.nanvar(signal, axis=1).mean()), 1.0), fitter.n_trials)
    coefficients = np.array([[_FIRST_LOG_ODDS], [0]], np.float32)
    rough = Lesson(
        imaging, Slab.around(0.5, largest, whole=False, signed=False), coefficients, None, 0, False
    )
    fit = fitter.fit(signal, imaging, rough.prior([], len(signal) * fitter.n_cells))
    found = fit.evidence.value[fit.present.ravel()]
    typical = max(float(np.median(found)), 0.01) if len(found) else 0.5
    return replace(rough, slab=Slab.around(typical / 1.5, largest, whole=False, signed=False))


def learn(
    fitter: Fitter,
    signal: Floats,
    covariates: Sequence[Floats],
    earlier: Lesson,
    *,
    most_sweeps: int | None,
    seed: int,
    progress: Progress,
) -> Lesson:
    """`earlier` is a lesson without covariates."""
    model, n_weights = Sample(fitter, signal, covariates), len(signal) * fitter.n_cells
    outcome = run(model, model.begin(earlier.imaging, earlier.prior([], n_weights)), most_sweeps, progress)
    messages = outcome.iterate.messages
    prior, imaging = _without_faint_rungs(outcome.iterate.prior, messages.evidence), messages.imaging
    table = _table(covariates, n_weights).T.astype(np.float64)
    coefficients = np.linalg.lstsq(table, np.column_stack([prior.log_odds, prior.tilt]), rcond=1e-5)[0].T
    r2 = _held_out_r2(fitter, signal, imaging, prior, np.random.default_rng(seed))
    return Lesson(imaging, prior.slab, coefficients.astype(np.float32), r2, outcome.sweeps, outcome.converged)


def _without_faint_rungs(prior: Prior, evidence: Evidence) -> Prior:
    """Weights lost in the noise would stand in for any skew in it, and make every pair a little likely."""
    slab, error = prior.slab, 1 / np.sqrt(np.median(evidence.precision) + 1e-20)
    kept = slab.centres >= min(_LEAST_ERRORS * error, slab.moment(2) / slab.moment(1) / 2)
    if kept.all():
        return prior
    shorter = replace(
        slab,
        centres=slab.centres[kept],
        variances=slab.variances[kept],
        widths=slab.widths[kept],
        sizes=slab.sizes[kept],
        log_masses=slab.log_masses[kept] - np.logaddexp.reduce(slab.log_masses[kept]),
        first_masses=slab.first_masses[kept] / slab.first_masses[kept].sum(),
    )
    return prior.refitted(evidence, shorter, 8)


def _table(covariates: Sequence[Floats], n_weights: int) -> Floats:
    return np.stack([np.ones(n_weights, np.float32), *covariates])


def _held_out_r2(
    fitter: Fitter, signal: Floats, imaging: Imaging, prior: Prior, rng: np.random.Generator
) -> float | None:
    """The share of the arbors' variance that is predicted in trials kept from the fit.

    Under random labels it is also the share of the weights' variance, and unlike the posterior it
    does not take for granted that the search found the right cells.
    """
    # A cell's only trial cannot be predicted, yet with a trial per cell it settles that cell.
    only = fitter.labels[:, np.count_nonzero(fitter.labels, axis=0) == 1].any(1)
    spare = ~only | (fitter.n_trials < fitter.n_cells)
    chosen = np.arange(fitter.n_trials) < max(_HELD_OUT * fitter.n_trials, 1)
    hidden = rng.permuted(np.broadcast_to(chosen, signal.shape), axis=1) & spare
    if not (judged := hidden & np.isfinite(signal)).any():
        return None
    fit = fitter.fit(np.where(hidden, np.nan, signal), imaging, prior)
    noise = imaging.variance(fit.level, fit.background)[judged]
    # One hot pixel must not outweigh all else.
    most = np.max((fit.level - fit.background) ** 2) + SPECK * noise
    missed, varied = (
        np.sum(np.minimum((imaging.corrected(signal) - guess)[judged] ** 2, most) - noise)
        for guess in (fit.level, fit.level.mean(1, keepdims=True))
    )
    return float(np.clip(1 - missed / varied, 0, 1)) if varied > 0 else 0.0
