"""Which cells to stimulate together."""

from collections.abc import Sequence

import numpy as np

from wirework.checks import check_count
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.model.experiment import Experiment


def stimulation_patterns(
    cells: int | Sequence[str], *, trials: int, group_size: int = 20, seed: int = 0
) -> Experiment:
    """An experiment yet to be run: its signal is blank.

    All cells are stimulated equally often, to within one trial, and meet each other as seldom as
    a greedy choice can manage. `cells` is their names or their number.
    """
    names = None if isinstance(cells, int | np.integer) else list(cells)
    n_cells = int(cells) if isinstance(cells, int | np.integer) else len(cells)
    for name, count in ("cells", n_cells), ("trials", trials), ("group size", group_size):
        check_count(name, count, least=1)
    check_count("seed", seed, least=0)
    if group_size >= n_cells:
        raise WireworkError(
            f"Groups of {group_size} out of {n_cells} cells would all be alike. Use smaller ones."
        )
    require_memory(12.0 * trials * n_cells, f"{trials:,} patterns of {n_cells:,} cells", "Use fewer trials.")

    rng = np.random.default_rng(seed)
    groups = np.empty((trials, group_size), np.intp)
    trials_of: list[list[int]] = [[] for _ in range(n_cells)]
    uses = np.zeros(n_cells)
    for trial, group in enumerate(groups):
        # Uses come before meetings, and meetings before chance.
        cost = uses * (trials * group_size + 1) + rng.random(n_cells)
        for place in range(group_size):
            group[place] = cell = int(cost.argmin())
            cost += np.bincount(groups[trials_of[cell]].ravel(), minlength=n_cells)
            cost[cell] = np.inf
            trials_of[cell].append(trial)
        uses[group] += 1
    pre = np.zeros((trials, n_cells), np.float32)
    np.put_along_axis(pre, groups, 1, axis=1)
    return Experiment(pre=pre, signal=np.full(trials, np.nan), pre_cells=names, signal_columns=["recorded"])
