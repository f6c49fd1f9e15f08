"""The resolved share, counted among synapses that are really placed: a map, or a Monte Carlo draw."""

import math

import numpy as np
from scipy.spatial import KDTree

from wirework.arrays import Floats, Indices, Mask
from wirework.optics.instruments import Instrument
from wirework.optics.maps.synapses import Synapses, points_on_discs, scatter

DRAWS = 20_000

_RIM, _INSIDE = 24, 24
_PAIRS_AT_ONCE = 500
_MOST_TRIED = (
    12  # neighbours of each synapse, nearest first; a further one hardly ever touches when these do not
)


def resolved_in(synapses: Synapses, instrument: Instrument) -> Mask:
    """Which synapses have no point within the resolution of a point of another."""
    widths, count = instrument.widths_um, len(synapses)
    surfaces = _surfaces(synapses) / widths
    centres = synapses.centres_um / widths
    reaches = np.linalg.norm(surfaces - centres[:, None], axis=2).max(axis=1)
    distances, nearest = KDTree(centres).query(centres, _MOST_TRIED + 1)
    resolved = np.ones(count, bool)
    for gaps, others in zip(distances.T, nearest.T, strict=True):
        others = np.minimum(others, count - 1)
        doubtful = np.flatnonzero(
            resolved & (gaps < 1 + reaches + reaches[others]) & (others != np.arange(count))
        )
        for start in range(0, len(doubtful), _PAIRS_AT_ONCE):
            ours = doubtful[start : start + _PAIRS_AT_ONCE]
            here, there = (surfaces[which] - centres[ours, None] for which in (ours, others[ours]))
            squares = (
                (here**2).sum(axis=2)[:, :, None]
                + (there**2).sum(axis=2)[:, None]
                - 2 * here @ there.swapaxes(1, 2)
            )
            touching = ours[squares.min(axis=(1, 2)) <= 1]
            resolved[touching] = resolved[others[touching]] = False
    return resolved


def _surfaces(synapses: Synapses) -> Floats:
    """Synapses × points × 3."""
    if synapses.shapes is not None:
        return np.array(
            [points[np.linspace(0, len(points) - 1, 120).astype(int)] for points in synapses.shapes]
        )
    inside = np.arange(_INSIDE)
    reaches = np.r_[np.ones(_RIM), 0.9 * np.sqrt(inside / _INSIDE)]
    angles = np.r_[np.arange(_RIM) * 2 * math.pi / _RIM, inside * math.pi * (3 - math.sqrt(5))]
    owners = np.repeat(np.arange(len(synapses)), len(angles))
    points = points_on_discs(
        synapses, owners, np.tile(reaches, len(synapses)), np.tile(angles, len(synapses))
    )
    return points.reshape(len(synapses), -1, 3)


def sampled_spheres(
    instrument: Instrument, diameter_um: float, density: float, rng: np.random.Generator
) -> float:
    """Equation 4's share, among spheres that do not overlap."""
    reach = instrument.widths_um + diameter_um
    size, inner = _box(reach, density)
    centres = scatter(rng, np.full(round(density * size.prod()), diameter_um / 2), size)
    nearest = KDTree(centres / reach).query(centres / reach, 2)[0][:, 1]
    return float((nearest > 1)[(np.abs(centres - size / 2) < inner / 2).all(axis=1)].mean())


def sampled_discs(
    instrument: Instrument, diameter_um: float, density: float, rng: np.random.Generator
) -> float:
    """The share among true discs in space, placed independently as equation 5 takes them."""
    size, inner = _box(instrument.widths_um + diameter_um, density)
    centres = rng.random((round(density * size.prod()), 3)) * size
    areas = np.full(len(centres), max(math.pi / 4 * diameter_um**2, 1e-12))
    resolved = resolved_in(
        Synapses(centres, areas, normals=rng.normal(size=centres.shape), density_per_um3=density), instrument
    )
    return float(resolved[(np.abs(centres - size / 2) < inner / 2).all(axis=1)].mean())


def sampled_segments(
    instrument: Instrument, diameter_um: float, density: float, rng: np.random.Generator
) -> float:
    """Equation 5's share, with equation 8 tried on each random neighbour."""
    widths = np.array([instrument.lateral_um, instrument.axial_um])
    lateral, axial = widths + diameter_um
    owners = random_neighbours(density * math.pi * lateral**2 * 2 * axial, rng)
    places = np.column_stack(
        [lateral * np.sqrt(rng.random(len(owners))), rng.uniform(-axial, axial, len(owners))]
    )
    angles = rng.uniform(0, math.pi, DRAWS)[owners], rng.uniform(0, math.pi, len(owners))
    ours, theirs = (
        diameter_um / 2 * np.column_stack([np.sin(angle), np.cos(angle)]) / widths for angle in angles
    )
    # Equation 8's least distance, over points along one segment and the nearest point of the other to each.
    least = np.full(len(owners), np.inf)
    for along in np.linspace(-1, 1, 41):
        gap = along * ours - places / widths
        nearest = np.clip((gap * theirs).sum(axis=1) / ((theirs**2).sum(axis=1) + 1e-30), -1, 1)
        least = np.minimum(least, ((gap - nearest[:, None] * theirs) ** 2).sum(axis=1))
    return 1 - len(np.unique(owners[least <= 1])) / DRAWS


def random_neighbours(mean: float, rng: np.random.Generator) -> Indices:
    """For `DRAWS` synapses with a Poisson number of neighbours each, the synapse of every neighbour."""
    return np.repeat(np.arange(DRAWS), rng.poisson(mean, DRAWS))


def _box(reach: Floats, density: float) -> tuple[Floats, Floats]:
    """A box, and its inner part, which holds `DRAWS` synapses with all their neighbours."""
    inner = reach * (DRAWS / density / reach.prod()) ** (1 / 3)
    return inner + 2 * reach, inner
