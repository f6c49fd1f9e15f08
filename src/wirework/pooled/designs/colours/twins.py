"""Cells that had the same code in every trial. They are solved as one, and share its weights equally."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from wirework.arrays import Floats, Indices
from wirework.memory import require_memory
from wirework.pooled.designs.colours.candidates import Candidates
from wirework.pooled.designs.colours.experiment import Codes
from wirework.pooled.estimators.bayes.problem import Belief
from wirework.pooled.model.estimate import LEAST_PROBABILITY


@dataclass(frozen=True)
class Twins:
    codes: Codes
    """Trials × sets of twins. Most sets are one cell."""
    members: Indices
    """The cells that were ever visible, set after set."""
    sizes: Indices
    unseen: Indices

    @staticmethod
    def of(codes: Codes) -> "Twins":
        visible = codes.any(0)
        cells = np.flatnonzero(visible)
        distinct, sets, sizes = np.unique(codes[:, cells], axis=1, return_inverse=True, return_counts=True)
        return Twins(
            distinct, cells[np.argsort(sets.ravel(), kind="stable")], sizes, np.flatnonzero(~visible)
        )

    @property
    def firsts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def sets(self) -> list[Indices]:
        """Those of more than one cell."""
        several = self.sizes > 1
        places = zip(self.firsts[several], self.sizes[several], strict=True)
        return sorted((self.members[first : first + size] for first, size in places), key=min)


def of_cells(pre: Twins, post: Twins, pairs: Candidates, belief: Belief) -> list[sparse.csr_array]:
    """The weight, sd and probability of each pair of cells."""
    listed = belief.probability >= LEAST_PROBABILITY
    rows, columns = pairs.pre[listed], pairs.post[listed]
    sharers = pre.sizes[rows] * post.sizes[columns]
    require_memory(
        300.0 * sharers.sum(),
        "Listing the connections of cells that the codes cannot tell apart",
        "Add animals or colours.",
    )
    pair = np.repeat(np.arange(len(rows)), sharers)
    down, across = np.divmod(
        np.arange(len(pair)) - (np.cumsum(sharers) - sharers)[pair], post.sizes[columns][pair]
    )
    cells = pre.members[pre.firsts[rows][pair] + down], post.members[post.firsts[columns][pair] + across]
    mean, variance, probability = (
        values[listed].astype(np.float64) for values in (belief.mean, belief.variance, belief.probability)
    )
    weight = mean.clip(0) / sharers
    # Any one of the sharers may hold all of the weight.
    sd = np.sqrt(variance / sharers + (sharers - 1) * weight**2)
    chance = np.clip(probability / sharers, LEAST_PROBABILITY, 1)

    def matrix(values: Floats) -> sparse.csr_array:
        shape = (len(side.members) + len(side.unseen) for side in (pre, post))
        return sparse.csr_array((values[pair], cells), shape=tuple(shape))

    return [matrix(weight), matrix(sd), matrix(chance)]
