"""Take a slowly varying background, such as haze or uneven light, out of an image."""

import itertools

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.optics.blocks import Image

_CELL_SIGMAS = 16
_PERCENTILE = 30  # low enough to be background even among crowded puncta


def flattened(image: Image, sigma: Floats) -> Image:
    """`image` is z × y × x, and is changed in place. `sigma` is the puncta's, in voxels."""
    parts = np.maximum(np.rint(image.shape / np.maximum(_CELL_SIGMAS * sigma, 1)), 1).astype(int)
    edges = [
        np.linspace(0, length, count + 1).astype(int)
        for length, count in zip(image.shape, parts, strict=True)
    ]
    spans = [
        [slice(start, stop, max(int(2 * step), 1)) for start, stop in itertools.pairwise(along)]
        for along, step in zip(edges, sigma, strict=True)
    ]
    levels = np.array([_low_value(image[cell]) for cell in itertools.product(*spans)], np.float32).reshape(
        parts
    )
    down, across, along = (_interpolation(each) for each in edges)
    image -= np.tensordot(down, across @ levels, 1) @ along.T
    return image


def _low_value(values: Image) -> float:
    rank = values.size * _PERCENTILE // 100
    return float(np.partition(values.ravel(), rank)[rank])


def _interpolation(edges: Indices) -> Image:
    """Voxels × cells: straight lines between the cells' middles, carried on beyond the outer ones."""
    middles, voxels = (edges[:-1] + edges[1:] - 1) / 2, np.arange(edges[-1])
    if len(middles) == 1:
        return np.ones((len(voxels), 1), np.float32)
    cell = np.clip(np.searchsorted(middles, voxels) - 1, 0, len(middles) - 2)
    share = (voxels - middles[cell]) / np.diff(middles)[cell]
    weights = np.zeros((len(voxels), len(middles)), np.float32)
    weights[voxels, cell], weights[voxels, cell + 1] = 1 - share, share
    return weights
