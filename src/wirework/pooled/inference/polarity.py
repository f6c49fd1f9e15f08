"""Excitatory currents flow inward, and amplifiers record them as negative."""

import numpy as np

from wirework.arrays import Floats

_CLEAR = 2.0  # standard errors

FLIPPED = (
    "The responses are negative-going, as inward currents are, so each weight is the size of a negative "
    "response. Use --signed to keep the recording's sign."
)


def is_negative_going(stimulated: Floats, signal: Floats) -> bool:
    """Few cells are connected, so trials and cells alike have a long tail on the side of the response."""
    leanings = []
    for column in signal.T:
        measured = np.isfinite(column)
        if measured.sum() > 2:
            labels, response = stimulated[measured], column[measured] - column[measured].mean()
            effects = response @ labels / (labels.std(0) + 1e-9)
            leanings.append((_skew_score(response) + _skew_score(effects)) / np.sqrt(2))
    leaning = sum(leanings) / np.sqrt(max(len(leanings), 1))
    return bool(leaning < 0 if abs(leaning) > _CLEAR else np.nanmean(signal) < 0 and leaning <= 0)


def _skew_score(values: Floats) -> float:
    spread = values.std()
    return (
        float(np.mean(((values - values.mean()) / spread) ** 3) * np.sqrt(len(values) / 6)) if spread else 0.0
    )
