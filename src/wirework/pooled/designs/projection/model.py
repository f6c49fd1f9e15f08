"""A sample of the voxels as evidence for the shared solver, which learns the prior from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.designs.projection.imaging import Imaging
from wirework.pooled.designs.projection.voxels import Fitter, VoxelFit, replicated
from wirework.pooled.estimators.bayes.model import Iterate, Messages, Model
from wirework.pooled.estimators.bayes.prior import Prior


@dataclass(frozen=True)
class _Covariates:
    """Features that stay as they are, so that the prior can be carried over to the other voxels."""

    unknown: Mask
    values: Sequence[Floats]

    def features(self, edge: Floats, strength: Floats) -> Sequence[Floats]:
        return self.values


@dataclass(frozen=True)
class SampleFit(Messages):
    fit: VoxelFit
    imaging: Imaging
    error: float

    @property
    def held_out_error(self) -> float:
        return self.error


class Sample(Model[SampleFit]):
    def __init__(self, fitter: Fitter, signal: Floats, covariates: Sequence[Floats]) -> None:
        self._fitter, self._signal, self._measured = fitter, signal, np.isfinite(signal)
        self.structure = _Covariates(np.ones(len(signal) * fitter.n_cells, bool), covariates)

    def begin(self, imaging: Imaging, prior: Prior) -> Iterate[SampleFit]:
        return Iterate.of(self._messages(self._fitter.fit(self._signal, imaging, prior), imaging, 0.5), prior)

    def sweep(self, current: Iterate[SampleFit], step: float) -> SampleFit:
        last = current.messages
        return self._messages(
            self._fitter.refit(self._signal, last.imaging, current.prior, last.fit), last.imaging, step
        )

    def _messages(self, fit: VoxelFit, imaging: Imaging, step: float) -> SampleFit:
        residual = np.where(self._measured, imaging.corrected(self._signal) - fit.level, 0)
        learned = imaging.learned(
            residual, fit.level, fit.background, fit.leverage, self._measured, 1.6 * step
        )
        held = fit.evidence.value.reshape(fit.present.shape) * fit.present
        learned = learned.absorbing(self._fitter.labels @ np.quantile(held, 0.25, axis=0))
        if (
            fit.present.mean() > 0.5
        ):  # with most cells everywhere, no voxel shows a trial's own gain or offset
            learned = replace(Imaging.first(0, self._fitter.n_trials), terms=learned.terms)
        if not replicated(self._fitter.labels):
            learned = replace(learned, terms=learned.terms * [1, 0, 0, 0])
        left_out = residual / np.maximum(1 - fit.leverage, 0.05)
        error = float(np.mean(left_out**2 + imaging.variance(fit.level, fit.background)))
        return SampleFit(fit.evidence, fit.evidence, fit, learned, error)
