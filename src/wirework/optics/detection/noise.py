"""The filter that finds spots, and how high the noise around each place could make it peak."""

import math
from collections.abc import Sequence

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.optics.blocks import Image
from wirework.optics.detection import loops
from wirework.optics.detection.smoothing import kernel_of, radius_of, smooth

_MOST_RAISED = 2.0  # a bright punctum on few pixels looks like skewed noise


def filtered(image: Image, sigma: Floats) -> tuple[Image, Image]:
    """The smoothed image, and its Laplacian, scaled to the brightness of a spot as wide as `sigma`."""
    smoothed, response = smooth(image, sigma), np.empty(image.shape, np.float32)
    loops.curvature(smoothed, _weights(sigma).astype(np.float32), response)
    return smoothed, response


def clear_of_noise(image: Image, places: loops.Places, heights: Floats, sigma: Floats, sds: float) -> Indices:
    """Which of these responses are as unlikely as `sds` standard deviations of Gaussian noise.

    The noise is measured around each place, since shot noise follows the background. With few photons
    it is skewed, and Cornish and Fisher's expansion raises the bar for peaks. With hardly any, a peak
    needs at least `sds` of them.
    """
    reach = math.ceil(loops.RAY_SIGMAS * sigma[1:].min())
    noise = np.empty(len(places))
    loops.pixel_noise(image, places, reach, noise)
    noise *= _noise_gain(sigma, _weights(sigma), places, image.shape)
    clear = np.flatnonzero(np.abs(heights) > sds * noise)
    places, heights, bar, taps = places[clear], heights[clear], sds * noise[clear], _taps(sigma)
    doubtful = (heights > 0) & (heights < _MOST_RAISED * bar)
    skew, photon = np.empty(np.count_nonzero(doubtful)), np.empty(len(clear))
    loops.pixel_skew(image, places[doubtful], reach, skew)
    loops.least_steps(image, places, photon)
    skew *= (taps**3).sum() / (taps**2).sum() ** 1.5
    bar[doubtful] *= np.clip(1 + skew * (sds**2 - 1) / (6 * sds), 1, _MOST_RAISED)
    return np.asarray(clear[(heights < 0) | (heights > np.maximum(bar, sds * photon * taps.max()))])


def _weights(sigma: Floats) -> Floats:
    dimensions = np.count_nonzero(sigma)
    return np.asarray(sigma**2 * 2 ** (dimensions / 2 + 1) / dimensions)


def _taps(sigma: Floats) -> Floats:
    """The response to one bright voxel."""
    impulse = np.pad(np.ones((1, 1, 1), np.float32), [(radius_of(each) + 1,) * 2 for each in sigma])
    return filtered(impulse, sigma)[1].astype(np.float64)


def _noise_gain(sigma: Floats, weights: Floats, places: loops.Places, shape: Sequence[int]) -> Floats:
    """The response's sd at each place, for white noise of sd 1. Mirroring raises it near a face."""
    factors, depths = [], []
    for axis, length in enumerate(shape):
        kernel = np.pad(kernel_of(sigma[axis]).astype(np.float64), 1)
        second = weights[axis] * np.convolve(kernel, [-1, 2, -1], "same")
        short = min(length, len(kernel))  # the middle stands for every place that is far from both faces
        sources = np.pad(np.arange(short), len(kernel) // 2, "symmetric")
        windows = np.lib.stride_tricks.sliding_window_view(sources, len(kernel))[: short // 2 + 1]
        a, b = (np.array([np.bincount(row, taps, short) for row in windows]) for taps in (kernel, second))
        factors.append([(a * a).sum(axis=1), (a * b).sum(axis=1), (b * b).sum(axis=1)])
        along = np.arange(length)
        depths.append(np.minimum(np.minimum(along, along[::-1]), short // 2)[places[:, axis]])
    plain, mixed, curved = (
        np.array(np.meshgrid(*each, indexing="ij")) for each in zip(*factors, strict=True)
    )
    mixed, curved = mixed / plain, curved / plain
    variances = plain.prod(axis=0) * (mixed.sum(axis=0) ** 2 + (curved - mixed**2).sum(axis=0))
    return np.asarray(np.sqrt(variances)[tuple(depths)])
