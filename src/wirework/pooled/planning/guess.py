"""A connectome to plan with, for a circuit of which only the size is known."""

import math

import numpy as np
from scipy import sparse

from wirework.arrays import Floats
from wirework.checks import check_count, check_range
from wirework.connectome import Connectome
from wirework.errors import WireworkError
from wirework.memory import require_memory

_MOST_CELLS = 1_000_000
_LARGEST_MEAN = 1e6


def guess_connectome(
    cells: int,
    *,
    edges: int | None = None,
    density: float | None = None,
    mean_weight: float = 3.0,
    seed: int = 0,
) -> Connectome:
    """Connections between random pairs, with geometrically distributed whole weights.

    Give the number of `edges`, or their `density` among the cells × cells pairs.
    """
    check_count("cells", cells, least=2)
    check_count("seed", seed, least=0)
    if cells > _MOST_CELLS:
        raise WireworkError(f"Cannot guess at {cells:,} cells. Give at most {_MOST_CELLS:,}.")
    if density is not None and edges is None:
        check_range("density", density, most=1, inclusive=False)
        edges = max(round(density * cells**2), 1)
    elif density is not None or edges is None:
        raise WireworkError("A guess needs either --edges or --density. Give one of them.")
    check_count("edges", edges, least=1)
    if edges > cells**2:
        raise WireworkError(f"{cells:,} cells have only {cells**2:,} pairs. Give fewer than {edges:,} edges.")
    if not (math.isfinite(mean_weight) and 1 <= mean_weight <= _LARGEST_MEAN):
        raise WireworkError(
            f"Cannot use {mean_weight:g} for the mean weight. "
            f"Give the synapses per connection, from 1 to {_LARGEST_MEAN:,.0f}."
        )
    require_memory(200.0 * edges, f"Guessing at {edges:,} connections", "Plan for a part of the circuit.")
    rng = np.random.default_rng(seed)
    return scattered(rng.geometric(1 / mean_weight, edges).astype(np.float64), cells, rng)


def scattered(weights: Floats, cells: int, rng: np.random.Generator) -> Connectome:
    """These weights on random pairs of cells whose names suggest no kinship."""
    pairs = np.divmod(rng.choice(cells**2, len(weights), replace=False), cells)
    matrix = sparse.csr_array((weights, pairs), shape=(cells, cells))
    return Connectome([f"#{number}#" for number in range(1, cells + 1)], matrix)
