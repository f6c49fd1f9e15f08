"""A formula for the animals that an accuracy needs. It guides the simulations, which correct it.

With K animals at rate f, message passing sees each weight through Gaussian noise of variance
`τ² = (load + squared error left) / K`, where the load is the signal's noise variance over
`f² (1 − f)²`. The error left follows from τ and the histogram of the weights. This is state
evolution for a prior that knows nothing of the graph, so a real circuit needs fewer animals.
"""

import math

import numpy as np
from scipy import sparse
from scipy.special import logit, softmax

from wirework.arrays import Floats
from wirework.pooled.planning.sweeps.runs import Noise

_MOST_COMPONENTS = 64
_LEAST_ERROR = 1e-9  # as a share of the variance
_DRAWS = np.linspace(-7, 7, 57)
_DRAW_SHARES = softmax(-(_DRAWS**2) / 2)


class Theory:
    """For a circuit with these weights, or with a random `share` of its connections."""

    def __init__(self, weights: sparse.csr_array, share: float = 1.0) -> None:
        values, cells = weights.data, weights.shape[0]
        self.pairs, self.edges = float(cells) ** 2, share * weights.nnz
        self.total, self._squares = share * float(values.sum()), share * float(values @ values)
        self.variance = self._squares - self.total**2 / self.pairs
        """Summed over all pairs."""
        sums = np.concatenate([weights.sum(0), weights.sum(1)])
        self._squared_sums = share**2 * float(sums @ sums) + 2 * (1 - share) * self._squares
        self._unevenness = max(self._squared_sums - 2 * self.total**2 / cells, 0)

        shares, means, spreads = _mixture(values, self.edges / self.pairs)
        sd = np.geomspace(100 * np.abs(values).max(), 1e-4 * np.median(np.abs(values)), 90)
        errors = np.array([_error(shares, means, spreads, each) for each in sd]) * self.pairs / self.variance
        errors = np.minimum.accumulate(np.clip(errors, _LEAST_ERROR, 1 - _LEAST_ERROR))
        falling = np.diff(errors, prepend=1) < 0
        self._errors, self._blur = errors[falling], sd[falling] ** 2

    def load(self, noise: Noise, rate: float) -> float:
        both, odds = (rate * (1 - rate)) ** 2, rate / (1 - rate)
        mean = rate**2 * self.total
        mean_square = mean**2 + both * (odds * self._squared_sums + self._squares)
        variance = noise.relative_noise**2 * mean_square + noise.variability * abs(mean)
        confusion = 2 * noise.misidentified * (odds * self._unevenness + 2 * self._squares)
        rightly_named = max(1 - noise.misidentified, 1e-3) ** 4
        return ((variance + noise.additive_noise**2) / both + confusion) / rightly_named

    def sums_needed(self, r2: float, load: float) -> float:
        """How many measured sums. The solver must pass every lower accuracy on its way."""
        needed = np.maximum.accumulate((load + self.variance * self._errors) / self._blur)
        wanted = logit(min(max(r2, 1e-3), 1 - _LEAST_ERROR))
        return math.exp(np.interp(wanted, -logit(self._errors), np.log(needed)))

    def animals(self, r2: float, noise: Noise, rate: float) -> float:
        # However little noise there is, nearly every connection must be labelled more than once.
        coverage = -2 * math.log(max(1 - r2, 0.2 / (self.edges + 1))) / rate**2
        return math.hypot(self.sums_needed(r2, self.load(noise, rate)), coverage)


def _mixture(values: Floats, density: float) -> tuple[Floats, Floats, Floats]:
    """The share, mean and variance of each group of like weights. The first is the unconnected pairs."""
    distinct, counts = np.unique(values, return_counts=True)
    groups = np.arange(len(distinct))
    if len(distinct) > _MOST_COMPONENTS:
        sizes = np.arcsinh(2 * distinct / np.median(np.abs(values)))
        bins = np.digitize(sizes, np.linspace(sizes[0], sizes[-1], _MOST_COMPONENTS))
        groups = np.unique(bins, return_inverse=True)[1]
    members = np.bincount(groups, counts)
    means = np.bincount(groups, counts * distinct) / members
    spreads = np.bincount(groups, counts * (distinct - means[groups]) ** 2) / members
    shares = np.r_[max(1 - density, 1e-12), density * members / len(values)]
    return shares, np.r_[0, means], np.r_[0, spreads]


def _error(shares: Floats, means: Floats, spreads: Floats, sd: float) -> float:
    """The mean posterior variance of a weight that is seen through noise of this `sd`."""
    widths = spreads + sd**2
    offsets = (means[:, None] + np.sqrt(widths)[:, None] * _DRAWS)[..., None] - means
    beliefs = softmax(np.log(shares) - (offsets**2 / widths + np.log(widths)) / 2, axis=-1)
    guesses = means + offsets * spreads / widths
    best = (beliefs * guesses).sum(-1, keepdims=True)
    variances = (beliefs * ((guesses - best) ** 2 + spreads * sd**2 / widths)).sum(-1)
    return float(shares @ variances @ _DRAW_SHARES)
