"""The paper's two methods. Images are z × y × x × channels, with a typical punctum's peak at 1."""

import itertools

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from wirework.arrays import Floats, Indices, Mask
from wirework.optics.blocks import Image
from wirework.optics.detection.smoothing import smooth

THRESHOLD = 0.25

_SMOOTHING = 0.5  # of a punctum's sigma, so that shot noise and single molecules do not break it up


def isolated_puncta(image: Image, sigma: Floats, thresholds: Floats) -> tuple[Floats, Floats]:
    """The puncta that some threshold of the summed channels sets apart, as their voxels and brightness.

    Those are its local maxima. Neighbours that blend into one count as one, with the markers of both.
    """
    smoothed = _above_background(image, sigma)
    total = smoothed.sum(axis=0)
    peaks = _are_maxima(total) & (smoothed > thresholds[:, None, None, None]).any(axis=0)
    return np.argwhere(peaks).astype(np.float64), smoothed[:, peaks].T.astype(np.float64)


def pattern_regions(
    image: Image, sigma: Floats, thresholds: Floats, least_voxels: int
) -> tuple[Floats, Floats]:
    """The regions whose voxels have the same channels above their thresholds, as centres and brightness.

    A region needs `least_voxels`, and a peak of one of its channels. Without the peak, the rim of each
    punctum, where one marker drops out before another, would count as a synapse of its own.
    """
    smoothed = _above_background(image, sigma)
    patterns, peaks = np.zeros(image.shape[:3], np.int64), np.zeros(image.shape[:3], bool)
    for bit, (channel, threshold) in enumerate(zip(smoothed, thresholds, strict=True)):
        patterns |= (channel > threshold).astype(np.int64) << bit
        peaks |= (channel > threshold) & _are_maxima(channel)
    voxels = np.argwhere(patterns)
    regions, values = _regions(patterns, voxels), smoothed[:, patterns != 0].astype(np.float64)
    counts, weights = np.bincount(regions), values.sum(axis=0, where=values > thresholds[:, None])
    kept = (counts >= least_voxels) & (np.bincount(regions, peaks[patterns != 0]) > 0)
    centres = [np.bincount(regions, weights * along) / np.bincount(regions, weights) for along in voxels.T]
    means = [np.bincount(regions, channel) / counts for channel in values]
    return np.column_stack(centres)[kept], np.column_stack(means)[kept]


def _above_background(image: Image, sigma: Floats) -> Image:
    """Channels first."""
    smoothed = np.stack(
        [smooth(image[..., channel], _SMOOTHING * sigma) for channel in range(image.shape[3])]
    )
    return np.asarray(smoothed - np.median(smoothed[:, :, ::3, ::3], axis=(1, 2, 3), keepdims=True))


def _are_maxima(image: Image) -> Mask:
    return np.asarray(image == ndimage.maximum_filter(image, 3))


def _regions(patterns: NDArray[np.int64], voxels: Indices) -> Indices:
    """Each voxel's region, joined across faces, edges and corners."""
    if not len(voxels):
        return np.empty(0, np.intp)
    padded = np.pad(patterns, 1)
    places, flat = np.ravel_multi_index(tuple(voxels.T + 1), padded.shape), padded.ravel()
    steps = np.array(list(itertools.product((-1, 0, 1), repeat=3))) @ padded.strides // padded.itemsize
    links = []
    for step in steps[steps > 0]:
        same = np.flatnonzero(flat[places + step] == flat[places])
        links.append([same, np.searchsorted(places, places[same] + step)])
    ends = np.concatenate(links, axis=1)
    graph = sparse.coo_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=(len(voxels),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], np.intp)
