"""A Gaussian filter, several times faster than SciPy's, whose result does not depend on the blocks."""

import math
from collections.abc import Sequence

import numpy as np

from wirework.arrays import Floats
from wirework.compiled import compiled, inlined
from wirework.optics.blocks import Image

_SIGMAS = 3.5


def radius_of(sigma: float) -> int:
    return math.ceil(_SIGMAS * sigma)


def kernel_of(sigma: float) -> Image:
    """It ends at 0, without the step that a second derivative would ring at."""
    if not sigma:
        return np.ones(1, np.float32)
    radius = radius_of(sigma)
    weights = np.exp(-0.5 * (np.arange(-radius - 1, radius + 2) / sigma) ** 2)
    weights = weights[1:-1] - weights[0]
    return np.asarray(weights / weights.sum(), np.float32)


def smooth(image: Image, sigma: Sequence[float] | Floats) -> Image:
    """`sigma` is in voxels along z, y and x. The image is mirrored at its faces."""
    result = np.empty(image.shape, np.float32)
    _smooth(np.ascontiguousarray(image, np.float32), *map(kernel_of, sigma), result)  # type: ignore[call-arg]
    return result


@inlined
def _mirrored(index: int, length: int) -> int:
    index %= 2 * length
    return index if index < length else 2 * length - 1 - index


@inlined
def _add(total: Image, weight: float, line: Image) -> None:
    for x in range(len(total)):
        total[x] += weight * line[x]


@compiled("void(f4[:, :, ::1], f4[::1], f4[::1], f4[::1], f4[:, :, ::1])")
def _smooth(image: Image, along_z: Image, along_y: Image, along_x: Image, result: Image) -> None:
    depth, height, width = image.shape
    radius = len(along_x) // 2
    plane, padded = np.empty((height, width), np.float32), np.empty(width + 2 * radius, np.float32)
    line = padded[radius : radius + width]
    for z in range(depth):
        for y in range(height):
            plane[y] = 0
            for tap in range(len(along_z)):
                _add(plane[y], along_z[tap], image[_mirrored(z + tap - len(along_z) // 2, depth), y])
        for y in range(height):
            line[:] = 0
            for tap in range(len(along_y)):
                _add(line, along_y[tap], plane[_mirrored(y + tap - len(along_y) // 2, height)])
            for x in range(radius):
                padded[x] = line[_mirrored(x - radius, width)]
                padded[radius + width + x] = line[_mirrored(width + x, width)]
            result[z, y] = 0
            for tap in range(len(along_x)):
                _add(result[z, y], along_x[tap], padded[tap : tap + width])
