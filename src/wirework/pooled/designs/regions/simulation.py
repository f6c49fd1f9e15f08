"""Simulated experiments whose puncta are counted by region."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

from wirework.arrays import Floats, Indices
from wirework.checks import check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.names import match_key
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.plain import simulate
from wirework.pooled.model.experiment import Experiment

_SEGMENTS = _SECTORS = 12
_RING_SEGMENT, _RING_SHARE = 1, 0.5
_MOST_REGIONS = 10_000


@dataclass(frozen=True)
class _Noise:
    variability: float
    relative: float
    additive: float

    def __post_init__(self) -> None:
        check_range("variability", self.variability, most=1)
        check_range("relative noise", self.relative, most=1)
        check_range("additive noise", self.additive)

    def added_to(self, counts: Floats, rng: np.random.Generator) -> Floats:
        if self.variability:
            counts = (1 - self.variability) * counts + rng.poisson(self.variability * counts)
        gain, background = rng.standard_normal((2, *counts.shape))
        return np.asarray(counts * (1 + self.relative * gain) + self.additive * background)


def simulate_regions(
    wiring: Connectome | pd.DataFrame,
    *,
    animals: int,
    grid: Sequence[int] | None = None,
    blur: Sequence[float] | None = None,
    seed: int = 0,
    rate: float = 0.5,
    variability: float = 0.0,
    relative_noise: float = 0.0,
    additive_noise: float = 0.0,
) -> Experiment:
    """Label cells as `simulate` does, and count the puncta in each region.

    A `Connectome` is laid on the cylinder of Mishchenko and Paninski: 12 segments of 12 sectors, each
    connection in one region, and half of them in the nerve ring's segment. A table has a row per
    synapse: `pre`, `post` and its coordinates. `grid` then says into how many slices, of equally many
    synapses, each coordinate is cut, and `blur` is the sd of a punctum's position in each animal.
    """
    noise = _Noise(variability, relative_noise, additive_noise)
    if not isinstance(wiring, pd.DataFrame):
        if grid is not None or blur is not None:
            raise WireworkError("A grid and blur need synapse positions. Give a table of them.")
        connectome = wiring
    else:
        connectome = Connectome.from_pandas(wiring[["pre", "post"]].assign(weight=1))
    plain = simulate(connectome, animals=animals, seed=seed, rate=rate)
    assert plain.post is not None
    placing, measuring = np.random.default_rng([seed, 1]).spawn(2)
    if isinstance(wiring, Connectome):
        names, counts = _on_cylinder(connectome.to_scipy(plain.pre_cells), plain.pre, plain.post, placing)
    else:
        index = {match_key(cell): number for number, cell in enumerate(plain.pre_cells)}
        ends = [np.array([index[match_key(str(name))] for name in wiring[end]]) for end in ("pre", "post")]
        places = wiring.drop(columns=["pre", "post"])
        names, counts = _on_grid(places, grid, blur, (ends[0], ends[1]), (plain.pre, plain.post), placing)
    if variability and counts.min() < 0:
        raise WireworkError("Variability counts puncta, so it needs weights of 0 or more.")
    return Experiment(
        pre=plain.pre,
        post=plain.post,
        signal=noise.added_to(counts, measuring),
        pre_cells=plain.pre_cells,
        post_cells=plain.post_cells,
        signal_columns=names,
        trials=plain.trials,
    )


def _on_cylinder(
    weights: sparse.csr_array, pre: Floats, post: Floats, rng: np.random.Generator
) -> tuple[list[str], Floats]:
    edges = weights.tocoo()
    shares = np.full(_SEGMENTS, (1 - _RING_SHARE) / (_SEGMENTS - 1))
    shares[_RING_SEGMENT] = _RING_SHARE
    regions = rng.choice(_SEGMENTS, edges.nnz, p=shares) * _SECTORS + rng.integers(_SECTORS, size=edges.nnz)
    names = [
        f"segment{segment + 1}_sector{sector + 1}" for segment, sector in np.ndindex(_SEGMENTS, _SECTORS)
    ]
    counts = [
        np.bincount(regions, edges.data * a[edges.row] * b[edges.col], len(names))
        for a, b in zip(pre, post, strict=True)
    ]
    return names, np.array(counts, np.float64)


def _on_grid(
    places: pd.DataFrame,
    grid: Sequence[int] | None,
    blur: Sequence[float] | None,
    ends: tuple[Indices, Indices],
    labels: tuple[Floats, Floats],
    rng: np.random.Generator,
) -> tuple[list[str], Floats]:
    axes, positions = list(map(str, places.columns)), places.to_numpy(np.float64)
    blur = [0.0] * len(axes) if blur is None else blur
    if not axes or grid is None or not len(grid) == len(blur) == len(axes):
        raise WireworkError(
            f"The grid, and any blur, need one number for each coordinate: {', '.join(axes)}."
        )
    if not np.isfinite(positions).all():
        raise WireworkError("Some synapses have no position. Give every coordinate, or leave them out.")
    for slices, sd in zip(grid, blur, strict=True):
        check_count("a number of slices", slices, least=1)
        check_range("blur", sd)
    if (n_regions := np.prod(grid, dtype=np.float64)) > _MOST_REGIONS:
        raise WireworkError(f"The grid has {n_regions:,.0f} regions. Use at most {_MOST_REGIONS:,}.")
    require_memory(
        50 * n_regions * len(labels[0]), "Simulating these regions", "Use fewer regions or animals."
    )
    borders = [np.quantile(along, np.arange(1, n) / n) for along, n in zip(positions.T, grid, strict=True)]
    parts = ([f"{axis}{place + 1}" for place in range(n)] for axis, n in zip(axes, grid, strict=True))
    names = ["_".join(part) for part in product(*parts)]
    counts = np.empty((len(labels[0]), len(names)))
    for row, pre, post in zip(counts, *labels, strict=True):
        lit = positions[pre[ends[0]] * post[ends[1]] > 0]
        seen = lit + np.array(blur) * rng.standard_normal(lit.shape)
        slices_of = [np.searchsorted(cuts, along) for cuts, along in zip(borders, seen.T, strict=True)]
        row[:] = np.bincount(np.ravel_multi_index(slices_of, grid), minlength=len(names))
    return names, counts
