"""Puncta as Gaussians whose place and shape all channels share, fitted by expectation-maximisation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wirework.arrays import Floats, Indices, Mask
from wirework.optics.blocks import Image
from wirework.optics.decoding import loops
from wirework.optics.detection.smoothing import smooth

_PEDESTAL = 0.1  # of a typical peak: below it, light is weighed as background is
_CELL_SIGMAS = 20  # the background is level over cells this many puncta's sigmas wide
_STRIDE = 1.4
"""Of the plain step, which is slow where puncta overlap. Below 2 it still converges."""
_LEAST_LIGHT = 1e-3  # of a punctum's brightest channel, so that a channel can come back
_LARGEST_AREA = (
    4.0  # in typical ones; with no limit, a bright punctum could swallow one neighbour after another
)
_LEAST_VARIANCE = 0.25  # in voxels; a narrower Gaussian falls between them


@dataclass(frozen=True)
class Puncta:
    """Lengths are in µm, along the axes that the image has."""

    centres: Floats
    spreads: Floats
    """Covariance matrices."""
    light: Floats
    """Puncta × channels: the summed brightness."""

    def __len__(self) -> int:
        return len(self.centres)

    def take(self, chosen: Mask | Indices) -> Self:
        return type(self)(self.centres[chosen], self.spreads[chosen], self.light[chosen])

    def plus(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def levels(self) -> Floats:
        """The light in each punctum's bright channels."""
        return np.asarray((self.light**2).sum(axis=1) / self.light.sum(axis=1))


@dataclass(frozen=True)
class Shapes:
    """What puncta are like: a point spread, widened by a flat synapse that faces any way."""

    blur: Floats
    """The point spread's variance along each axis."""
    extent: float
    """The variance that a typical synapse adds along each."""
    level: float
    """Its light in one channel."""
    faintest: Floats
    """By channel. A punctum with less light than this in all of them is a speck of background."""

    @property
    def spread(self) -> Floats:
        return np.diag(self.blur + self.extent)

    def extents(self, puncta: Puncta) -> Floats:
        """The variance that each synapse should add, if its area goes with its light."""
        return np.asarray(self.extent * np.minimum(puncta.levels / self.level, _LARGEST_AREA))

    def plausible(self, puncta: Puncta) -> Puncta:
        """No punctum sharper than the blur, or far wider than its light accounts for."""
        values, vectors = np.linalg.eigh(puncta.spreads - np.diag(self.blur))
        widest = 3 * self.extents(puncta) + 0.1 * self.blur.min()
        values = np.clip(values, 0, widest[:, None])
        return replace(
            puncta, spreads=np.diag(self.blur) + (vectors * values[:, None]) @ vectors.swapaxes(1, 2)
        )


class Mixture:
    """One block, channels last, scaled so that a typical punctum peaks at 1 in every channel."""

    def __init__(self, image: Image, voxel_um: Floats, shapes: Shapes) -> None:
        self.image, self.model = image, np.zeros_like(image)
        self._axes = slice(3 - len(voxel_um), 3)
        self._voxel = voxel_um
        self._sigma = np.zeros(3)
        self._sigma[self._axes] = np.sqrt(shapes.spread.diagonal()) / voxel_um
        parts = np.maximum(image.shape[:3] // np.maximum(_CELL_SIGMAS * self._sigma, 1), 1)
        self._cell = np.ceil(image.shape[:3] / parts).astype(np.int64)
        grid = -(-np.array(image.shape[:3]) // self._cell)
        steps = np.maximum(2 * self._sigma, 1).astype(int)
        self._sample = tuple(slice(None, None, step) for step in steps)
        places = np.ix_(
            *(
                np.arange(0, n, step) // cell
                for n, step, cell in zip(image.shape, steps, self._cell, strict=False)
            )
        )
        self._cells = np.ravel_multi_index(np.broadcast_arrays(*places), grid).ravel()
        sample = self._sampled(image)
        low, middle = np.percentile(sample, [16, 50], axis=0)
        self._pedestal = np.maximum(_PEDESTAL, 2 * (middle - low)).astype(np.float32)
        self._background = np.broadcast_to(middle.astype(np.float32), (*grid, len(middle))).copy()
        self._painted: tuple[Floats, Floats, Floats, Image] | None = None

    def improve(self, puncta: Puncta, shapes: Shapes, rounds: int) -> Puncta:
        for done in range(rounds):
            self._paint(puncta)
            if done % 5 == 4:
                self._level_background()
            puncta = shapes.plausible(self._step(puncta))
        return puncta

    def _paint(self, puncta: Puncta) -> None:
        if self._painted is not None:
            loops.paint(self.model, *self._painted, 0)
        centres, spreads = np.zeros((len(puncta), 3)), np.tile(np.eye(3) / (2 * math.pi), (len(puncta), 1, 1))
        centres[:, self._axes] = puncta.centres / self._voxel
        spreads[:, self._axes, self._axes] = puncta.spreads / np.outer(self._voxel, self._voxel)
        self._volumes = np.sqrt(np.linalg.det(2 * math.pi * spreads))
        reaches = loops.SIGMAS * np.sqrt(spreads.diagonal(axis1=1, axis2=2))
        peaks = (puncta.light / self._volumes[:, None]).astype(np.float32, order="C")
        self._painted = centres, np.linalg.inv(spreads), np.ascontiguousarray(reaches), peaks
        loops.paint(self.model, *self._painted, 1)

    def left_over(self, puncta: Puncta) -> Iterator[Image]:
        """For each channel, the light of the further punctum that would best fit at each voxel."""
        self._paint(puncta)
        cells = np.ix_(*(np.arange(n) // cell for n, cell in zip(self.image.shape, self._cell, strict=False)))
        volume = math.prod(math.sqrt(4 * math.pi) * sigma for sigma in self._sigma if sigma)
        for channel in range(self.image.shape[3]):
            residual = (
                self.image[..., channel] - self.model[..., channel] - self._background[..., channel][cells]
            )
            yield smooth(residual, self._sigma) * np.float32(volume)

    def _step(self, puncta: Puncta) -> Puncta:
        """Voxels outside the image count as just what the model says, so a cut punctum is not pulled in."""
        assert self._painted is not None
        excess, sums = np.zeros(puncta.light.shape, np.float32), np.zeros((len(puncta), 4, 4))
        surroundings = self._background, self._cell, self._pedestal
        loops.share_out(self.image, self.model, *surroundings, *self._painted, excess, sums)
        sums = _STRIDE * (sums + np.tril(sums, -1).swapaxes(1, 2))
        light = puncta.light * np.clip(1 + _STRIDE * excess / self._volumes[:, None], 0.3, 3)
        before = puncta.light.sum(axis=1)
        gain, total = sums[:, 3, 3], np.maximum(before + sums[:, 3, 3], before / 2)
        sigma = np.sqrt(puncta.spreads.diagonal(axis1=1, axis2=2))
        shift = np.clip(sums[:, 3, self._axes] * self._voxel / total[:, None], -sigma / 2, sigma / 2)
        second = sums[:, self._axes, self._axes] * np.outer(self._voxel, self._voxel)
        change = (second - gain[:, None, None] * puncta.spreads) / total[:, None, None]
        floor = _LEAST_LIGHT * np.maximum(light.max(axis=1, keepdims=True, initial=0), _LEAST_LIGHT)
        return Puncta(puncta.centres + shift, puncta.spreads + change, np.maximum(light, floor))

    def _level_background(self) -> None:
        model = self._sampled(self.model)
        levels = self._background.reshape(-1, model.shape[1])
        weights = 1 / (model + self._pedestal) ** 2
        left = (self._sampled(self.image) - model - levels[self._cells]) * weights
        for level, gained, weight in zip(levels.T, left.T, weights.T, strict=True):
            level += np.bincount(self._cells, gained, len(level)) / (
                np.bincount(self._cells, weight, len(level)) + 1e-9
            )

    def _sampled(self, image: Image) -> Image:
        return image[self._sample].reshape(-1, image.shape[3])


def least_blur(voxel_um: Floats) -> Floats:
    return _LEAST_VARIANCE * voxel_um**2
