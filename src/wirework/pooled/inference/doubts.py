"""Warnings on a finished estimate that need no truth."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.model.calibration import Calibration
from wirework.pooled.model.experiment import Experiment
from wirework.wording import listed

SETTLED_R2 = 0.9
_SIZEABLE = 0.01  # of the largest weight
_PAIRS_PER_TRIAL = 50  # a wiring diagram with 1% of its pairs connected cannot be found from fewer trials


def expected_r2(weights: Floats, variance: Floats) -> float:
    """The truth varies over pairs as the posterior mean does, plus the posterior's own variance."""
    known = np.isfinite(variance)
    if not known.any():
        return 0.0
    explained, doubt = weights[known].var(), variance[known].mean()
    return float(explained / (explained + doubt)) if doubt else 1.0


def of_calibration(experiment: Experiment) -> list[str]:
    if experiment.calibration is None:
        return []
    return list(Calibration(experiment.calibration).place(experiment.recorded).warnings())


def of_signal(experiment: Experiment, unsolved: Mask, signed: bool) -> Iterator[str]:
    signal = experiment.signal[:, ~unsolved]
    if unsolved.any():
        names = listed(list(compress(experiment.signal_columns, unsolved)))
        yield f"Signal columns with fewer than two values are left out: {names}."
    yield from of_calibration(experiment)
    if blank := int(np.isnan(experiment.recorded[:, ~unsolved]).sum()):
        yield f"Blank signals are taken as missing, not as zero: {blank:,} of {signal.size:,}."
    if not np.nanmax(np.abs(signal)):
        yield "Every signal is zero, so no connection was found."
    elif np.nanmean(signal) < 0 and not signed and experiment.post is not None:
        yield "The signal is mostly negative, but weights are held positive. Use --signed, or flip its sign."


def of_trial_count(experiment: Experiment, weights: Floats, r2: float | None) -> Iterator[str]:
    trials = int(np.isfinite(experiment.signal).any(1).sum())
    if r2 is not None:
        if r2 < SETTLED_R2:
            yield (
                f"Too few trials, or too much noise, to settle the weights: from {trials:,} trials the "
                f"method expects r² {r2:.2f} with the truth. Go by each sd and probability, or add trials."
            )
    elif counts := too_few_equations(experiment, weights):
        yield (
            f"Too few trials for this method: it fitted {counts[0]:,} sizeable weights among "
            f"{weights.size:,} pairs to {counts[1]:,} measurements, so other weights may fit as well. "
            "Add trials, or use --method bayes."
        )


def too_few_equations(experiment: Experiment, weights: Floats) -> tuple[int, int] | None:
    """For a method with no posterior: its sizeable weights and the measurements, if those are too few."""
    measured = np.isfinite(experiment.signal)
    equations = int(measured.sum() if experiment.post is None else measured.any(1).sum())
    size = np.abs(weights)
    found = int(np.count_nonzero(size > _SIZEABLE * size.max()))
    # It takes twice as many equations as nonzero weights to rule out another answer as sparse.
    needed = min(max(2 * found, size.size / _PAIRS_PER_TRIAL), size.size)
    return (found, equations) if equations < needed else None
