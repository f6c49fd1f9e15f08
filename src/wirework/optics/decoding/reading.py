"""Measure every punctum's light in every channel of a stack, block by block."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.formats.stacks.stack import Stack
from wirework.memory import require_memory
from wirework.optics.blocks import Block, Image, Piece, cut
from wirework.optics.decoding import fit, papers
from wirework.optics.decoding.background import flattened
from wirework.optics.decoding.calls import call_markers, faintest_fitted
from wirework.optics.decoding.gains import Gains, channel_gains
from wirework.optics.decoding.mixture import Shapes
from wirework.optics.detection.spots import Spots
from wirework.optics.detection.thresholds import DIMMEST_PUNCTUM
from wirework.optics.instruments import FWHM_PER_SIGMA
from wirework.parallel import Workers
from wirework.progress import Progress

Method = Literal["fit", "isolated", "thresholds"]

_MARGIN_SIGMAS = 8
_BYTES_PER_VALUE = 20
_SAMPLE_SIGMAS = 80  # the side of the block that shapes are learned from, which holds a hundred or so puncta


@dataclass(frozen=True)
class Recipe:
    method: Method
    channels: Sequence[int]
    threshold: float | None
    least_voxels: int
    bleed_through: float
    block_values: float


@dataclass(frozen=True)
class Measured:
    centres_um: Floats
    light: Floats
    """Puncta × channels, in the image's units."""
    carried: Mask
    gains: Gains
    blur_um: Floats | None = None
    """The point spread that the fit learned, as widths along the image's axes."""


@dataclass(frozen=True)
class _Task:
    recipe: Recipe
    piece: Piece
    block: Block
    peaks: Floats
    thresholds: Floats
    voxel_um: Floats
    """Along the axes that the image has."""
    shapes: Shapes
    seeds: Floats

    @property
    def sigma(self) -> Floats:
        return np.pad(np.sqrt(self.shapes.spread.diagonal()) / self.voxel_um, (3 - len(self.voxel_um), 0))

    def image(self) -> Image:
        """Channels last, with no background or bleed-through, and a typical peak of 1."""
        stored = self.piece.read(self.recipe.channels)
        for channel in stored:
            flattened(channel, self.sigma)
        beside = np.eye(len(stored), k=1) + np.eye(len(stored), k=-1)
        unmixing = np.linalg.inv(np.eye(len(stored)) + self.recipe.bleed_through * beside) / self.peaks
        return (stored.reshape(len(stored), -1).T @ unmixing.astype(np.float32)).reshape(
            *stored.shape[1:], -1
        )

    def seeds_um(self) -> Floats:
        return (self.seeds - self.block.low)[:, -len(self.voxel_um) :] * self.voxel_um


def measure(
    stack: Stack, spots: Sequence[Spots], recipe: Recipe, workers: Workers, progress: Progress
) -> Measured:
    """`spots` are those of the recipe's channels. They give the scale, the size, and where to start."""
    if not any(len(each.kept) for each in spots):
        none, zeros = np.empty((0, len(spots))), np.zeros(len(spots))
        return Measured(np.empty((0, 3)), none, none > 0, Gains(zeros, zeros, zeros == 0))
    voxel, axes = np.array(stack.voxel_size_um), slice(0 if stack.shape[0] > 1 else 1, 3)
    sample = _sample(stack, [each for each in spots if len(each.kept)])
    gains = channel_gains(stack, recipe.channels, spots, sample)
    sigma_um = _sigma_um([each for each, weak in zip(spots, gains.weak, strict=True) if not weak])
    usual = DIMMEST_PUNCTUM if recipe.method == "fit" else papers.THRESHOLD
    thresholds = (
        np.full(len(spots), recipe.threshold) if recipe.threshold else np.maximum(usual, gains.floors)
    )
    seeds, shapes = (
        _seeds(spots, gains.peaks, thresholds),
        fit.first_guess(sigma_um[axes], voxel[axes], thresholds),
    )

    def task(block: Block) -> _Task:
        size = len(spots) * np.prod(block.high - block.low, dtype=float)
        require_memory(_BYTES_PER_VALUE * size, f"A block of {stack.name}", "Lower --block-size.")
        piece, seen = Piece.of(stack, block), seeds[block.sees(seeds)]
        return _Task(recipe, piece, block, gains.peaks, thresholds, voxel[axes], shapes, seen)

    if recipe.method == "fit":
        progress("Learning the puncta's shape", 0, None)
        pilot = task(sample)
        shapes, noise = fit.learn(pilot.image(), voxel[axes], pilot.seeds_um(), shapes)
        shapes = replace(shapes, faintest=faintest_fitted(shapes.level, noise, recipe.threshold))
    margin = np.ceil(_MARGIN_SIGMAS * np.maximum(sigma_um / voxel, 1)).astype(np.intp)
    tasks = [
        task(block)
        for block in cut(stack.shape, margin, max(recipe.block_values / len(spots), margin.prod()))
    ]
    voxels, light = map(
        np.concatenate, zip(*workers.map(_read, tasks, progress, "Decoding block"), strict=True)
    )
    order = np.lexsort(voxels.round(2).T[::-1])
    centres, light = voxels[order] * voxel, light[order]
    if recipe.method != "fit":
        return Measured(centres, light * gains.peaks, light > thresholds, gains)
    carried = call_markers(light, noise, gains.weak, recipe.threshold)
    return Measured(centres, light * gains.peaks, carried, gains, FWHM_PER_SIGMA * np.sqrt(shapes.blur))


def _sigma_um(spots: Sequence[Spots]) -> Floats:
    return np.asarray(np.median([each.diameter_um for each in spots], axis=0) / FWHM_PER_SIGMA)


def _seeds(spots: Sequence[Spots], peaks: Floats, thresholds: Floats) -> Floats:
    """The voxels of every channel's peaks, brightest first."""
    voxels, heights = [], []
    for each, typical, threshold in zip(spots, peaks, thresholds, strict=True):
        kept = each.peaks.take(each.peaks.heights > threshold * typical)
        voxels.append(kept.voxels)
        heights.append(kept.heights / typical)
    return np.concatenate(voxels)[np.argsort(-np.concatenate(heights), kind="stable")]


def _sample(stack: Stack, spots: Sequence[Spots]) -> Block:
    """A block around the spot nearest to their middle. In a thin stack it is wider."""
    size, voxels = np.array(stack.shape), np.concatenate([each.kept.voxels for each in spots])
    sides = _SAMPLE_SIGMAS * np.maximum(_sigma_um(spots) / stack.voxel_size_um, 1)
    sides[1:] *= np.sqrt(sides[0] / size[0]).clip(1, 4)
    sides = np.minimum(sides, size).astype(np.intp)
    middle = voxels[np.linalg.norm(voxels - np.median(voxels, axis=0), axis=1).argmin()]
    low = np.clip(middle - sides / 2, 0, size - sides).astype(np.intp)
    return Block(low, low + sides, low, low + sides)


def _read(task: _Task) -> tuple[Floats, Floats]:
    """The voxels and light of the puncta that the block answers for."""
    recipe, image = task.recipe, task.image()
    if recipe.method == "isolated":
        voxels, light = papers.isolated_puncta(image, task.sigma, task.thresholds)
    elif recipe.method == "thresholds":
        voxels, light = papers.pattern_regions(image, task.sigma, task.thresholds, recipe.least_voxels)
    else:
        puncta = fit.fit_puncta(image, task.voxel_um, task.seeds_um(), task.shapes)
        voxels, light = (
            np.pad(puncta.centres / task.voxel_um, [(0, 0), (3 - len(task.voxel_um), 0)]),
            puncta.light,
        )
    voxels = np.clip(voxels + task.block.low, task.block.low, task.block.high - 1)
    owned = task.block.owns(voxels)
    return voxels[owned], light[owned]
