"""The probability of each pairing, when no nucleus and no cell has two partners."""

from typing import NamedTuple

import numpy as np

from wirework.arrays import Floats


class Matching(NamedTuple):
    probabilities: Floats  # nuclei × cells
    log_total: float  # of the odds of all matchings, in Bethe's approximation
    messages: Floats  # to start the next from


def match(odds: Floats, rounds: int, messages: Floats | None = None) -> Matching:
    """Belief propagation (Williams and Lau 2014). `odds` is of each pairing against leaving both alone."""
    offers = np.ones_like(odds) if messages is None else messages
    for _ in range(rounds):
        wishes = odds * offers
        # Subtracting from a sum loses the 1 when one term is huge.
        bids = odds / np.maximum(1 + wishes.sum(1, keepdims=True) - wishes, 1)
        offers = 1 / np.maximum(1 + bids.sum(0) - bids, 1)
    wishes = odds * offers
    nuclei, cells = 1 + wishes.sum(1), 1 + bids.sum(0)
    probabilities = wishes / nuclei[:, None]
    probabilities /= np.maximum(probabilities.sum(0), 1)
    log_total = np.log(nuclei).sum() + np.log(cells).sum() - np.log1p(bids * offers).sum()
    return Matching(probabilities, float(log_total), offers)
