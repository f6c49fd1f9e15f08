"""A smaller or quieter experiment to simulate, where the real one would take too long."""

import math

import numpy as np

from wirework.connectome import Connectome
from wirework.pooled.planning.guess import scattered
from wirework.pooled.planning.sweeps.runs import Noise
from wirework.pooled.planning.theory import Theory

USUAL_EFFICIENCY = 0.65
"""The animals that a real circuit needs, over those that `Theory` expects. Only a first guess."""

_MOST_WORK = 2e9  # animals × pairs: about ten seconds
_MOST_ANIMALS = 30_000
_MOST_CELLS, _SAMPLED_CELLS = 500, 300
_LEAST_EDGES, _SCATTERED_EDGES = 500, 1000
_DRAWS = 30


def affordable_animals(pairs: float) -> float:
    return min(_MOST_WORK / pairs, _MOST_ANIMALS)


def miniature_of(wiring: Connectome, theory: Theory, rng: np.random.Generator) -> Connectome:
    """`wiring` itself if that is affordable, and otherwise a typical sample of its cells."""
    cells, needed = len(wiring.cells), USUAL_EFFICIENCY * theory.sums_needed(1, load=0)
    if cells <= _MOST_CELLS and needed <= affordable_animals(theory.pairs):
        return wiring
    # Animals and pairs both go with the square of the cells.
    shrunk = cells * (_MOST_WORK / 4 / (needed * theory.pairs)) ** 0.25
    kept = round(min(_SAMPLED_CELLS, shrunk))
    share, weights = (kept / cells) ** 2, wiring.chemical
    if share * weights.nnz < _LEAST_EDGES:  # so sparse that a sample would hold next to nothing
        typical = np.quantile(
            weights.data, (np.arange(_SCATTERED_EDGES) + 0.5) / _SCATTERED_EDGES, method="nearest"
        )
        return scattered(typical, _SAMPLED_CELLS, rng).select("chemical")
    expected = share * _moments(weights.data)

    def oddness(chosen: np.ndarray) -> float:
        return float(np.abs(_moments(weights[chosen][:, chosen].data) / expected - 1).sum())

    chosen = min((np.sort(rng.choice(cells, kept, replace=False)) for _ in range(_DRAWS)), key=oddness)
    return Connectome([wiring.cells[cell] for cell in chosen], weights[chosen][:, chosen]).select("chemical")


def stand_in_noise(real: Theory, small: Theory, noise: Noise, rate: float, r2: float, most: float) -> Noise:
    """The noise to simulate on `small`, so that about `most` animals or fewer reach `r2`.

    That is the real noise if possible. Otherwise it is additive: as heavy for the circuit's size as the
    real noise, or as heavy as can be afforded.
    """

    def animals(load: float) -> float:
        return USUAL_EFFICIENCY * small.sums_needed(r2, load)

    load = real.load(noise, rate) * small.variance / real.variance
    if animals(load) > most:
        while animals(load) > max(most / 2, 1.5 * animals(0)):
            load /= 1.2
    elif small is real:
        return noise
    return Noise(additive_noise=rate * (1 - rate) * math.sqrt(load))


def _moments(values: np.ndarray) -> np.ndarray:
    return np.array([len(values), np.abs(values).sum(), values @ values])
