"""The spots of each channel of a whole stack, block by block. Puncta and nuclei are both spots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from wirework.arrays import Floats, Indices
from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Stack
from wirework.memory import require_memory
from wirework.optics.blocks import Block, Piece, cut, samples
from wirework.optics.detection.peaks import Peaks, margin_for, peaks_in
from wirework.optics.detection.thresholds import DIMMEST_PUNCTUM, Levels, choose_levels
from wirework.optics.instruments import FWHM_PER_SIGMA
from wirework.parallel import Workers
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
_SAMPLE_VOXELS, _ENOUGH, _TOO_FEW = 1.5e5, 40, 5
_PASSED_OVER = 0.5


@dataclass(frozen=True)
class Spots:
    """The peaks of one channel, and the height from which they count."""

    peaks: Peaks
    heights: Floats
    """Of every peak that was looked at, even those too dim to have been kept."""
    levels: Levels
    diameter_um: Floats
    """Of the spots that the filter was matched to, along z, y and x."""

    @property
    def kept(self) -> Peaks:
        bright = self.peaks.heights > self.levels.threshold
        return self.peaks if bright.all() else self.peaks.take(bright)


@dataclass(frozen=True)
class _Task:
    piece: Piece
    block: Block
    wanted: Sequence[tuple[int, Floats, float]]
    """Each channel, its filter's sigma, and the least height to look at."""
    sds: float


def find_spots(
    stack: Stack,
    channels: Sequence[int],
    workers: Workers,
    *,
    sds: float = SDS_ALONE,
    diameter_um: Floats | None = None,
    thresholds: Sequence[float | None] = (),
    keep_from: float | None = None,
    block_voxels: float = BLOCK_VOXELS,
    progress: Progress = silent,
) -> list[Spots]:
    """For each of `channels`, counted from 0. Without `diameter_um` (z, y, x), each channel gives its own.

    Peaks below a threshold are dropped, but for those above `keep_from` times the typical height.
    """
    if min(stack.shape[1:]) < _LEAST_PIXELS:
        raise WireworkError(
            f"{stack.name} is only {stack.shape[1]} × {stack.shape[2]} pixels, and {_LEAST_PIXELS} each way "
            "are needed. If those are not its y and x, give --axes."
        )
    progress("Measuring the puncta", 0, None)
    given = list(thresholds or [None] * len(channels))
    surveys = [_survey(stack, channel) if diameter_um is None else (diameter_um, 0.0) for channel in channels]
    sigmas = [sigma_for(stack, diameter) for diameter, _ in surveys]
    blocks = cut(stack.shape, np.max([margin_for(sigma) for sigma in sigmas], axis=0), block_voxels)
    largest = max(np.prod(block.high - block.low, dtype=float) for block in blocks)
    require_memory(
        _BYTES_PER_VOXEL * largest, f"A block of {stack.name}", "Lower --block-size, or bin the image."
    )

    def search(places: Sequence[int], floors: Sequence[float]) -> Iterator[Spots]:
        wanted = [
            (channels[place], sigmas[place], floor) for place, floor in zip(places, floors, strict=True)
        ]
        tasks = [_Task(Piece.of(stack, block), block, wanted, sds) for block in blocks]
        results = workers.map(_search, tasks, progress, "Searching block")
        for place in places:
            yield _collect(
                stack, [result.pop(0) for result in results], surveys[place][0], given[place], keep_from
            )

    # Specks far below the samples' threshold are most of the work, and are passed over. If the
    # threshold of the whole stack turns out near them, that channel is searched again in full.
    lowered = min(keep_from / DIMMEST_PUNCTUM, 1) if keep_from else 1
    floors = [
        _PASSED_OVER * lowered * min(level, math.inf if mine is None else mine)
        for (_, level), mine in zip(surveys, given, strict=True)
    ]
    found = list(search(range(len(channels)), floors))
    for place, floor in enumerate(floors):
        if found[place].levels.threshold < 1.25 * floor:
            (found[place],) = search([place], [0.0])
    return found


def _collect(
    stack: Stack,
    results: list[tuple[Peaks, Floats]],
    diameter_um: Floats,
    threshold: float | None,
    keep_from: float | None,
) -> Spots:
    heights = np.concatenate([peaks.heights for peaks, _ in results])
    levels = choose_levels(
        heights, np.concatenate([pits for _, pits in results]), volume_of(stack, np.array(stack.shape))
    )
    if threshold is not None:
        levels = replace(levels, threshold=threshold, reason="you")
    least = levels.threshold if keep_from is None else min(levels.threshold, keep_from * levels.typical)
    kept = Peaks.joined([peaks.take(peaks.heights > least) for peaks, _ in results]).in_order()
    return Spots(_one_per_plateau(kept, diameter_um / stack.voxel_size_um), heights, levels, diameter_um)


def sigma_for(stack: Stack, diameter_um: Floats) -> Floats:
    sigma = np.maximum(_FILTER_SHARE * diameter_um / FWHM_PER_SIGMA / stack.voxel_size_um, _LEAST_SIGMA)
    sigma[0] *= stack.shape[0] > 1
    if sigma.max() > _MOST_SIGMA:
        raise WireworkError(
            f"{stack.name} has voxels of {' × '.join(f'{size:g}' for size in stack.voxel_size_um)} µm, "
            f"too fine for spots {diameter_um[-1]:g} µm across. "
            "Check --pixel-size-um and --z-step-um, or bin it."
        )
    return np.asarray(sigma)


def _search(task: _Task) -> list[tuple[Peaks, Floats]]:
    return [
        peaks_in(task.piece.read([channel])[0], task.block, sigma, task.sds, floor)
        for channel, sigma, floor in task.wanted
    ]


def volume_of(stack: Stack, shape: Indices) -> float:
    """Even one plane shows the puncta of a slab as thick as they are."""
    depth, height, width = shape * stack.voxel_size_um
    return float(max(depth * (stack.shape[0] > 1), _USUAL_DIAMETER_UM[0]) * height * width)


def _survey(stack: Stack, channel: int) -> tuple[Floats, float]:
    """From a few samples: the brighter puncta's median size, and the threshold if there is stray label."""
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
    return diameter, levels.threshold if levels.reason == "stray label" else 0.0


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
