"""The compiled steps of finding peaks. Images are z × y × x, and `sigma` is the filter's, in voxels."""

import math

import numpy as np
from numpy.typing import NDArray

from wirework.arrays import Floats
from wirework.compiled import compiled, inlined
from wirework.optics.blocks import Image

Places = NDArray[np.int64]

RAY_SIGMAS = 8
"""How far from a peak its surroundings are looked at."""

_OWN_PIXELS = 2  # each way from a peak, left out of the noise around it
_ENOUGH_PIXELS, _MOST_UNEVEN = 30, 4.0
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


@compiled("i8(f4[:, :, ::1], f4[:, :, ::1], f4, i8[::1], i8[::1], i8[:, ::1])")
def extremes(
    response: Image, smoothed: Image, least: float, start: Places, stop: Places, found: Places
) -> int:
    """List the peaks and pits beyond `least` either way, from `start` to `stop`, and return how many."""
    depth, height, width = response.shape
    count, likely = 0, np.empty(width, np.bool_)
    for z in range(start[0], stop[0]):
        for y in range(start[1], stop[1]):
            line, level = response[z, y], smoothed[z, y]
            below, above = response[max(z - 1, 0), y], response[min(z + 1, depth - 1), y]
            before, after = response[z, max(y - 1, 0)], response[z, min(y + 1, height - 1)]
            for x in range(width):
                floor = max(np.float32(_ROUNDING) * abs(level[x]), least)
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


@inlined
def _window(sums: Floats, top: int, bottom: int, left: int, right: int) -> tuple[float, int]:
    """From a summed-area table, the sum and count of these rows and columns, ends included, rim left out."""
    top, bottom = max(top, 1), min(bottom + 1, sums.shape[0] - 2)
    left, right = max(left, 1), min(right + 1, sums.shape[1] - 2)
    if top >= bottom or left >= right:
        return 0.0, 0
    total = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
    return total, (bottom - top) * (right - left)


@compiled("void(f4[:, :, ::1], i8[:, ::1], i8, f8[::1])")
def pixel_noise(image: Image, places: Places, reach: int, result: Floats) -> None:
    """The sd of white noise around each place, from a difference so fine that puncta hardly show in it.

    The places must be in the order of their planes.
    """
    _, height, width = image.shape
    sums, down, tabled = np.zeros((height + 1, width + 1)), np.empty(width), -1
    for number in range(len(places)):
        z, y, x = places[number, 0], places[number, 1], places[number, 2]
        if z != tabled:
            for j in range(1, height - 1):
                before, line, after, above, below = (
                    image[z, j - 1],
                    image[z, j],
                    image[z, j + 1],
                    sums[j],
                    sums[j + 1],
                )
                for i in range(width):
                    down[i] = np.float64(before[i]) + after[i] - 2.0 * line[i]
                running = 0.0
                for i in range(1, width - 1):
                    running += (down[i - 1] - 2 * down[i] + down[i + 1]) ** 2
                    below[i + 1] = above[i + 1] + running
            tabled = z
        total, count, quietest, gap = 0.0, 0, -1.0, _OWN_PIXELS + 1
        for top, bottom, left, right in (
            (y - reach, y - gap, x - reach, x + _OWN_PIXELS),
            (y - reach, y + _OWN_PIXELS, x + gap, x + reach),
            (y + gap, y + reach, x - _OWN_PIXELS, x + reach),
            (y - _OWN_PIXELS, y + reach, x - reach, x - gap),
        ):
            part, pixels = _window(sums, top, bottom, left, right)
            total, count = total + part, count + pixels
            if pixels >= _ENOUGH_PIXELS and part > 0 and (quietest < 0 or part / pixels < quietest):
                quietest = part / pixels
        variance = max(total, 0.0) / max(count, 1)
        # An edge or a far brighter punctum on one side is not noise.
        result[number] = math.sqrt(variance if quietest < 0 else min(variance, _MOST_UNEVEN * quietest)) / 6


@compiled("void(f4[:, :, ::1], i8[:, ::1], i8, f8[::1])")
def pixel_skew(image: Image, places: Places, reach: int, result: Floats) -> None:
    """The skewness of white noise around each place, from each pixel's excess over its neighbours."""
    _, height, width = image.shape
    for number in range(len(places)):
        plane, y, x = image[places[number, 0]], places[number, 1], places[number, 2]
        squares, cubes, count = 0.0, 0.0, 0
        for j in range(max(y - reach, 1), min(y + reach + 1, height - 1)):
            before, line, after = plane[j - 1], plane[j], plane[j + 1]
            for i in range(max(x - reach, 1), min(x + reach + 1, width - 1)):
                if max(abs(j - y), abs(i - x)) > _OWN_PIXELS:
                    excess = 4.0 * line[i] - before[i] - after[i] - line[i - 1] - line[i + 1]
                    squares, cubes, count = squares + excess**2, cubes + excess**3, count + 1
        # The weights' squares add up to 20, and their cubes to 60.
        result[number] = cubes / 60 * math.sqrt(count) / (squares / 20) ** 1.5 if squares else 0.0


@compiled("void(f4[:, :, ::1], i8[:, ::1], f8[::1])")
def least_steps(image: Image, places: Places, result: Floats) -> None:
    """The least step between two pixels near each place: one photon, where there are hardly any."""
    for number in range(len(places)):
        z, y, x = places[number, 0], places[number, 1], places[number, 2]
        least = 0.0
        for j in range(y - _OWN_PIXELS, y + _OWN_PIXELS + 1):
            for i in range(x - _OWN_PIXELS, x + _OWN_PIXELS + 2):
                step = abs(_at(image, z, j, i) - _at(image, z, j, i - 1))
                if step > 0 and (least == 0 or step < least):
                    least = step
        result[number] = least


@compiled("void(f4[:, :, ::1], i8[:, ::1], i8[:, ::1], f8[:, ::1])")
def gather(image: Image, places: Places, steps: Places, result: Floats) -> None:
    """The values at these steps from each place. Beyond a face, those on it."""
    for number in range(len(places)):
        z, y, x = places[number, 0], places[number, 1], places[number, 2]
        for step in range(len(steps)):
            result[number, step] = _at(image, z + steps[step, 0], y + steps[step, 1], x + steps[step, 2])


@compiled("void(f4[:, :, ::1], i8[:, ::1], f8[::1], i8[:, :, ::1], f8[:, ::1])")
def falls(smoothed: Image, places: Places, signs: Floats, rays: Places, result: Floats) -> None:
    """How far the image falls from each place along each ray, which is a series of steps in y and x.

    -1 for a ray that leaves the image by its second step, before a punctum could have faded.
    """
    _, height, width = smoothed.shape
    for number in range(len(places)):
        z, y, x = places[number, 0], places[number, 1], places[number, 2]
        for ray in range(len(rays)):
            deepest = 0.0
            for step in range(rays.shape[1]):
                there = _at(smoothed, z, y + rays[ray, step, 0], x + rays[ray, step, 1])
                deepest = max(deepest, signs[number] * (smoothed[z, y, x] - there))
            inside = 0 <= y + rays[ray, 1, 0] < height and 0 <= x + rays[ray, 1, 1] < width
            result[number, ray] = deepest if inside else -1.0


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
