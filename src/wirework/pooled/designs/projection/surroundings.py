"""What a first set of maps says of each weight, through the rest of its cell and the voxels around it."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from wirework.arrays import Floats, Indices


class Surroundings:
    """`weights` and `probability` are cells × voxels. In a table, adjacent columns count as neighbours."""

    def __init__(self, weights: Floats, probability: Floats, shape: Sequence[int]) -> None:
        filled = probability.sum(1) + 1
        self._of_cells = np.log([filled, (weights.sum(1) + 1) / filled]).astype(np.float32)
        self._weights, self._probability = (
            _of_neighbours(values, shape) for values in (weights, probability)
        )

    def features(self, voxels: Indices | slice) -> list[Floats]:
        """Flat arrays of voxels × cells."""
        weights, probability = (
            values[:, voxels].T.astype(np.float32) for values in (self._weights, self._probability)
        )
        features = [
            *self._of_cells,
            probability,
            np.log(probability + np.float32(0.01)),
            np.log((weights + np.float32(0.03)) / (probability + np.float32(0.03))),
            np.log(probability.sum(1, keepdims=True) + np.float32(0.1)),
        ]
        return [np.broadcast_to(feature, weights.shape).ravel() for feature in features]


def _of_neighbours(maps: Floats, shape: Sequence[int]) -> Floats:
    window = 3 ** len(shape)
    means = np.empty_like(maps)
    for mean, own in zip(means, maps, strict=True):
        around = ndimage.uniform_filter(own.reshape(shape), 3, mode="constant").ravel()
        mean[:] = np.maximum(window * around - own, 0) / (window - 1)
    return means
