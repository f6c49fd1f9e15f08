"""Bring a cloud of nuclei into a frame: its own long axis, or that of another cloud."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from wirework.arrays import Floats

_ELONGATED = 1.8  # the long axis's sd over the next's; a rounder cloud has no midline
_LEAST_FOR_A_MIDLINE = 20
_MIDLINE_POINTS = 200


class Similarity(NamedTuple):
    """`scale * points @ rotation + shift`."""

    rotation: Floats
    scale: float
    shift: Floats

    def __call__(self, points: Floats) -> Floats:
        return self.scale * points @ self.rotation + self.shift


def nearest_rotations(matrices: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    rotations: Floats = left @ right
    return rotations


def superpose(points: Floats, targets: Floats, weights: Floats) -> Similarity:
    """Without a reflection. The scale matches the two spreads, as least squares would shrink it."""
    shares = weights / weights.sum()
    centre, target_centre = shares @ points, shares @ targets
    points, targets = points - centre, targets - target_centre
    rotation = nearest_rotations(points.T * shares @ targets)
    scale = float(np.sqrt((shares @ targets**2).sum() / max((shares @ points**2).sum(), 1e-12)))
    return Similarity(rotation, scale, target_centre - scale * centre @ rotation)


def principal_frame(points: Floats) -> Floats:
    """Centred and turned, not mirrored, so that the first axis is the longest."""
    centred = points - points.mean(0)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    # With its signs fixed by the cloud, the frame is the same whatever pose the cloud came in.
    axes = axes * np.where(((centred @ axes) ** 3).sum(0) < 0, -1, 1)
    axes[:, 2] *= np.sign(np.linalg.det(axes))
    turned: Floats = centred @ axes
    return turned


def is_elongated(points: Floats) -> bool:
    """Of a cloud in its principal frame."""
    return bool(points[:, 0].std() > _ELONGATED * points[:, 1].std())


def girth(points: Floats) -> float:
    """The sd across a cloud that lies along the first axis."""
    return float(np.sqrt(points[:, 1:].var(0).mean()))


def straighten(points: Floats) -> Floats:
    """In the principal frame, with the midline unbent: the first axis is the distance along it."""
    points = principal_frame(points)
    if len(points) < _LEAST_FOR_A_MIDLINE or not is_elongated(points):
        return points
    line = _midline(points)
    tangents = np.gradient(line, axis=0)
    steps = np.linalg.norm(tangents, axis=1)
    tangents /= steps[:, None]
    nearest = ((line**2).sum(1) - 2 * points @ line.T).argmin(1)
    offsets, tangents = points - line[nearest], tangents[nearest]
    along = (offsets * tangents).sum(1)
    # The least rotation that takes each tangent to the first axis.
    across = offsets[:, 1:] - tangents[:, 1:] * ((offsets[:, 0] + along) / (1 + tangents[:, 0]))[:, None]
    return principal_frame(np.column_stack([np.cumsum(steps)[nearest] + along, across]))


def _midline(points: Floats) -> Floats:
    """A polynomial, of a higher degree the more slender the cloud is."""
    length = np.abs(points[:, 0]).max()
    along = points[:, 0] / length
    slenderness = points[:, 0].std() / max(points[:, 2].std(), 1e-9)
    degree = int(np.clip(slenderness / 4, 2, max(min(8, len(points) // 15), 2)))
    terms = np.linalg.lstsq(polynomial.polyvander(along, degree), points[:, 1:])[0]
    grid = np.linspace(along.min(), along.max(), _MIDLINE_POINTS)
    return np.column_stack([grid * length, polynomial.polyvander(grid, degree) @ terms])
