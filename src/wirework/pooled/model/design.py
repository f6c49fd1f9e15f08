"""The linear map from weights to signals, applied without the trials × pairs matrix."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wirework.arrays import Floats
from wirework.threads import in_parts

_BLOCK_TRIALS = 1024  # keeps a block's product in cache while it is reduced


class Design:
    """Trial k measures `pre[k] @ weights @ post[k]`. Rows of `weights` are presynaptic.

    `pre` is trials × pre cells and `post` is trials × post cells. Products are taken in `dtype`.
    """

    def __init__(self, pre: Floats, post: Floats, dtype: type[np.floating] = np.float32) -> None:
        self.pre: Floats = np.ascontiguousarray(pre, dtype)
        self.post: Floats = np.ascontiguousarray(post, dtype)
        self.n_trials = len(pre)
        self.shape = (pre.shape[1], post.shape[1])
        self.n_pairs = self.shape[0] * self.shape[1]
        self._flops = 2.0 * self.n_trials * self.n_pairs

    def forward(self, weights: Floats) -> Floats:
        """The signal of each trial."""
        weights = np.asarray(weights, self.pre.dtype)
        signal = np.empty(self.n_trials)

        def fill(part: slice) -> None:
            for block in blocks(part):
                signal[block] = np.vecdot(self.pre[block] @ weights, self.post[block])

        in_parts(fill, self.n_trials, self._flops)
        return signal

    def adjoint(self, values: Floats) -> Floats:
        """For each pair, the sum over trials of `values[k] * pre[k, i] * post[k, j]`."""
        column = np.asarray(values, self.pre.dtype)[:, None]

        def add_up(part: slice) -> Floats:
            total = np.zeros(self.shape, self.pre.dtype)
            for block in blocks(part):
                total += self.pre[block].T @ (self.post[block] * column[block])
            return total

        total, *rest = in_parts(add_up, self.n_trials, self._flops)
        for other in rest:
            total += other
        return total

    @cached_property
    def squared(self) -> "Design":
        """The design with each coefficient squared, which maps variances as this one maps means."""
        return Design(self.pre**2, self.post**2, self.pre.dtype.type)


def blocks(part: slice, size: int = _BLOCK_TRIALS) -> Iterator[slice]:
    """Cut a run of trials, or of pairs, into pieces that fit the cache."""
    for start in range(part.start, part.stop, size):
        yield slice(start, min(start + size, part.stop))
