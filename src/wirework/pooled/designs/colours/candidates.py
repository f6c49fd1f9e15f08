"""The pairs of cells that may be connected. All others are held at zero."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from wirework.arrays import Floats, Indices, Mask
from wirework.pooled.designs.colours import loops
from wirework.pooled.designs.colours.bins import Bins, Ints, total

MOST_STORED_LINKS = 150_000_000  # more are looked up again in each pass
_LEAST_TURNS = 32
_LINKS_PER_TURN = 1_000_000


class Candidates:
    """They move in turns: all correcting a bin's error at once would overshoot it many times over.

    Where bins are crowded all move at once, and the turns only bound the memory.
    """

    def __init__(self, bins: Bins, pre: Ints, post: Ints) -> None:
        self.bins, self.pre, self.post = bins, pre, post
        trials = len(bins.coverage)
        n_turns = max(1 if bins.crowded else max(trials, _LEAST_TURNS), len(pre) * trials // _LINKS_PER_TURN)
        self._ends = np.unique(np.linspace(0, len(pre), n_turns + 1).astype(int))
        self._stored: dict[int, Ints] = {}

    def __len__(self) -> int:
        return len(self.pre)

    def turns(self) -> Iterator[tuple[slice, Ints]]:
        """Some of the pairs, and their links (trials × pairs)."""
        bins = self.bins
        for start, stop in pairwise(self._ends):
            turn, links = slice(start, stop), self._stored.get(start)
            if links is None:
                links = loops.find_links(*self.groups(turn), bins.pre.firsts, bins.starts, bins.rows)
                if stop * len(links) <= MOST_STORED_LINKS:
                    self._stored[start] = links
            yield turn, links

    def groups(self, turn: slice) -> tuple[Ints, Ints]:
        """The rows and the columns of these pairs' bins, as pairs × trials."""
        return self.bins.pre.groups[self.pre[turn]], self.bins.post.groups[self.post[turn]]

    def release(self) -> None:
        """Free the stored links."""
        self._stored.clear()

    def take(self, which: Mask | Indices) -> "Candidates":
        return Candidates(self.bins, self.pre[which], self.post[which])

    def matrix(self, values: Floats) -> sparse.coo_array:
        return sparse.coo_array((values, (self.pre, self.post)), shape=self.bins.shape)

    def in_bins(self, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
        """Both, summed over the pairs in each bin that holds puncta."""
        ledger = np.zeros((len(self.bins.counts), 4), np.float32)
        for turn, links in self.turns():
            loops.enter(links, means[turn], variances[turn], 0.0, ledger)
        return -ledger[:, loops.RESIDUAL], ledger[:, loops.DOUBT].copy()

    def gather(self, values: Floats, if_empty: float, if_invisible: float, combine: np.ufunc) -> Floats:
        """Combine, for each pair, the `values` of its bins."""
        table = np.r_[values, np.array([if_invisible, if_empty], np.float32)]  # where the negative links lead
        return np.concatenate([table[:0], *(combine.reduce(table[links], 0) for _, links in self.turns())])

    def degrees(self, edge: Floats) -> tuple[Floats, Floats]:
        """The expected number of connections out of each pre cell, and into each post cell."""
        n_pre, n_post = self.bins.shape
        return total(self.pre, edge, n_pre), total(self.post, edge, n_post)

    @property
    def unknown(self) -> Mask:
        return np.ones(len(self), bool)

    def features(self, edge: Floats, strength: Floats) -> Iterator[Floats]:
        """How many other connections each pair's two cells have."""
        for degree, cells in zip(self.degrees(edge), (self.pre, self.post), strict=True):
            yield np.maximum(degree[cells] - edge, 0)
