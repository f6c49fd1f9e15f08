"""From what the nuclei carry, and what they may be called, to what each cell carries."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from wirework.arrays import Floats, Indices
from wirework.pooled.designs.colours.experiment import Codes

SURE_CODE = 0.8
"""A cell whose code is less probable is written as invisible."""

_OWN_RATE = 20.0  # animals' worth of belief that a cell is tagged as often as the others


def label_probabilities(named_and_tagged: Floats, named: Floats) -> Floats:
    """Animals × cells: the chance that each was tagged.

    `named` is the chance that it is among the nuclei, and `named_and_tagged` that it is a tagged one.
    If it is not among them, it was tagged as often as in the animals where it is.
    """
    usual = (named_and_tagged.sum() + 0.5) / (named.sum() + 1)
    rates = (named_and_tagged.sum(axis=0) + _OWN_RATE * usual) / (named.sum(axis=0) + _OWN_RATE)
    return np.asarray((named_and_tagged + (1 - named).clip(0) * rates).clip(0, 1))


def best_names(names: Floats) -> tuple[Indices, Indices]:
    """The nuclei and their cells, one to one, so that as many are right as can be expected."""
    nuclei, cells = linear_sum_assignment(names, maximize=True)
    possible = names[nuclei, cells] > 0
    return nuclei[possible], cells[possible]


def best_guess(names: Floats) -> Floats:
    """`names` with all doubt dropped: 1 for each of the best names, and 0 for the rest."""
    sure = np.zeros_like(names)
    sure[best_names(names)] = 1
    return sure


def codes_of(tags: Floats) -> Codes:
    """Each nucleus's likeliest code, from nuclei × colours of probabilities."""
    return np.asarray((tags > 0.5) @ (1 << np.arange(tags.shape[1])), np.int64)


def cell_codes(names: Floats, tags: Floats) -> Codes:
    """Each cell's code, or 0 if it is in doubt. Nuclei that share a code leave no doubt between them."""
    codes = np.unique(codes_of(tags))
    bits = codes[:, None, None] >> np.arange(tags.shape[1]) & 1
    chances = np.where(bits, tags, 1 - tags).prod(axis=2) @ names
    return np.where(chances.max(axis=0) >= SURE_CODE, codes[chances.argmax(axis=0)], 0)


def accountable(shown: Codes, cells: Sequence[Codes], nuclei: Sequence[Codes]) -> Indices:
    """The puncta to keep: not those whose code only an invisible cell's nucleus has.

    They would be taken for misread ones, and every weight raised to make up for them.
    Puncta of a code that no nucleus has do stay, since they measure the misreading.
    """
    lost = [
        (side == 0) | (np.isin(side, present) & ~np.isin(side, written))
        for side, written, present in zip(shown.T, cells, nuclei, strict=True)
    ]
    return np.flatnonzero(~np.any(lost, axis=0))
