"""The spots of each channel of a whole stack, block by block. Puncta and nuclei are both spots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Stack
from wirework.memory import require_memory
from wirework.optics.blocks import Block, Piece, cut, samples
from wirework.optics.detection.peaks import Peaks, margin_for, peaks_in
from wirework.optics.detection.thresholds import Levels, choose_levels
from wirework.optics.instruments import FWHM_PER_SIGMA
from wirework.parallel import Workers
from wirework.pooled.arrays import Floats, Indices
from wirework.progress import Progress, silent

BLOCK_VOXELS = 8e6
SDS_ALONE = 5.0
"""White noise has about one peak this high in a million voxels."""

_BYTES_PER_VOXEL = 24
_LEAST_PIXELS = 8
_USUAL_DIAMETER_UM = np.array([0.5, 0.3, 0.3])
_DIAMETERS_UM = np.array([[0.15, 0.15, 0.15], [3.0, 1.0, 1.0]])  # the least and most that are learned
_FILTER_SHARE = 0.8  # of a punctum's width: it loses little of the signal, and parts close neighbours
_LEAST_SIGMA, _MOST_SIGMA = np.array([0.5, 0.8, 0.8]), 40.0
_SAMPLE_VOXELS, _ENOUGH, _TOO_FEW = 5e5, 40, 5


@dataclass(frozen=True)
class Spots:
    """Every peak of one channel that is clear of the noise, and the height from which they count."""

    peaks: Peaks
    levels: Levels
    diameter_um: Floats
    """Of the spots that the filter was matched to, along z, y and x."""

    @property
    def kept(self) -> Peaks:
        return self.peaks.take(self.peaks.heights > self.levels.threshold)


@dataclass(frozen=True)
class _Task:
    piece: Piece
    block: Block
    channels: Sequence[int]
    sigmas: Sequence[Floats]
    sds: float


def find_spots(
    stack: Stack,
    channels: Sequence[int],
    workers: Workers,
    *,
    sds: float = SDS_ALONE,
    diameter_um: Floats | None = None,
    block_voxels: float = BLOCK_VOXELS,
    progress: Progress = silent,
) -> list[Spots]:
    """For each of `channels`, counted from 0. Without `diameter_um` (z, y, x), each channel gives its own."""
    if min(stack.shape[1:]) < _LEAST_PIXELS:
        raise WireworkError(
            f"{stack.name} is only {stack.shape[1]} × {stack.shape[2]} pixels, and {_LEAST_PIXELS} each way "
            "are needed. If those are not its y and x, give --axes."
        )
    progress("Measuring the puncta", 0, None)
    diameters = [_measure(stack, channel) if diameter_um is None else diameter_um for channel in channels]
    sigmas = [sigma_for(stack, diameter) for diameter in diameters]
    blocks = cut(stack.shape, np.max([margin_for(sigma) for sigma in sigmas], axis=0), block_voxels)
    largest = max(np.prod(block.high - block.low, dtype=float) for block in blocks)
    require_memory(
        _BYTES_PER_VOXEL * largest, f"A block of {stack.name}", "Lower --block-size, or bin the image."
    )
    tasks = [_Task(Piece.of(stack, block), block, channels, sigmas, sds) for block in blocks]
    found = []
    by_channel = zip(*workers.map(_search, tasks, progress, "Searching block"), strict=True)
    for parts, diameter in zip(by_channel, diameters, strict=True):
        peaks = _one_per_plateau(Peaks.joined([part[0] for part in parts]), diameter / stack.voxel_size_um)
        pits = np.concatenate([part[1] for part in parts])
        levels = choose_levels(peaks.heights, pits, volume_of(stack, np.array(stack.shape)))
        found.append(Spots(peaks, levels, diameter))
    return found


def sigma_for(stack: Stack, diameter_um: Floats) -> Floats:
    sigma = np.maximum(_FILTER_SHARE * diameter_um / FWHM_PER_SIGMA / stack.voxel_size_um, _LEAST_SIGMA)
    sigma[0] *= stack.shape[0] > 1
    if sigma.max() > _MOST_SIGMA:
        raise WireworkError(
            f"{stack.name} has voxels of {' × '.join(f'{size:g}' for size in stack.voxel_size_um)} µm, "
            f"too fine for spots {diameter_um[-1]:g} µm across. Check --pixel-size and --z-step, or bin it."
        )
    return np.asarray(sigma)


def _search(task: _Task) -> list[tuple[Peaks, Floats]]:
    return [
        peaks_in(task.piece.read([channel])[0], task.block, sigma, task.sds)
        for channel, sigma in zip(task.channels, task.sigmas, strict=True)
    ]


def volume_of(stack: Stack, shape: Indices) -> float:
    """Even one plane shows the puncta of a slab as thick as they are."""
    depth, height, width = shape * stack.voxel_size_um
    return float(max(depth * (stack.shape[0] > 1), _USUAL_DIAMETER_UM[0]) * height * width)


def _measure(stack: Stack, channel: int) -> Floats:
    """The median size of the brighter puncta in a few samples of the stack."""
    diameter = _USUAL_DIAMETER_UM
    for _ in range(2):
        sigma, parts, pits, volume = sigma_for(stack, diameter), [], [], 0.0
        for block in samples(stack.shape, margin_for(sigma), _SAMPLE_VOXELS):
            peaks, depths = peaks_in(Piece.of(stack, block).read([channel])[0], block, sigma, SDS_ALONE)
            parts.append(peaks)
            pits.append(depths)
            peaks = Peaks.joined(parts)
            volume += volume_of(stack, block.stop - block.start)
            levels = choose_levels(peaks.heights, np.concatenate(pits), volume)
            widths = peaks.widths[peaks.heights > max(levels.threshold, levels.typical / 3)]
            if len(widths) >= _ENOUGH:
                break
        known = [along[np.isfinite(along)] for along in (widths * stack.voxel_size_um).T]
        if min(map(len, known[1:])) < _TOO_FEW:
            break
        lateral = np.median(np.concatenate(known[1:]))
        axial = max(np.median(known[0]) if len(known[0]) >= _TOO_FEW else diameter[0], lateral)
        # Rounding keeps the last bit of a sum from changing the filter.
        before, diameter = diameter, np.clip([axial, lateral, lateral], *_DIAMETERS_UM).round(3)
        if np.allclose(diameter[sigma > 0], before[sigma > 0], rtol=0.25):
            break
    return np.asarray(diameter)


def _one_per_plateau(peaks: Peaks, diameter: Floats) -> Peaks:
    """A saturated punctum has a flat top, and the filter peaks around its rim."""
    flat = np.flatnonzero(peaks.saturated)
    if len(flat) < 2:
        return peaks
    places = peaks.voxels[flat] / diameter
    pairs = KDTree(places).query_pairs(1.5, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(flat), len(flat)))
    group = connected_components(links, directed=False)[1]
    first = flat[np.unique(group, return_index=True)[1]]
    voxels, kept = peaks.voxels.copy(), ~peaks.saturated
    voxels[first] = np.column_stack(
        [np.bincount(group, along) / np.bincount(group) for along in peaks.voxels[flat].T]
    )
    kept[first] = True
    return replace(peaks, voxels=voxels).take(kept)
