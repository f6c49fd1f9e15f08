"""A map of synapses, each a flat disc unless its shape is known."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, KDTree, QhullError

from wirework.arrays import Floats, Indices, Mask
from wirework.checks import check_count, check_positive
from wirework.errors import WireworkError
from wirework.memory import require_memory

DENSITY_PER_UM3 = 1.85
DIAMETERS_UM = 0.15, 0.30
LARGEST_AREA_UM2 = 20.0
MOST_SYNAPSES = 5_000_000

_MOST_FILLED = 0.2  # of the volume, by spheres around the discs; placing them at random jams near 0.38
_BYTES = 400


class Synapses:
    """`centres_um` is synapses × (z, y, x). Areas and `normals` that are left out are drawn from `seed`.

    `shapes` may give, for each synapse, points (z, y, x) spread evenly over it. Without
    `density_per_um3`, it is taken from the convex hull of the centres.
    """

    def __init__(
        self,
        centres_um: ArrayLike,
        areas_um2: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        shapes: Sequence[ArrayLike] | None = None,
        density_per_um3: float | None = None,
        seed: int = 0,
    ) -> None:
        self.centres_um: Floats = np.array(centres_um, np.float64)
        if self.centres_um.shape[1:] != (3,) or not len(self) or not np.isfinite(self.centres_um).all():
            raise WireworkError("Give the centres as a row of three finite numbers per synapse: z, y and x.")
        rng = np.random.default_rng(seed)
        areas = draw_areas(rng, len(self), DIAMETERS_UM) if areas_um2 is None else areas_um2
        self.areas_um2: Floats = np.array(areas, np.float64)
        if self.areas_um2.shape != (len(self),) or not are_areas(self.areas_um2).all():
            raise WireworkError(f"Give one area per synapse, above 0 and at most {LARGEST_AREA_UM2:g} µm².")
        directions = rng.normal(size=(len(self), 3)) if normals is None else np.array(normals, np.float64)
        if directions.shape != (len(self), 3) or not (np.abs(directions).sum(axis=1) > 0).all():
            raise WireworkError("Give one normal per synapse: three numbers, not all 0.")
        self.normals: Floats = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        self.shapes = None if shapes is None else [np.asarray(points, np.float64) for points in shapes]
        if self.shapes is not None and [p.shape[1:] for p in self.shapes if len(p)] != [(3,)] * len(self):
            raise WireworkError("Give one shape per synapse, each with a row of z, y and x per point.")
        self.density_per_um3 = density_per_um3 or _hull_density(self.centres_um)

    def __len__(self) -> int:
        return len(self.centres_um)

    @property
    def radii_um(self) -> Floats:
        return np.asarray(np.sqrt(self.areas_um2 / math.pi))

    def __repr__(self) -> str:
        return f"<Synapses: {len(self):,}>"


def random_points_on(synapses: Synapses, owners: Indices, rng: np.random.Generator) -> Floats:
    """A random point on each of these synapses."""
    if synapses.shapes is None:
        return points_on_discs(
            synapses, owners, np.sqrt(rng.random(len(owners))), rng.uniform(0, 2 * math.pi, len(owners))
        )
    counts = np.array([len(points) for points in synapses.shapes])
    chosen = (np.cumsum(counts) - counts)[owners] + rng.integers(counts[owners])
    return np.asarray(np.concatenate(synapses.shapes)[chosen])


def points_on_discs(synapses: Synapses, owners: Indices, reaches: Floats, angles: Floats) -> Floats:
    """The points at these angles, and these shares of the radius."""
    least = np.eye(3)[np.abs(synapses.normals).argmin(axis=1)]
    first = np.cross(synapses.normals, least)
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    second = np.cross(synapses.normals, first)
    outward = np.cos(angles)[:, None] * first[owners] + np.sin(angles)[:, None] * second[owners]
    return np.asarray(synapses.centres_um[owners] + (reaches * synapses.radii_um[owners])[:, None] * outward)


def are_areas(values: Floats) -> Mask:
    return (values > 0) & (values <= LARGEST_AREA_UM2)


def random_synapses(
    count: int = 250,
    *,
    density_per_um3: float = DENSITY_PER_UM3,
    diameters_um: tuple[float, float] = DIAMETERS_UM,
    depth_um: float | None = None,
    seed: int = 0,
) -> Synapses:
    """Discs that face any way, in a cube or in a square slab `depth_um` thick.

    The smallest has the first of `diameters_um`. Above that, areas are exponential, and nine in ten
    discs are narrower than the second. Two centres are at least their two radii apart.
    """
    check_count("the number of synapses", count, least=1)
    check_count("seed", seed, least=0)
    check_positive("the density", density_per_um3, unit="synapses per µm³")
    if count > MOST_SYNAPSES:
        raise WireworkError(f"Cannot place {count:,} synapses. The limit is {MOST_SYNAPSES:,}.")
    require_memory(_BYTES * count, f"Placing {count:,} synapses", "Use fewer.")
    volume = count / density_per_um3
    if depth_um is not None:
        check_positive("the depth", depth_um, unit="µm")
    depth = depth_um or volume ** (1 / 3)
    size = np.array([depth, *[math.sqrt(volume / depth)] * 2])
    rng = np.random.default_rng(seed)
    areas = draw_areas(rng, count, diameters_um)
    centres = scatter(rng, np.sqrt(areas / math.pi), size)
    return Synapses(centres, areas, normals=rng.normal(size=(count, 3)), density_per_um3=density_per_um3)


def draw_areas(rng: np.random.Generator, count: int, diameters_um: tuple[float, float]) -> Floats:
    for diameter in diameters_um:
        check_positive("a synapse's diameter", diameter, most=2, unit="µm")
    least, usual = (math.pi / 4 * diameter**2 for diameter in sorted(diameters_um))
    return np.minimum(least + rng.exponential((usual - least) / math.log(10), count), LARGEST_AREA_UM2)


def scatter(rng: np.random.Generator, radii: Floats, size: Floats) -> Floats:
    """Random centres in a box, redrawn until no two spheres of these radii overlap."""
    centres = rng.random((len(radii), 3)) * size
    if 4 / 3 * math.pi * (radii**3).sum() <= _MOST_FILLED * size.prod():
        for _ in range(1000):
            first, second = KDTree(centres).query_pairs(2 * radii.max(), output_type="ndarray").T
            touching = np.linalg.norm(centres[first] - centres[second], axis=1) < radii[first] + radii[second]
            moved = np.unique(np.where(radii[first] < radii[second], first, second)[touching])
            if not len(moved):
                return centres
            centres[moved] = rng.random((len(moved), 3)) * size
    raise WireworkError(
        "Synapses of this size do not fit at this density. Lower --density-per-um3 or --diameter-um."
    )


def _hull_density(centres: Floats) -> float | None:
    """None if the centres fill no volume."""
    try:
        hull = ConvexHull(centres)
    except (QhullError, ValueError):
        return None
    # The hull is drawn through the outermost centres, so only those inside it are a fair count.
    return float(len(centres) - len(hull.vertices)) / float(hull.volume) or None
