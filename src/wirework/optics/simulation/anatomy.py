"""Where a head's nuclei lie, what colours they have, and how both differ between animals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import ndtr, ndtri

from wirework.arrays import Floats, Indices
from wirework.connectome.names import match_key
from wirework.errors import WireworkError
from wirework.optics.measuring.frame import Warp
from wirework.optics.naming.building import build_atlas
from wirework.optics.naming.nuclei import COLOURS, POSITIONS

SPREAD_UM = 4.0
"""Of a connection's synapses around their middle."""

_CLEAR_UM = 3.0  # between a synapse and the usual place of a nucleus
_LEAST_TABLES = 3
_LEAST_SHARE = 0.15  # of the tables; a cell that fewer name lies outside most stacks
_LEAST_NAMED = 12
_MOST_SDS = 3.0  # a nucleus further from its place was most likely misnamed
_INVENTED_CELLS, _INVENTED_ANIMALS = 24, 200
_UM3_PER_CELL, _UM3_PER_SYNAPSE = 200.0, 40.0
_PROPORTIONS = np.array([4.0, 1.3, 1.0])
_SCATTER_UM, _COLOUR_SCATTER = 0.9, 0.3
_APART_UM = 3.5


@dataclass(frozen=True)
class Anatomy:
    """The head lies along x, and is thinnest in z."""

    cells: tuple[str, ...]
    means: Floats
    """Cells × 6: x, y and z in µm, and each colour's rank in its animal as a normal score.
    Without colours, × 3."""
    deviations: Floats
    """Animals × cells × the same, scaled so that their squares add up to the variance."""

    def draw(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A new animal's positions, and colours from 0 to 1.

        It is a random blend of the known animals, so cells that shift together in those do so in it.
        """
        drawn = self.means + np.tensordot(rng.standard_normal(len(self.deviations)), self.deviations, 1)
        return drawn[:, :3], ndtr(drawn[:, 3:]) ** 2


def learned_anatomy(
    tables: Mapping[str, pd.DataFrame] | Sequence[pd.DataFrame], needed: Sequence[str]
) -> Anatomy:
    """From named tables of nuclei. It has the cells that are often named in them, and the `needed` ones."""
    if isinstance(tables, pd.DataFrame):
        tables = [tables]
    atlas = build_atlas(tables)
    frames = list(tables.values() if isinstance(tables, Mapping) else tables)
    centres = atlas.positions_um - atlas.positions_um.mean(axis=0)
    places = {match_key(cell): place for place, cell in enumerate(atlas.cells)}
    seen = np.array(list(_in_one_frame(frames, places, centres))).reshape(-1, len(places), 6)
    counts = np.isfinite(seen).sum(axis=0)
    known = {key for key, place in places.items() if counts[place, 0] >= _LEAST_TABLES}
    if unknown := [cell for cell in needed if match_key(cell) not in known]:
        raise WireworkError(
            f"The tables of nuclei do not say where {unknown[0]} lies and how that varies. Each cell of the "
            f"connectome must be named in {_LEAST_TABLES} tables that name {_LEAST_NAMED} nuclei or more. "
            f"Leave out the {len(unknown):,} that are not, or give more tables."
        )
    kept = counts[:, 0] >= max(_LEAST_TABLES, _LEAST_SHARE * len(seen))
    kept[[places[match_key(cell)] for cell in needed]] = True
    columns = 6 if (counts[kept] >= _LEAST_TABLES).all() else 3
    seen, counts = seen[:, kept, :columns], counts[kept, :columns]
    middles = np.nanmedian(seen, axis=0)
    misses = np.abs(seen - middles)
    reach = _MOST_SDS * 1.48 * np.maximum(np.nanmedian(misses, axis=0), np.nanmedian(misses, axis=(0, 1)))
    seen = seen.clip(middles - reach, middles + reach)
    means = np.nanmean(seen, axis=0)
    cells = tuple(cell for cell, keep in zip(atlas.cells, kept, strict=True) if keep)
    return Anatomy(cells, means, np.nan_to_num(seen - means) / np.sqrt(counts - 1))


def _in_one_frame(
    tables: Sequence[pd.DataFrame], places: Mapping[str, int], centres: Floats
) -> Iterator[Floats]:
    """Each table as cells × 6, without its pose, size and bend. What it does not name is NaN."""
    for table in tables:
        cells = np.array([places.get(match_key(str(name)), -1) for name in table["name"]])
        named = (cells >= 0) & ~pd.Series(cells).duplicated(keep=False).to_numpy()
        if named.sum() < _LEAST_NAMED:
            continue
        cells, positions = cells[named], table[POSITIONS].to_numpy(float)[named]
        warp = Warp.fit(centres[cells], positions, np.ones(len(cells)))
        freedom = np.sqrt(len(cells) / (len(cells) - len(warp.coefficients)))
        values = np.full((len(centres), 6), np.nan)
        values[cells, :3] = centres[cells] + freedom * (positions - warp(centres[cells])) @ np.linalg.pinv(
            warp.linear
        )
        if set(COLOURS) <= set(table):
            values[cells, 3:] = ndtri((table[COLOURS].rank().to_numpy(float)[named] - 0.5) / len(table))
        yield values


def invented_anatomy(needed: Sequence[str], synapses: int, rng: np.random.Generator) -> Anatomy:
    """Random places and colours in a long, flattened head. A small circuit gets other cells around it."""
    taken = set(map(match_key, needed))
    others = (name for number in range(_INVENTED_CELLS) if (name := f"other{number + 1}") not in taken)
    cells = (*needed, *others)[: max(len(needed), _INVENTED_CELLS)]
    volume = max(_UM3_PER_CELL * len(cells), _UM3_PER_SYNAPSE * synapses)
    half = _PROPORTIONS * np.cbrt(volume / _PROPORTIONS.prod() / (2 * np.pi))
    centres = spread_out(_in_cylinder(len(cells), rng) * half, _APART_UM)
    means = np.hstack([centres, rng.standard_normal((len(cells), 3))])
    sds = np.repeat([_SCATTER_UM, _COLOUR_SCATTER], 3) / np.sqrt(_INVENTED_ANIMALS)
    return Anatomy(cells, means, sds * rng.standard_normal((_INVENTED_ANIMALS, *means.shape)))


def synapse_sites(nuclei_um: Floats, weights: Indices, rng: np.random.Generator) -> Floats:
    """Each connection's synapses lie around one random place in the head, between the nuclei if they can."""
    low, high = nuclei_um.min(axis=0), nuclei_um.max(axis=0)
    middle, half = (low + high) / 2, np.maximum((high - low) / 2, SPREAD_UM)
    homes = np.repeat(middle + half * _in_cylinder(len(weights), rng), weights, axis=0)
    sites, waiting, tree = homes.copy(), np.arange(len(homes)), KDTree(nuclei_um)
    for _ in range(100):
        sites[waiting] = rng.normal(homes[waiting], SPREAD_UM)
        x, y, z = ((sites[waiting] - middle) / half).T
        waiting = waiting[(np.maximum(x**2, y**2 + z**2) > 1) | (tree.query(sites[waiting])[0] < _CLEAR_UM)]
    return sites


def _in_cylinder(count: int, rng: np.random.Generator) -> Floats:
    """Random points in one of radius 1 along x, from −1 to 1."""
    along, share, angle = rng.uniform([-1, 0, 0], [1, 1, 2 * np.pi], (count, 3)).T
    return np.column_stack([along, np.sqrt(share) * np.cos(angle), np.sqrt(share) * np.sin(angle)])


def spread_out(points: Floats, least_um: float) -> Floats:
    """Push apart those that are closer, until they just touch."""
    points = points.copy()
    for _ in range(30):
        first, second = KDTree(points).query_pairs(0.98 * least_um, output_type="ndarray").T
        if not len(first):
            break
        between = points[second] - points[first]
        push = between * (least_um / np.linalg.norm(between, axis=1, keepdims=True).clip(1e-9) - 1) / 2
        np.add.at(points, second, push)
        np.add.at(points, first, -push)
    return points
