"""How well each trial shows its puncta, against the others. A trial of gain 0 is left out."""

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.designs.colours.experiment import ColourExperiment
from wirework.pooled.designs.colours.search import Search

_FAILED = 0.25  # of the usual gain
_CLAIMED = 0.3  # puncta predicted in a bin
_UNEVEN = 0.05  # sd of the gains
_LEAST_PUNCTA = 30  # a trial that expects fewer may have none by chance


def first_gains(experiment: ColourExperiment) -> Floats:
    """1, but for trials that have no puncta and should have many."""
    trial, count = experiment.puncta[:, 0].astype(np.intp), experiment.puncta[:, 3]
    puncta = np.bincount(trial, count, len(experiment.trials))
    coverage = (experiment.pre_codes > 0).mean(1) * (experiment.post_codes > 0).mean(1)
    expected = coverage * puncta.sum() / max(coverage[puncta > 0].sum(), 1e-9)
    return np.where((puncta == 0) & (expected > _LEAST_PUNCTA), 0.0, 1.0)


def gains_of(search: Search) -> Floats | None:
    """From the connections found so far. None unless the trials differ by more than chance."""
    bins, tally = search.bins, search.tally
    in_rows, _ = bins.margins(search.model.candidates.matrix(search.current.messages.means))
    expected = bins.pre.by_trial(in_rows)
    judged = expected > _LEAST_PUNCTA
    claimed = tally.predicted > _CLAIMED
    found = bins.by_trial(bins.counts * claimed)[judged]
    if not found.any():
        return None
    gains = found / expected[judged]
    gains /= np.median(gains[gains > 0])
    sound = gains > _FAILED
    strays = float(tally.strays.in_bins[claimed].sum()) / expected.sum()
    chance = np.mean(2 * (tally.noise.scatter + strays * tally.noise.clumping) / expected[judged])
    uneven = gains[sound].var() > _UNEVEN**2 + chance
    if sound.all() and not uneven:
        return None
    every = np.ones(len(expected))
    every[judged] = sound * (gains / gains[sound].mean() if uneven else 1)
    return every
