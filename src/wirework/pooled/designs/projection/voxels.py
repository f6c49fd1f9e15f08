"""Fit a batch of voxels. Arrays have a row per voxel, and are in units of a typical weight."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from wirework.arrays import Floats, Mask
from wirework.pooled.designs.projection.imaging import SPECK, Imaging
from wirework.pooled.designs.projection.search import search
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.problem import Evidence
from wirework.threads import in_parts

_MOST_SHARE = 0.75  # of the trials: with more cells held than this, any signal could be fitted
_ROUNDS_FOR_SPECKS = 5
_MOST_HELD = 200
_FLOPS_PER_WEIGHT = 1000


@dataclass(frozen=True)
class VoxelFit:
    present: Mask
    evidence: Evidence
    level: Floats
    """The fitted signal, before each trial's gain and offset."""
    background: Floats
    """A column."""
    leverage: Floats
    surprise: Floats
    """Each value's squared residual, in noise variances."""

    def arrays(self) -> tuple[Any, ...]:
        value, precision = (
            a.reshape(self.present.shape) for a in (self.evidence.value, self.evidence.precision)
        )
        return self.present, value, precision, self.level, self.background, self.leverage, self.surprise


def replicated(labels: Floats) -> bool:
    """Whether any cell is labelled twice. If not, nothing shows how noise grows with brightness."""
    return bool(np.count_nonzero(labels) > labels.shape[1])


class Fitter:
    def __init__(self, labels: Floats) -> None:
        self.labels = labels
        self.n_trials, self.n_cells = labels.shape
        full = np.column_stack([labels, np.ones(len(labels))])
        self._by_cell, self._by_trial = (
            (links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data)
            for links in (sparse.csc_array(full), sparse.csr_array(full))
        )
        enough = self.n_cells < self.n_trials or not replicated(labels)
        self._most = min(self.n_cells if enough else max(int(_MOST_SHARE * self.n_trials), 1), _MOST_HELD)

    def fit(self, signal: Floats, imaging: Imaging, prior: Prior) -> VoxelFit:
        """From nothing. Noise grows with the level, which is first taken as measured and then as fitted."""
        fit = self.refit(signal, imaging, prior, self.refit(signal, imaging, prior, None))
        log_odds = prior.log_odds.reshape(fit.present.shape)
        for _ in range(_ROUNDS_FOR_SPECKS):
            rows = np.flatnonzero(fit.surprise.max(1) > SPECK)
            if not len(rows):
                break
            present, value, precision, *rest = (whole[rows] for whole in fit.arrays())
            last = VoxelFit(present, Evidence(value, precision), *rest)
            again = self.refit(signal[rows], imaging, replace(prior, log_odds=log_odds[rows]), last)
            for whole, part in zip(fit.arrays(), again.arrays(), strict=True):
                whole[rows] = part
        return fit

    def refit(self, signal: Floats, imaging: Imaging, prior: Prior, last: VoxelFit | None) -> VoxelFit:
        corrected, measured = imaging.corrected(signal), np.isfinite(signal)
        lowest = np.nan_to_num(np.fmin.reduce(corrected, axis=1, keepdims=True))
        corrected = np.where(measured, corrected, lowest)
        variance = imaging.variance(*((last.level, last.background) if last else (corrected, lowest)))
        if last:  # a value far off its fit counts for less the further off it is
            variance = np.maximum(variance, (corrected - last.level) ** 2 / SPECK)
        shape = len(signal), self.n_cells
        present = last.present.copy() if last else np.zeros(shape, bool)
        evidence, fit = np.empty((2, *shape), np.float32), np.empty((2, *signal.shape))
        background = np.empty(len(signal))
        values, trust = np.ascontiguousarray(corrected - lowest), np.ascontiguousarray(measured / variance)
        log_odds = prior.log_odds.reshape(shape)
        given = self._by_cell, self._by_trial, values, trust, log_odds, prior.slab.components

        def fill(part: slice) -> None:
            search(*given, self._most, present, evidence, fit, background, part.start, part.stop)

        in_parts(fill, len(signal), present.size * _FLOPS_PER_WEIGHT)
        value, precision = evidence.reshape(2, -1)
        # The slab's Gaussians reach below zero, and would claim a value that is clearly negative.
        value = np.maximum(value, -3 / np.sqrt(precision + np.float32(1e-20)))
        level, ground = fit[0] + lowest, background[:, None] + lowest
        surprise = measured * (corrected - level) ** 2 / imaging.variance(level, ground)
        return VoxelFit(present, Evidence(value, precision), level, ground, fit[1], surprise)
