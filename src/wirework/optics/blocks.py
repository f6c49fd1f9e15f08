"""A stack cut into blocks, each read with a margin so that the cuts leave no trace."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wirework.arrays import Floats, Indices, Mask
from wirework.formats.stacks.stack import Box, InMemory, Stack, Voxels

Image = NDArray[np.float32]

_SAMPLES = 6
_GOLDEN_STEPS = np.array([0.8191725, 0.6710436, 0.5497005])  # of the most even sequence in three dimensions


@dataclass(frozen=True)
class Block:
    """It answers for the voxels from `start` to `stop`, and sees those from `low` to `high`."""

    start: Indices
    stop: Indices
    low: Indices
    high: Indices

    @property
    def box(self) -> Box:
        z, y, x = (slice(int(low), int(high)) for low, high in zip(self.low, self.high, strict=True))
        return z, y, x

    def owns(self, voxels: Floats) -> Mask:
        return np.asarray(((voxels >= self.start - 0.5) & (voxels < self.stop - 0.5)).all(axis=1))

    def sees(self, voxels: Floats) -> Mask:
        return np.asarray(((voxels >= self.low - 0.5) & (voxels < self.high - 0.5)).all(axis=1))


@dataclass(frozen=True)
class Piece:
    """A block's voxels, small enough to send to another process: a view, or a place in a file."""

    voxels: Voxels
    box: Box

    @staticmethod
    def of(stack: Stack, block: Block) -> "Piece":
        if not isinstance(stack.voxels, InMemory):
            return Piece(stack.voxels, block.box)
        view = stack.voxels.values[(slice(None), *block.box)]
        return Piece(
            InMemory(view), (slice(0, view.shape[1]), slice(0, view.shape[2]), slice(0, view.shape[3]))
        )

    def read(self, channels: Sequence[int]) -> Image:
        """Channels × z × y × x. What is not a number is 0, like the padding of a registered image."""
        stored = self.voxels.read(channels, self.box)
        image = np.ascontiguousarray(stored, np.float32)
        if stored.dtype.kind == "f":
            image[~np.isfinite(image)] = 0
        return image


def cut(shape: Sequence[int], margin: Sequence[int] | Indices, most_voxels: float) -> list[Block]:
    """Blocks of about `most_voxels` at most, not counting their margins, shaped to waste the least."""
    size, reach = np.array(shape), np.array(margin)
    edges = [
        np.linspace(0, length, parts + 1).astype(np.intp)
        for length, parts in zip(size, _parts(size, reach, most_voxels), strict=True)
    ]
    blocks = []
    for ends in itertools.product(*map(itertools.pairwise, edges)):
        start, stop = np.array(ends).T
        blocks.append(Block(start, stop, np.maximum(start - reach, 0), np.minimum(stop + reach, size)))
    return blocks


def samples(shape: Sequence[int], margin: Sequence[int] | Indices, most_voxels: float) -> list[Block]:
    """A few blocks, from the middle and then from all over. They depend on nothing but the arguments."""
    size = np.array(shape)
    blocks, parts = cut(shape, margin, most_voxels), _parts(size, np.array(margin), most_voxels)
    places = ((0.5 + np.arange(_SAMPLES)[:, None] * _GOLDEN_STEPS) % 1 * parts).astype(np.intp)
    chosen = range(len(blocks)) if len(blocks) <= _SAMPLES else np.ravel_multi_index(tuple(places.T), parts)
    return [blocks[number] for number in dict.fromkeys(chosen)]


def _parts(size: Indices, margin: Indices, most_voxels: float) -> Indices:
    parts = np.ones(3, np.intp)
    while math.prod(size / parts) > max(most_voxels, 1):
        parts[np.argmax(np.where(parts < size, size / parts / (margin + 1), 0))] += 1
    return parts
