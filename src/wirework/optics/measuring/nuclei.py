"""Find the nuclei of a stack, and read how bright each is in every nuclear channel."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from wirework.arrays import Floats, Indices
from wirework.formats.stacks.stack import Stack
from wirework.memory import require_memory
from wirework.optics.blocks import Block, Image, Piece
from wirework.optics.detection.smoothing import kernel_of, smooth
from wirework.optics.measuring.channels import Roles

DIAMETER_UM = 2.5
"""Of a neuron's nucleus in the worm."""

# Lengths are in diameters, and light in that of the brighter nuclei.
_VOXEL = 0.2  # finer voxels are binned
_COARSE_VOXEL = 0.33  # enough to find them
_SIGMA = 0.2  # of the core whose brightness is read, which a neighbour's light hardly reaches
_BLUR = 0.28  # about the sigma of a nucleus, once it is smoothed
_CORE = 0.05  # the volume of a nucleus's brightest voxels
_ROUNDS, _PEDESTAL = 15, 0.05
_COLOUR_WEIGHT = 0.25  # against the channel that shows every nucleus
_APART = 0.55  # peaks closer than this are lumps of one nucleus
_SURROUNDINGS = 1.3
_DIMMEST = 0.12  # of the typical height at that depth
_SDS = 7.0
_MOST_PADDING = 0.8  # of a stack; more zeros are its background
_MOST_VOXELS_READ = 2e7
_STEPS = np.array([step for step in itertools.product((-1, 0, 1), repeat=3) if any(step)])


@dataclass(frozen=True)
class Nuclei:
    positions_um: Floats
    """Nuclei × (z, y, x), from the first voxel's centre."""
    colours: Floats
    """Nuclei × 3, or × 0. These and the tags are above the surroundings, in units of the brightness
    that nuclei typically have at that depth."""
    tags: Floats


def find_nuclei(stack: Stack, roles: Roles, diameter_um: float, expected: int) -> Nuclei:
    """`expected` is about how many there are. It says only which peaks set the scale of brightness."""
    factors = np.clip(_VOXEL * diameter_um / np.array(stack.voxel_size_um) + 1e-6, 1, stack.shape).astype(int)
    voxel = factors * np.array(stack.voxel_size_um) / diameter_um
    size = np.prod(stack.shape // factors, dtype=float)
    require_memory(4 * size * (len(roles.nuclear) + 6), f"The nuclei of {stack.name}", "Crop it to the head.")
    sigma = np.maximum(_SIGMA / voxel, 0.4)
    images, noises = {}, {}
    for place in roles.nuclear:
        images[place], noises[place] = _smoothed(binned(stack, place, factors), sigma)
    colour_weight = _COLOUR_WEIGHT if roles.nuclei else 1.0
    shown = dict.fromkeys(roles.nuclei, 1.0) | dict.fromkeys(roles.colours, colour_weight)
    places, heights = _candidates([(images[c], weight) for c, weight in shown.items()], voxel, expected)
    clear = np.any([_above_surroundings(images[c], places, voxel) > _SDS * noises[c] for c in shown], axis=0)
    places, heights = places[clear], heights[clear]
    places = places[_nuclei_among(places * voxel, heights, expected)]
    light = {place: _above_surroundings(image, places, voxel) for place, image in images.items()}
    usual = _at_depth(places[:, 0], np.sum([light[place] for place in roles.nuclei or roles.colours], axis=0))

    def relative(channels: list[int]) -> Floats:
        return np.reshape([light[place] / usual for place in channels], (len(channels), len(places))).T

    positions = (places * factors + (factors - 1) / 2) * stack.voxel_size_um
    return Nuclei(positions, relative(roles.colours), relative(roles.tags))


def binned(stack: Stack, channel: int, factors: Indices) -> Image:
    """The means of boxes of so many voxels, read a few planes at a time."""
    shape = stack.shape // factors
    image = np.empty(shape, np.float32)
    planes = max(int(_MOST_VOXELS_READ / (factors.prod() * shape[1:].prod())), 1)
    for top in range(0, shape[0], planes):
        part = image[top : top + planes]
        low = np.array([top, 0, 0]) * factors
        high = low + part.shape * factors
        values = Piece.of(stack, Block(low, high, low, high)).read([channel])[0]
        for axis, factor in enumerate(factors):
            if factor > 1:
                values = np.mean(
                    [values[(*[slice(None)] * axis, slice(n, None, factor))] for n in range(factor)], 0
                )
        part[:] = values
    return image


def _smoothed(image: Image, sigma: Floats) -> tuple[Image, float]:
    """The smoothed image and the sd of its noise, by which alone most neighbouring voxels differ.

    The zeros around a stack that was rotated or registered have no noise, and are filled with background.
    """
    smoothed = smooth(image, sigma)
    steps, padding = np.abs(np.diff(image[:, ::3], axis=2)), smoothed == 0
    if 0 < padding.mean() < _MOST_PADDING:
        padding = (smooth(padding.astype(np.float32), sigma) > 0) & (image == 0)
        smoothed = smooth(np.where(padding, np.median(image[~padding]), image), sigma)
        steps = steps[~(padding[:, ::3, 1:] | padding[:, ::3, :-1])]
    gain = math.prod(math.hypot(*kernel_of(each)) for each in sigma)
    return smoothed, float(steps.sum() / max(steps.size, 1)) * math.sqrt(math.pi) / 2 * gain


def _candidates(images: list[tuple[Image, float]], voxel: Floats, expected: int) -> tuple[Floats, Floats]:
    """The places and heights of what may be nuclei in the weighted sum of the images, highest first.

    Richardson and Lucy's deconvolution gathers each nucleus's light at its centre. That parts nuclei that
    touch, where a filter would merge the dimmer into the brighter.
    """
    strides = np.maximum(_COARSE_VOXEL / voxel, 1).astype(int)
    coarse = tuple(slice(None, None, stride) for stride in strides)
    light = np.full(images[0][0][coarse].shape, _PEDESTAL, np.float32)
    filled = min(_CORE * expected / (voxel * strides).prod() / light.size, 0.1)
    for image, weight in images:
        low, high = np.quantile(image[coarse], [0.1, 1 - filled]).tolist()
        light += np.maximum(image[coarse] - low, 0) * (weight / (high - low or 1))
    blur, gathered = _BLUR / voxel / strides, light.copy()
    for _ in range(_ROUNDS):
        gathered *= smooth(light / smooth(gathered, blur), blur) ** 2  # squared, it takes half the rounds
    places = _peaks(gathered, voxel * strides, 2 * float(np.median(light)))
    heights = map_coordinates(smooth(gathered, blur), places.T, output=np.float64, order=1)
    order = np.argsort(-heights, kind="stable")
    return places[order] * strides, heights[order]


def _peaks(image: Image, voxel: Floats, least: float) -> Floats:
    """The maxima above `least`, between voxels. A coarse voxel's diagonal neighbour may be another's."""
    padded = np.pad(image, 1)
    flat, strides = padded.ravel(), np.array(padded.strides) // padded.itemsize
    found = np.flatnonzero(flat > least)
    near = (np.abs(_STEPS).sum(axis=1) == 1) | (np.linalg.norm(_STEPS * voxel, axis=1) < _APART)
    for step in _STEPS[near] @ strides:
        found = found[flat[found] >= flat[found + step]]
    middle, before, after = flat[found, None], flat[found[:, None] - strides], flat[found[:, None] + strides]
    shifts = (after - before) / (before + middle + after)  # to the centre of its light
    places = np.column_stack(np.unravel_index(found, padded.shape)) - 1 + shifts.astype(np.float64)
    return np.asarray(places.clip(0, np.subtract(image.shape, 1)))


def _nuclei_among(places: Floats, heights: Floats, expected: int) -> Indices:
    """The peaks that are neither far dimmer than those at their depth, nor part of a brighter one."""
    if not len(heights):
        return np.empty(0, np.intp)
    kept = heights > _DIMMEST * np.median(heights[: max(expected // 2, 1)])
    for _ in range(2):
        kept = heights > _DIMMEST * _at_depth(places[kept, 0], heights[kept], places[:, 0])
    rows = np.flatnonzero(kept)
    pairs = rows[KDTree(places[rows]).query_pairs(_APART, output_type="ndarray")]
    for brighter, dimmer in pairs[np.argsort(pairs[:, 0], kind="stable")]:
        kept[dimmer] &= not kept[brighter]
    return np.flatnonzero(kept)


def _at_depth(depths: Floats, values: Floats, wanted: Floats | None = None) -> Floats:
    """The typical value at each depth, if it falls or rises exponentially. A weak trend is played down."""
    wanted = depths if wanted is None else wanted
    if not (values > 0).any():
        return np.ones(len(wanted))
    depths, logs = depths[values > 0], np.log(values[values > 0])
    centred, slope = depths - depths.mean(), 0.0
    if len(logs) > 4 and (spread := centred @ centred) > 0:
        fitted = centred @ logs / spread
        slope = fitted**3 / (fitted**2 + np.var(logs - fitted * centred) / spread + 1e-12)
    reach = wanted.clip(depths.min(), depths.max()) - depths.mean()
    return np.asarray(np.exp(np.median(logs - slope * centred) + slope * reach))


def _above_surroundings(image: Image, places: Floats, voxel: Floats) -> Floats:
    """Even in a ganglion, a quarter of the places around a nucleus lie in no other."""
    around = _SURROUNDINGS * _STEPS / np.linalg.norm(_STEPS, axis=1, keepdims=True) / voxel
    points = places[:, None] + np.vstack([np.zeros(3), around])
    values = map_coordinates(image, points.transpose(2, 0, 1), output=np.float64, order=1, mode="nearest")
    return np.asarray(values[:, 0] - np.sort(values[:, 1:], axis=1)[:, len(around) // 4])
