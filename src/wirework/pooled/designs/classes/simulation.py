"""Simulated experiments in which only the number of labelled cells in each class is known."""

from collections.abc import Mapping

import numpy as np

from wirework.connectome import Connectome
from wirework.errors import WireworkError
from wirework.pooled.designs.classes.membership import membership
from wirework.pooled.designs.plain import simulate
from wirework.pooled.model.experiment import Experiment
from wirework.progress import Progress, silent


def simulate_classes(
    connectome: Connectome,
    *,
    animals: int,
    classes: Mapping[str, str] | None = None,
    seed: int = 0,
    rate: float = 0.5,
    variability: float = 0.0,
    relative_noise: float = 0.0,
    progress: Progress = silent,
) -> tuple[Experiment, Connectome]:
    """Label cells as `simulate` does, and record only how many of each class carry each half.

    `classes` gives the class of each cell; without it, they come from worm-like names. Also returns
    the truth: for each pair of classes, the mean chemical weight over all pairs of their cells.
    """
    of_cells = simulate(
        connectome,
        animals=animals,
        seed=seed,
        rate=rate,
        variability=variability,
        relative_noise=relative_noise,
        progress=progress,
    )
    cells = of_cells.pre_cells
    names, members = membership(cells, classes)
    if classes is None and len(names) == len(cells):
        raise WireworkError(
            f"Names such as {cells[0]!r} put no two cells in one class. Give a table with --classes."
        )
    experiment = Experiment(
        pre=of_cells.pre @ members,
        post=np.asarray(of_cells.post) @ members,
        signal=of_cells.signal,
        pre_cells=names,
        post_cells=names,
        signal_columns=of_cells.signal_columns,
        trials=of_cells.trials,
    )
    totals, sizes = members.T @ (connectome.to_scipy(cells) @ members), members.sum(0, dtype=np.float64)
    return experiment, Connectome.from_matrix(totals / np.outer(sizes, sizes), names)
