"""Made-up arbors to simulate projection experiments on."""

import math
from collections.abc import Sequence

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.checks import check_count, check_range
from wirework.errors import WireworkError
from wirework.memory import require_memory

_BRANCH_LENGTH = 0.4  # of the longest side
_TURNING = 0.25  # per step, against a heading of unit length


def draw_arbors(
    cells: int, shape: Sequence[int], *, fill: float = 0.02, spread: float = 0.5, seed: int = 0
) -> Floats:
    """Cells × `shape`: each cell's own image, which covers the share `fill` of the voxels.

    In two or three dimensions an arbor is a tree of winding branches; in one, scattered voxels.
    Each voxel's brightness is log-normal, with median 1 and `spread` as the sd of its log.
    """
    check_count("cells", cells, least=1)
    check_count("seed", seed, least=0)
    check_range("fill", fill, most=1, inclusive=False)
    check_range("spread", spread)
    if not 1 <= len(shape) <= 3:
        raise WireworkError(f"Cannot draw in {len(shape)} dimensions. Give one, two or three sizes.")
    for size in shape:
        check_count("a size", size, least=1)
    n_voxels = math.prod(shape)
    work = f"Drawing {cells:,} arbors in {n_voxels:,} voxels"
    require_memory((4.0 * cells + 16) * n_voxels, work, "Use fewer cells or voxels.")
    maps, filled = np.zeros((cells, n_voxels), np.float32), max(round(fill * n_voxels), 1)
    for image, rng in zip(maps, np.random.default_rng(seed).spawn(cells), strict=True):
        places = rng.choice(n_voxels, filled, replace=False) if len(shape) == 1 else _tree(shape, filled, rng)
        image[places] = rng.lognormal(0, spread, filled)
    return maps.reshape(cells, *shape)


def _tree(shape: Sequence[int], filled: int, rng: np.random.Generator) -> Indices:
    sizes, steps = np.array(shape), max(int(_BRANCH_LENGTH * max(shape)), 3)
    places = [int(rng.integers(sizes.prod()))]
    taken = set(places)
    while len(places) < filled:
        fork = np.array(np.unravel_index(places[rng.integers(len(places))], shape)) + 0.5
        turns = _TURNING * rng.standard_normal((steps, len(shape)))
        headings = rng.standard_normal(len(shape)) + turns.cumsum(0)
        path = fork + (headings / np.linalg.norm(headings, axis=1, keepdims=True)).cumsum(0)
        inside = np.minimum(np.abs((path + sizes) % (2 * sizes) - sizes), sizes - 1)  # walls are mirrors
        reached = np.ravel_multi_index(tuple(inside.astype(np.intp).T), shape).tolist()
        places += [place for place in dict.fromkeys(reached) if place not in taken]
        taken.update(reached)
    return np.array(places[:filled])
