"""The peaks of one block: what stands above the noise around it and has the shape of a punctum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from wirework.arrays import Floats, Indices, Mask
from wirework.optics.blocks import Block, Image
from wirework.optics.detection import loops
from wirework.optics.detection.noise import clear_of_noise, filtered
from wirework.optics.detection.smoothing import radius_of
from wirework.optics.instruments import FWHM_PER_SIGMA

_PLANE = [(0, y, x) for y in (-1, 0, 1) for x in (-1, 0, 1)]
_ABOVE_AND_BELOW = [(-1, 0, 0), (1, 0, 0)]
_MOST_RISE = 3.5  # of what is due; a pit with steeper walls is a gap between puncta, not noise
_LEAST_FALL = 0.25  # of what is due; beside an edge or a corner, the image does not fall at all
_MOST_ELONGATION = 10.0  # of the curvatures, beyond which a peak is a point on a ridge
_LEAST_SPREAD = 0.1  # of a peak's pixel, that light puts in three neighbours and a hot pixel does not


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
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def in_order(self) -> Self:
        """By z, y and x, whatever blocks they came from."""
        return self.take(np.lexsort(np.rint(self.voxels).T[::-1]))


def margin_for(sigma: Floats) -> Indices:
    """How far beyond a block its peaks' measures reach."""
    return np.asarray(_reach(sigma) + [radius_of(each) + 2 * (each > 0) for each in sigma])


def _reach(sigma: Floats) -> Indices:
    return np.ceil(sigma * [6, loops.RAY_SIGMAS, loops.RAY_SIGMAS]).astype(np.intp)


def peaks_in(
    image: Image, block: Block, sigma: Floats, sds: float, least: float = 0.0
) -> tuple[Peaks, Floats]:
    """The peaks above `least` and `sds` of the noise, and the depths of the pits that pass the same tests.

    Noise makes as many pits as peaks, and puncta make none.
    """
    smoothed, response = filtered(image, sigma)
    places = _extremes(response, smoothed, block, least)
    heights = response[tuple(places.T)].astype(np.float64)
    clear = clear_of_noise(image, places, heights, sigma, sds)
    places, signs, heights = places[clear], np.sign(heights[clear]), np.abs(heights[clear])

    gentle, fall, steepest = _falls(smoothed, places, signs, sigma)
    due = heights / 2 ** (np.count_nonzero(sigma) / 2)  # the fall of a spot that fits the filter
    apart = (gentle > _LEAST_FALL * due) & ((signs > 0) | (steepest < _MOST_RISE * due))
    places, signs, heights, fall = places[apart], signs[apart], heights[apart], fall[apart]

    around = signs[:, None] * _gathered(response, places, _PLANE + _ABOVE_AND_BELOW)
    pixels, level = _gathered(image, places, _PLANE), smoothed[tuple(places.T)] - signs * fall
    own = signs * (pixels[:, 4] - level)
    saturated = (
        ((pixels == pixels[:, 4:5]).sum(axis=1) >= 5)
        & (pixels[:, 4] == pixels.max(axis=1))
        & (own > fall / 2)
    )
    spread = np.sort(signs[:, None] * (pixels - level[:, None]), axis=1)[:, -4] > _LEAST_SPREAD * own
    shaped = spread & (saturated | _is_round(around[:, :9].reshape(-1, 3, 3), sigma))
    kept = shaped & (signs > 0)

    places, fall = places[kept], fall[kept]
    # On a face, the mirror image would pull the peak out of the stack.
    shifts = _shifts(around[kept]) * ((places > 0) & (places < np.subtract(image.shape, 1)))
    blurred = _widths(smoothed, places, level[kept] + fall / 2, shifts, sigma)
    widths = np.sqrt(np.maximum(blurred**2 - (FWHM_PER_SIGMA * sigma) ** 2, blurred**2 / 9))
    dimming = np.nan_to_num(blurred / widths, nan=1.0).prod(axis=1)
    measures = places + block.low + shifts, heights[kept], fall * dimming, widths
    voxels, tops, intensities, widths = (each.astype(np.float32) for each in measures)  # they may be millions
    return Peaks(voxels, tops, intensities, widths, saturated[kept]), heights[shaped & (signs < 0)]


def _extremes(response: Image, smoothed: Image, block: Block, least: float) -> loops.Places:
    count = response.size // 20
    while True:
        places = np.empty((count, 3), np.int64)
        count = loops.extremes(
            response, smoothed, least, block.start - block.low, block.stop - block.low, places
        )
        if count <= len(places):
            return places[:count]


def _falls(smoothed: Image, places: loops.Places, signs: Floats, sigma: Floats) -> list[Floats]:
    """Of eight rays in the plane: the second gentlest (by a face, the first), the median, the steepest."""
    angles, lengths = np.arange(8) * math.pi / 4, np.arange(2, loops.RAY_SIGMAS + 1)
    rays = np.column_stack([np.sin(angles), np.cos(angles)])[:, None] * lengths[:, None] * sigma[1:]
    falls = np.empty((len(places), 8))
    loops.falls(smoothed, places, signs, np.rint(rays).astype(np.int64), falls)
    falls.sort(axis=1)
    outside, rows = np.minimum(np.count_nonzero(falls < 0, axis=1), 7), np.arange(len(falls))
    return [falls[rows, np.maximum(outside, 1)], falls[rows, (8 + outside) // 2], falls[:, 7]]


def _gathered(image: Image, places: loops.Places, steps: list[tuple[int, int, int]]) -> Floats:
    values = np.empty((len(places), len(steps)))
    loops.gather(image, places, np.array(steps, np.int64), values)
    return values


def _is_round(plane: Floats, sigma: Floats) -> Mask:
    down = (2 * plane[:, 1, 1] - plane[:, 0, 1] - plane[:, 2, 1]) * sigma[1] ** 2
    across = (2 * plane[:, 1, 1] - plane[:, 1, 0] - plane[:, 1, 2]) * sigma[2] ** 2
    twist = (plane[:, 0, 0] + plane[:, 2, 2] - plane[:, 0, 2] - plane[:, 2, 0]) / 4 * sigma[1] * sigma[2]
    most = (_MOST_ELONGATION + 1) ** 2 / _MOST_ELONGATION
    return np.asarray((down + across) ** 2 < most * (down * across - twist**2))


def _shifts(around: Floats) -> Floats:
    """To the top of a parabola along each axis."""
    before, middle, after = around[:, [9, 1, 3]], around[:, [4, 4, 4]], around[:, [10, 7, 5]]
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
