"""The compiled steps of fitting Gaussian puncta. Images are z × y × x × channels; lengths are in voxels."""

import math

import numpy as np
from numpy.typing import NDArray

from wirework.arrays import Floats
from wirework.compiled import compiled, inlined
from wirework.optics.blocks import Image

Whole = NDArray[np.int64]

SIGMAS = 3.5


@inlined
def _span(centre: float, reach: float, length: int) -> tuple[int, int]:
    return max(math.ceil(centre - reach), 0), min(math.floor(centre + reach) + 1, length)


@inlined
def _row(
    precision: Floats, dz: float, dy: float, centre: float, length: int
) -> tuple[int, int, float, float]:
    """Where a row crosses the punctum, the row's brightest x, and the squared distance there."""
    slope = precision[0, 2] * dz + precision[1, 2] * dy
    least = precision[0, 0] * dz**2 + 2 * precision[0, 1] * dz * dy + precision[1, 1] * dy**2
    least -= slope**2 / precision[2, 2]
    middle = centre - slope / precision[2, 2]
    first, end = _span(middle, math.sqrt(max(SIGMAS**2 - least, 0.0) / precision[2, 2]), length)
    return first, end, middle, least


@compiled("void(f4[:, :, :, ::1], f8[:, ::1], f8[:, :, ::1], f8[:, ::1], f4[:, ::1], f4)")
def paint(
    model: Image, centres: Floats, precisions: Floats, reaches: Floats, peaks: Image, keep: float
) -> None:
    """Under each punctum, multiply the model by `keep` and add the punctum's light."""
    depth, height, width, channels = model.shape
    for number in range(len(centres)):
        centre, precision, peak = centres[number], precisions[number], peaks[number]
        top, bottom = _span(centre[0], reaches[number, 0], depth)
        back, front = _span(centre[1], reaches[number, 1], height)
        for z in range(top, bottom):
            for y in range(back, front):
                first, end, middle, least = _row(precision, z - centre[0], y - centre[1], centre[2], width)
                if not keep:
                    model[z, y, first : max(first, end)] = 0
                    continue
                for x in range(first, end):
                    light = np.float32(math.exp(-0.5 * (least + precision[2, 2] * (x - middle) ** 2)))
                    for channel in range(channels):
                        model[z, y, x, channel] += light * peak[channel]


@compiled(
    "void(f4[:, :, :, ::1], f4[:, :, :, ::1], f4[:, :, :, ::1], i8[::1], f4[::1], "
    "f8[:, ::1], f8[:, :, ::1], f8[:, ::1], f4[:, ::1], f4[:, ::1], f8[:, :, ::1])"
)
def share_out(
    image: Image,
    model: Image,
    background: Image,
    cell: Whole,
    pedestal: Image,
    centres: Floats,
    precisions: Floats,
    reaches: Floats,
    peaks: Image,
    excess: Image,
    moments: Floats,
) -> None:
    """Each punctum's share of the light that the model leaves unexplained.

    `excess` gets it by channel, over the peak. `moments` gets its sums times each product of two of
    z, y, x and 1, about the centre, as a lower triangle.
    """
    depth, height, width, channels = model.shape
    for number in range(len(centres)):
        centre, precision, peak = centres[number], precisions[number], peaks[number]
        gained, sums = excess[number], moments[number]
        top, bottom = _span(centre[0], reaches[number, 0], depth)
        back, front = _span(centre[1], reaches[number, 1], height)
        for z in range(top, bottom):
            for y in range(back, front):
                dz, dy = z - centre[0], y - centre[1]
                first, end, middle, least = _row(precision, dz, dy, centre[2], width)
                levels = background[z // cell[0], y // cell[1]]
                total, along, square = 0.0, 0.0, 0.0
                for x in range(first, end):
                    light = np.float32(math.exp(-0.5 * (least + precision[2, 2] * (x - middle) ** 2)))
                    share, column, dx = np.float32(0), x // cell[2], x - centre[2]
                    for channel in range(channels):
                        fitted = model[z, y, x, channel]
                        left = image[z, y, x, channel] - levels[column, channel] - fitted
                        ratio = light * left / (fitted + pedestal[channel])
                        gained[channel] += ratio
                        share += ratio * peak[channel]
                    total, along, square = total + float(share), along + share * dx, square + share * dx**2
                sums[0, 0] += total * dz**2
                sums[1, 0] += total * dz * dy
                sums[1, 1] += total * dy**2
                sums[2, 0] += along * dz
                sums[2, 1] += along * dy
                sums[2, 2] += square
                sums[3, 0] += total * dz
                sums[3, 1] += total * dy
                sums[3, 2] += along
                sums[3, 3] += total
