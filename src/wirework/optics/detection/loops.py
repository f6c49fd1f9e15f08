"""The compiled steps of finding peaks. Images are z × y × x, and `sigma` is the filter's, in voxels."""

import math

import numpy as np
from numpy.typing import NDArray

from wirework.compiled import compiled, inlined
from wirework.optics.blocks import Image
from wirework.pooled.arrays import Floats

Places = NDArray[np.int64]

RAY_SIGMAS = 8
"""How far from a peak its surroundings are looked at."""

_OWN_PIXELS = 2  # each way from a peak, left out of the noise around it
_ROUNDING = 1e-5  # of the smoothed value; single precision leaves ripples below this


@inlined
def _at(image: Image, z: int, y: int, x: int) -> float:
    depth, height, width = image.shape
    return image[min(max(z, 0), depth - 1), min(max(y, 0), height - 1), min(max(x, 0), width - 1)]  # type: ignore[no-any-return]


@compiled("void(f4[:, :, ::1], f4[::1], f4[:, :, ::1])")
def curvature(smoothed: Image, weights: Image, result: Image) -> None:
    """Minus the second differences along z, y and x, weighted and added."""
    depth, height, width = smoothed.shape
    steps = np.zeros(width + 1, np.float32)
    for z in range(depth):
        for y in range(height):
            line, out = smoothed[z, y], result[z, y]
            below, above = smoothed[max(z - 1, 0), y], smoothed[min(z + 1, depth - 1), y]
            before, after = smoothed[z, max(y - 1, 0)], smoothed[z, min(y + 1, height - 1)]
            for x in range(width - 1):
                steps[x + 1] = line[x + 1] - line[x]
            for x in range(width):
                out[x] = (
                    weights[0] * (line[x] + line[x] - below[x] - above[x])
                    + weights[1] * (line[x] + line[x] - before[x] - after[x])
                    + weights[2] * (steps[x] - steps[x + 1])
                )


@inlined
def _is_extreme(response: Image, z: int, y: int, x: int) -> bool:
    """Among its 26 neighbours. Of equal ones, the first counts."""
    depth, height, width = response.shape
    size, sign = abs(response[z, y, x]), np.sign(response[z, y, x])
    earlier = True
    for k in range(max(z - 1, 0), min(z + 2, depth)):
        for j in range(max(y - 1, 0), min(y + 2, height)):
            for i in range(max(x - 1, 0), min(x + 2, width)):
                other = sign * response[k, j, i]
                if k == z and j == y and i == x:
                    earlier = False
                elif other > size or (earlier and other == size):
                    return False
    return True


@compiled("i8(f4[:, :, ::1], f4[:, :, ::1], i8[::1], i8[::1], i8[:, ::1])")
def extremes(response: Image, smoothed: Image, start: Places, stop: Places, found: Places) -> int:
    """List the peaks above 0 and the pits below it, from `start` to `stop`, and return how many."""
    depth, height, width = response.shape
    count, likely = 0, np.empty(width, np.bool_)
    for z in range(start[0], stop[0]):
        for y in range(start[1], stop[1]):
            line, level = response[z, y], smoothed[z, y]
            below, above = response[max(z - 1, 0), y], response[min(z + 1, depth - 1), y]
            before, after = response[z, max(y - 1, 0)], response[z, min(y + 1, height - 1)]
            for x in range(width):
                floor = np.float32(_ROUNDING) * abs(level[x])
                top = max(max(below[x], above[x]), max(before[x], after[x]))
                bottom = min(min(below[x], above[x]), min(before[x], after[x]))
                likely[x] = ((line[x] >= top) & (line[x] > floor)) | (
                    (line[x] <= bottom) & (line[x] < -floor)
                )
            for x in range(start[2], stop[2]):
                if likely[x] and _is_extreme(response, z, y, x):
                    if count < len(found):
                        found[count, 0], found[count, 1], found[count, 2] = z, y, x
                    count += 1
    return count


@compiled("void(f4[:, :, ::1], i8[:, ::1], i8, f8[::1])")
def pixel_noise(image: Image, places: Places, reach: int, result: Floats) -> None:
    """The sd of white noise around each place, from a difference so fine that puncta hardly show in it."""
    _, height, width = image.shape
    for number in range(len(places)):
        z, y, x = places[number, 0], places[number, 1], places[number, 2]
        first, end = max(x - reach, 1), min(x + reach + 1, width - 1)
        total, count = 0.0, 0
        for j in range(max(y - reach, 1), min(y + reach + 1, height - 1)):
            before, line, after = image[z, j - 1], image[z, j], image[z, j + 1]
            left = 0.0 + before[first - 1] - 2.0 * line[first - 1] + after[first - 1]
            middle = 0.0 + before[first] - 2.0 * line[first] + after[first]
            for i in range(first, end):
                right = 0.0 + before[i + 1] - 2.0 * line[i + 1] + after[i + 1]
                if max(abs(j - y), abs(i - x)) > _OWN_PIXELS:
                    total, count = total + (left - 2 * middle + right) ** 2, count + 1
                left, middle = middle, right
        result[number] = math.sqrt(total / max(count, 1)) / 6


@compiled("void(f4[:, :, ::1], i8[:, ::1], i8, f8[::1], f8[::1])")
def pixel_skew(image: Image, places: Places, reach: int, skews: Floats, steps: Floats) -> None:
    """The skewness of white noise around each place, and the least step between two pixels there."""
    _, height, width = image.shape
    for number in range(len(places)):
        plane, y, x = image[places[number, 0]], places[number, 1], places[number, 2]
        squares, cubes, count, least = 0.0, 0.0, 0, 0.0
        for j in range(max(y - reach, 1), min(y + reach + 1, height - 1)):
            for i in range(max(x - reach, 1), min(x + reach + 1, width - 1)):
                step = abs(plane[j, i] - plane[j, i - 1])
                if step > 0 and (least == 0 or step < least):
                    least = step
                if max(abs(j - y), abs(i - x)) > _OWN_PIXELS:
                    excess = (
                        4.0 * plane[j, i]
                        - plane[j - 1, i]
                        - plane[j + 1, i]
                        - plane[j, i - 1]
                        - plane[j, i + 1]
                    )
                    squares, cubes, count = squares + excess**2, cubes + excess**3, count + 1
        # The weights' squares add up to 20, and their cubes to 60.
        skews[number] = cubes / 60 * math.sqrt(count) / (squares / 20) ** 1.5 if squares else 0.0
        steps[number] = least


@compiled("void(f4[:, :, ::1], i8[:, ::1], f8[::1], f8[::1], f8[:, ::1])")
def falls(smoothed: Image, places: Places, signs: Floats, sigma: Floats, result: Floats) -> None:
    """How far the image falls from each place, along each of eight rays in its plane."""
    for number in range(len(places)):
        z, y, x = places[number, 0], places[number, 1], places[number, 2]
        for ray in range(8):
            down, across = sigma[1] * math.sin(ray * math.pi / 4), sigma[2] * math.cos(ray * math.pi / 4)
            deepest = 0.0
            for step in range(2, RAY_SIGMAS + 1):
                there = _at(smoothed, z, y + round(step * down), x + round(step * across))
                deepest = max(deepest, signs[number] * (smoothed[z, y, x] - there))
            result[number, ray] = deepest


@compiled("void(f4[:, :, ::1], i8[:, ::1], f8[::1], i8[::1], f8[:, :, ::1])")
def half_widths(smoothed: Image, places: Places, levels: Floats, reach: Places, result: Floats) -> None:
    """How far from each place the image reaches its level, along each axis, each way. -1 if it does not."""
    for number in range(len(places)):
        z, y, x = places[number, 0], places[number, 1], places[number, 2]
        for axis in range(3):
            for side in range(2):
                result[number, axis, side], last = -1.0, smoothed[z, y, x]
                for step in range(1, reach[axis] + 1):
                    move = step * (2 * side - 1)
                    value = _at(
                        smoothed, z + move * (axis == 0), y + move * (axis == 1), x + move * (axis == 2)
                    )
                    if value < levels[number] <= last:
                        result[number, axis, side] = step - (levels[number] - value) / (last - value)
                        break
                    last = value
