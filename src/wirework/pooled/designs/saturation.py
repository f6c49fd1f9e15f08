"""A simulated read-out that saturates."""

import numpy as np

from wirework.arrays import Floats
from wirework.checks import check_count, check_range
from wirework.errors import WireworkError
from wirework.pooled.model.experiment import Experiment

_ROWS = 101
_REACH = 2.0  # of the table, against the largest signal


def saturate(
    experiment: Experiment, *, ceiling: float | None = None, relative_noise: float = 0.0, seed: int = 0
) -> Experiment:
    """Read each signal y as `ceiling·(1 − exp(−y / ceiling))`, and attach that curve as the calibration.

    That is the count of puncta that fall at random on `ceiling` spots and hide each other. The default
    ceiling is the mean signal. Readings are then multiplied by `1 + relative_noise·N(0, 1)`. Negative
    signals saturate likewise.
    """
    if not isinstance(experiment, Experiment):
        raise WireworkError("Only a plain pooled or stimulation experiment can be saturated. Give one.")
    check_range("relative noise", relative_noise, most=1)
    check_count("seed", seed, least=0)
    signal = experiment.signal
    known = signal[np.isfinite(signal)]
    if not known.any():
        raise WireworkError("Every signal is zero or missing, so none can saturate. Label more cells.")
    top = float(np.abs(known).mean()) if ceiling is None else ceiling
    if not 0 < top < np.inf:
        raise WireworkError(f"Cannot use {top:g} for the ceiling. Give a number above 0.")

    def reading(true: Floats) -> Floats:
        return -top * np.sign(true) * np.expm1(-np.abs(true) / top)

    true = _REACH * np.linspace(min(known.min(), 0), max(known.max(), 0), _ROWS)
    gain = 1 + relative_noise * np.random.default_rng(seed).standard_normal(signal.shape)
    return Experiment(
        pre=experiment.pre,
        post=experiment.post,
        signal=reading(signal) * gain,
        pre_cells=experiment.pre_cells,
        post_cells=None if experiment.post is None else experiment.post_cells,
        signal_columns=experiment.signal_columns,
        trials=experiment.trials,
        calibration=np.column_stack([true, reading(true)]),
    )
