"""What was labelled and what was measured."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from wirework.errors import WireworkError
from wirework.pooled.arrays import Floats


class Experiment:
    """The trials of a pooled experiment.

    `pre` (trials × pre cells) and `post` (trials × post cells) say which cells were labelled, and
    `signal` (trials × columns, or one value per trial) what was measured, with NaN for missing.
    With `post`, the columns of `signal` are regions. Without it they are recorded cells, and
    `pre` says which cells were stimulated. Names that are left out are numbered from 1.
    """

    def __init__(
        self,
        *,
        pre: ArrayLike,
        signal: ArrayLike,
        post: ArrayLike | None = None,
        pre_cells: Sequence[str] | None = None,
        post_cells: Sequence[str] | None = None,
        signal_columns: Sequence[str] | None = None,
        trials: Sequence[str] | None = None,
    ) -> None:
        self.pre: Floats = np.asarray(pre, np.float32)
        self.post: Floats | None = None if post is None else np.asarray(post, np.float32)
        self.signal: Floats = np.asarray(signal, np.float64).reshape(len(self.pre), -1)
        self.trials = _names(trials, len(self.pre), "trial")
        self.pre_cells = _names(pre_cells, self.pre.shape[1], "cell")
        self.signal_columns = _names(signal_columns, self.signal.shape[1], "signal")
        self.post_cells = (
            self.signal_columns if self.post is None else _names(post_cells, self.post.shape[1], "cell")
        )


def _names(given: Sequence[str] | None, count: int, kind: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{kind}{number}" for number in range(1, count + 1))
    names = tuple(str(name) for name in given)
    if len(names) != count:
        raise WireworkError(f"There are {len(names)} {kind} names for {count} {kind}s. Give one name each.")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise WireworkError(f"The {kind} name {repeated[0]!r} is repeated. Give each {kind} its own name.")
    return names
