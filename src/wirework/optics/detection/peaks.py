"""The peaks of one block: what stands above the noise around it and has the shape of a punctum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from wirework.optics.blocks import Block, Image
from wirework.optics.detection import loops
from wirework.optics.detection.noise import clear_of_noise, filtered
from wirework.optics.detection.smoothing import radius_of
from wirework.optics.instruments import FWHM_PER_SIGMA
from wirework.pooled.arrays import Floats, Indices, Mask

_MOST_RISE = 3.5  # of what is due; a pit with steeper walls is a gap between puncta, not noise
_LEAST_FALL = 0.25  # of what is due; beside an edge or a corner, the image does not fall at all
_MOST_ELONGATION = 10.0  # of the curvatures, beyond which a peak is a point on a ridge
_LEAST_SPREAD = 0.1  # of a peak's pixel, that light puts in its neighbours and a hot pixel does not


@dataclass(frozen=True)
class Peaks:
    voxels: Floats
    """Peaks × (z, y, x), between voxels."""
    heights: Floats
    """The filter's response. For a punctum of the filter's size, its brightness above its surroundings."""
    intensities: Floats
    """Brightness above the surroundings, whatever the size."""
    widths: Floats
    """Peaks × (z, y, x): full widths at half maximum, in voxels. NaN where the image does not fall so far."""
    saturated: Mask

    def __len__(self) -> int:
        return len(self.heights)

    def take(self, chosen: Mask | Indices) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """In an order that does not depend on the parts."""
        whole = cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))
        return whole.take(np.lexsort(np.rint(whole.voxels).T[::-1]))


def margin_for(sigma: Floats) -> Indices:
    """How far beyond a block its peaks' measures reach."""
    return _reach(sigma) + [radius_of(each) + 2 * (each > 0) for each in sigma]


def _reach(sigma: Floats) -> Indices:
    return np.ceil(sigma * [6, loops.RAY_SIGMAS, loops.RAY_SIGMAS]).astype(np.intp)


def peaks_in(image: Image, block: Block, sigma: Floats, sds: float) -> tuple[Peaks, Floats]:
    """The peaks more than `sds` above the noise, and the depths of the pits that pass the same tests.

    Noise makes as many pits as peaks, and puncta make none.
    """
    smoothed, response = filtered(image, sigma)
    places = _extremes(response, smoothed, block)
    heights = response[tuple(places.T)].astype(np.float64)
    clear = clear_of_noise(image, places, heights, sigma, sds)
    places, signs, heights = places[clear], np.sign(heights[clear]), np.abs(heights[clear])

    falls = np.empty((len(places), 8))
    loops.falls(smoothed, places, signs, sigma, falls)
    falls[_leaving(places, sigma, image.shape)] = np.nan
    falls.sort(axis=1)
    rays = np.count_nonzero(~np.isnan(falls), axis=1)
    fall = falls[np.arange(len(falls)), rays // 2]
    around = signs[:, None, None, None] * _around(response, places)
    pixels = _around(image, places)[:, 1]
    level = smoothed[tuple(places.T)] - signs * fall
    saturated = (pixels == pixels.max(axis=(1, 2), keepdims=True)).sum(axis=(1, 2)) >= 5
    saturated &= pixels[:, 1, 1] > level + fall / 2
    spread = (pixels.sum(axis=(1, 2)) - 9 * level) / np.maximum(signs * (pixels[:, 1, 1] - level), 1e-30)
    due = heights / 2 ** (np.count_nonzero(sigma) / 2)  # the fall of a spot that fits the filter
    shaped = (
        (falls[np.arange(len(falls)), rays // 8] > _LEAST_FALL * due)
        & (saturated | _is_round(around[:, 1], sigma))
        & (signs * spread > 1 + 4 * _LEAST_SPREAD)
    )
    kept = shaped & (signs > 0)
    # On a face, the mirror image would pull the peak out of the stack.
    shifts = _shifts(around[kept]) * ((places[kept] > 0) & (places[kept] < np.subtract(image.shape, 1)))
    blurred = _widths(smoothed, places[kept], (level + fall / 2)[kept], shifts, sigma)
    widths = np.sqrt(np.maximum(blurred**2 - (FWHM_PER_SIGMA * sigma) ** 2, blurred**2 / 9))
    dimming = np.nan_to_num(blurred / widths, nan=1.0).prod(axis=1)
    voxels = places[kept] + block.low + shifts
    peaks = Peaks(voxels, heights[kept], fall[kept] * dimming, widths, saturated[kept])
    steepest = falls[np.arange(len(falls)), rays - 1]
    return peaks, heights[shaped & (signs < 0) & (steepest < _MOST_RISE * due)]


def _extremes(response: Image, smoothed: Image, block: Block) -> loops.Places:
    count = response.size // 20
    while True:
        places = np.empty((count, 3), np.int64)
        count = loops.extremes(response, smoothed, block.start - block.low, block.stop - block.low, places)
        if count <= len(places):
            return places[:count]


def _leaving(places: loops.Places, sigma: Floats, shape: Sequence[int]) -> Mask:
    """The rays that leave the image before a punctum could have faded."""
    angles = np.arange(8) * math.pi / 4
    ends = places[:, None, 1:] + np.rint(3 * sigma[1:] * np.column_stack([np.sin(angles), np.cos(angles)]))
    return np.asarray(((ends < 0) | (ends >= shape[1:])).any(axis=2))


def _around(image: Image, places: loops.Places) -> Floats:
    """Places × 3 × 3 × 3."""
    z, y, x = (np.clip(places[:, [axis]] + [-1, 0, 1], 0, image.shape[axis] - 1) for axis in range(3))
    return image[z[:, :, None, None], y[:, None, :, None], x[:, None, None, :]].astype(np.float64)


def _is_round(plane: Floats, sigma: Floats) -> Mask:
    down = (2 * plane[:, 1, 1] - plane[:, 0, 1] - plane[:, 2, 1]) * sigma[1] ** 2
    across = (2 * plane[:, 1, 1] - plane[:, 1, 0] - plane[:, 1, 2]) * sigma[2] ** 2
    twist = (plane[:, 0, 0] + plane[:, 2, 2] - plane[:, 0, 2] - plane[:, 2, 0]) / 4 * sigma[1] * sigma[2]
    most = (_MOST_ELONGATION + 1) ** 2 / _MOST_ELONGATION
    return np.asarray((down + across) ** 2 < most * (down * across - twist**2))


def _shifts(around: Floats) -> Floats:
    """To the top of a parabola along each axis."""
    lines = np.stack([around[:, :, 1, 1], around[:, 1, :, 1], around[:, 1, 1, :]], axis=1)
    before, middle, after = np.moveaxis(lines, 2, 0)
    bend = 2 * middle - before - after
    return np.asarray(
        np.divide(after - before, 2 * bend, out=np.zeros_like(bend), where=bend > 0).clip(-0.5, 0.5)
    )


def _widths(smoothed: Image, places: loops.Places, levels: Floats, shifts: Floats, sigma: Floats) -> Floats:
    """Both sides added, unless a neighbour or a face stretches one: then twice the other."""
    sides = np.empty((len(places), 3, 2))
    loops.half_widths(smoothed, places, levels, _reach(sigma), sides)
    sides = np.where(sides < 0, np.inf, np.maximum(sides + shifts[:, :, None] * [1, -1], 0.25))
    widths = np.minimum(sides.sum(axis=2), 2.3 * sides.min(axis=2))
    return np.where(np.isfinite(widths), widths, np.nan)
