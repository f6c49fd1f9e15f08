"""The log odds that each cell is among an animal's nuclei.

A cell that the atlas's animals seldom name is hard to see, and a field of view may end before the head does.
"""

import numpy as np
from scipy.special import expit, logit

from wirework.arrays import Floats
from wirework.optics.naming.atlas import Atlas

_STRAY_SHARE = 0.05
# Of the terms: a constant, how often the cell is named, its place along the animal, and that squared.
_PRIOR_MEAN = np.array([0.0, 1.0, 0.0, 0.0])
_PRIOR_PRECISION = np.diag([0.3, 10.0, 2.0, 4.0])


def expected_strays(nuclei: int, cells: int) -> float:
    """How many of the nuclei are no cell of the atlas, before any is named."""
    return max(_STRAY_SHARE * nuclei, nuclei - 0.9 * cells)


def _features(atlas: Atlas) -> Floats:
    along = atlas._shape.means[:, 0]
    along = (along - along.mean()) / along.std()
    named = logit((atlas._named_in + 0.5) / (atlas.animals + 2))
    return np.column_stack([np.ones(len(along)), named - named.mean(), along, along**2 - 1])


def first_presence(atlas: Atlas, found: float) -> Floats:
    """If so many of the cells are present."""
    named = _features(atlas)[:, 1]
    offsets = np.linspace(-8, 4, 49)
    nearest = np.abs(expit(named + offsets[:, None]).sum(1) - found).argmin()
    presence: Floats = named + offsets[nearest]
    return presence


def learned_presence(atlas: Atlas, found: Floats) -> Floats:
    """By logistic regression on the probability with which each cell has been found."""
    features, terms = _features(atlas), np.zeros(len(_PRIOR_MEAN))
    for _ in range(5):
        chances = expit(features @ terms)
        slope = (found - chances) @ features - _PRIOR_PRECISION @ (terms - _PRIOR_MEAN)
        terms += np.linalg.solve(features.T * chances * (1 - chances) @ features + _PRIOR_PRECISION, slope)
    return features @ terms
