"""A check that needs no truth: how well trials are predicted by the other trials."""

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.model.experiment import Experiment


def held_out_scores(experiment: Experiment, errors: Floats) -> tuple[float | None, float | None]:
    """The r² and root mean square of `errors`, which are shaped as the signal, and NaN where not judged.

    The number of labelled cells alone predicts much of any signal, so r² is of the variance that it leaves.
    """
    n_pre = experiment.pre.sum(1, dtype=np.float64)
    load = n_pre if experiment.post is None else n_pre * experiment.post.sum(1)
    left = 0.0
    for signal, error in zip(experiment.signal.T, errors.T, strict=True):
        if (judged := np.isfinite(error)).sum() > 2:
            line = np.column_stack([np.ones(judged.sum()), load[judged]])
            left += float(np.sum((signal[judged] - line @ np.linalg.lstsq(line, signal[judged])[0]) ** 2))
    squares = errors[np.isfinite(errors)] ** 2
    if not (len(squares) and left > 1e-20 * np.nansum(experiment.signal**2)):
        return None, None
    return float(1 - squares.sum() / left), float(np.sqrt(squares.mean()))
