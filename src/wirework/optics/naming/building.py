"""Build an atlas from tables of named nuclei."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from wirework.arrays import Floats
from wirework.connectome.names import match_key
from wirework.errors import WireworkError, WireworkWarning
from wirework.optics.naming.atlas import Atlas
from wirework.optics.naming.frames import straighten
from wirework.optics.naming.learning import learn_spread
from wirework.optics.naming.modes import along_each_axis, colour_fields, colour_levels, shape_fields
from wirework.optics.naming.nuclei import MOST_NUCLEI, Nuclei, nuclei_of
from wirework.optics.naming.spread import Spread
from wirework.optics.naming.superposing import FEWEST_SHARED, overlay
from wirework.threads import own_threads

MOST_ANIMALS = 2_000
_SCATTER = 0.5  # of the distance to the nearest nucleus, until the animals say otherwise
_COLOUR_SCATTER = 0.45
_ODD_MISFIT = 2.5  # times the median animal's


def build_atlas(tables: Mapping[str, pd.DataFrame] | Sequence[pd.DataFrame]) -> Atlas:
    """Learn each cell's position and colour from animals whose nuclei are named, wholly or in part.

    Each table has the columns `x_um`, `y_um`, `z_um` and `name`, and may have `red`, `green` and `blue`.
    Any pose will do. Tables that are mirror images of the majority are turned over, with a warning.
    Messages call a table by its key.
    """
    if isinstance(tables, pd.DataFrame):
        tables = [tables]
    if not isinstance(tables, Mapping):
        tables = {f"Table {number}": table for number, table in enumerate(tables, 1)}
    if not 1 <= len(tables) <= MOST_ANIMALS:
        raise WireworkError(f"An atlas is built from 1 to {MOST_ANIMALS:,} tables, not {len(tables):,}.")
    animals = {place: _named_once(nuclei_of(table, place), place) for place, table in tables.items()}
    cells, positions, colours = _by_cell(list(animals.values()))
    with own_threads():
        laid = overlay(positions)
        used = np.isfinite(laid.misfits)
        places = np.array(list(animals), object)
        odd = laid.misfits > np.maximum(_ODD_MISFIT * np.median(laid.misfits[used]), 0.5)
        _warn(places[~used], f"Left out, for sharing under {FEWEST_SHARED} names with the other tables")
        _warn(places[laid.mirrored], "Turned over, as mirror images of most of the tables")
        _warn(places[odd], "Far from the other tables, so check their names and units")
        kept = np.isfinite(laid.positions[..., 0]).any(0)
        positions, colours = laid.positions[used][:, kept], colours[used][:, kept]
        shape = _shape(positions)
        colour = _colour(colours, shape.means)
    named_in = np.isfinite(positions[..., 0]).sum(0).astype(float)
    return Atlas(tuple(np.array(cells, object)[kept]), int(used.sum()), named_in, shape, colour)


def _warn(names: Iterable[str], finding: str) -> None:
    if listed := ", ".join(names):
        warnings.warn(f"{finding}: {listed}.", WireworkWarning, stacklevel=3)


def _named_once(nuclei: Nuclei, place: str) -> Nuclei:
    counts = Counter(map(match_key, nuclei.names))
    repeated = {match_key(name): name for name in nuclei.names if name and counts[match_key(name)] > 1}
    _warn(list(repeated.values()), f"{place}: a repeated name is not used for any of its nuclei")
    names = ["" if match_key(name) in repeated else name for name in nuclei.names]
    if not any(names):
        raise WireworkError(f"{place} names no nucleus. Fill in its column 'name', or leave the table out.")
    return nuclei._replace(names=names)


def _by_cell(animals: list[Nuclei]) -> tuple[list[str], Floats, Floats]:
    """The cells under their commonest spellings, and animals × cells × 3 of positions and of colours."""
    spellings = Counter(name for animal in animals for name in animal.names if name)
    spelled = {match_key(name): name for name, _ in reversed(spellings.most_common())}
    if not FEWEST_SHARED <= len(spelled) <= MOST_NUCLEI:
        raise WireworkError(
            f"The tables name {len(spelled):,} cells, and an atlas holds {FEWEST_SHARED} to {MOST_NUCLEI:,}. "
            "Give a cell the same name in every table."
        )
    column = {key: number for number, key in enumerate(sorted(spelled))}
    positions, colours = np.full((2, len(animals), len(column), 3), np.nan)
    for number, animal in enumerate(animals):
        rows = [row for row, name in enumerate(animal.names) if name]
        columns = [column[match_key(animal.names[row])] for row in rows]
        positions[number, columns] = straighten(animal.positions)[rows]
        if animal.colours is not None:
            colours[number, columns] = colour_levels(animal.colours)[rows]
    if np.isfinite(positions[..., 0]).sum(1).max() < FEWEST_SHARED:
        raise WireworkError(
            f"No table names {FEWEST_SHARED} nuclei, which it takes to lay two over each other."
        )
    return [spelled[key] for key in column], positions, colours


def _shape(positions: Floats) -> Spread:
    means = np.nanmedian(positions, axis=0)
    spacing = max(float(np.median(KDTree(means).query(means, [2])[0])), 1e-3)
    return learn_spread(positions, means, along_each_axis(shape_fields(means)), _SCATTER * spacing)


def _colour(levels: Floats, positions: Floats) -> Spread | None:
    seen = np.isfinite(levels[..., 0])
    if not seen.any():
        return None
    known = seen.any(0)
    levels = levels[seen.any(1)][:, known]
    means = np.nanmedian(levels, axis=0)
    modes = along_each_axis(colour_fields(means, positions[known]))
    learned = learn_spread(levels, means, modes, _COLOUR_SCATTER)
    # A cell never seen in colour may have any.
    cells = len(positions)
    whole = Spread(
        np.zeros((cells, 3)), np.zeros((cells, *learned.modes.shape[1:])), np.tile(np.eye(3), (cells, 1, 1))
    )
    whole.means[known], whole.modes[known], whole.scatter[known] = (
        learned.means,
        learned.modes,
        learned.scatter,
    )
    return whole
