"""Where noise and stray label end and puncta begin, judged from the heights of one channel's peaks.

Every rule compares heights with heights, so scaling the image changes nothing.
"""

import math
from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats

DIMMEST_PUNCTUM = 1 / 5
"""Of the typical height. Synapses' brightness is about log-normal, with an sd of 0.6, and `typical_of`
is then 1.7 medians. So this lies two sds below the median."""

_PIT_COST = 3.0  # a pit stands for one false peak, and a false peak costs as much as two true ones gain
_PIT_ALLOWANCE = 1.1  # so that noise's highest peaks seldom top its deepest pits
_BAND, _STEEP = 1.3, 1.5  # a band of heights so wide holds so many times the peaks of the next
_OUTLIERS, _OUTLYING_SHARE, _DEBRIS_PER_UM3 = 2, 0.01, 0.01


@dataclass(frozen=True)
class Levels:
    threshold: float
    typical: float
    """0 if nothing stands out of the noise."""
    reason: str


def choose_levels(heights: Floats, pits: Floats, volume_um3: float) -> Levels:
    """Keep all that is clear of the noise, unless a crowd of dim peaks shows that there is stray label."""
    floor = _noise_floor(heights, pits)
    heights = np.sort(heights[heights > floor])
    if not len(heights):
        return Levels(floor, 0.0, "noise")
    typical = typical_of(heights, volume_um3)
    usual = max(DIMMEST_PUNCTUM * typical, floor)
    cut = past_the_specks(heights, usual, typical)
    if cut > usual or (cut > floor and _is_cluttered(heights, typical)):
        return Levels(cut, typical, "stray label")
    return Levels(floor, typical, "noise")


def typical_of(heights: Floats, volume_um3: float = math.inf) -> float:
    """The height of the punctum that a photon typically comes from: Σh² / Σh, of those not too dim.

    It is approached from above, so a crowd of faint specks cannot take it over. The few brightest,
    which may be beads or debris, count as the next brightest.
    """
    ordered = np.sort(heights).astype(np.float64)
    outliers = int(min(_OUTLYING_SHARE * len(ordered), _DEBRIS_PER_UM3 * volume_um3))
    ordered = np.minimum(ordered, ordered[-1 - min(max(_OUTLIERS, outliers), (len(ordered) - 1) // 2)])
    typical, count = float(ordered[-1]), 0
    while True:
        kept = ordered[
            np.searchsorted(ordered, past_the_specks(ordered, DIMMEST_PUNCTUM * typical, typical)) :
        ]
        if len(kept) <= count:
            return typical
        typical, count = float(kept @ kept / kept.sum()), len(kept)


def past_the_specks(ordered: Floats, cut: float, typical: float) -> float:
    """Raise `cut` while the `ordered` heights just above it thin out steeply, as the brightest specks do.

    On a logarithmic scale, synapses grow more numerous up to about half the typical height.
    """
    while cut < typical / 2:
        nearer, further = np.diff(np.searchsorted(ordered, cut * _BAND ** np.arange(3)))
        if nearer - _STEEP * further <= math.sqrt(nearer + _STEEP**2 * further):
            break
        cut *= _BAND ** (1 / 4)
    return cut


def _noise_floor(heights: Floats, pits: Floats) -> float:
    """The height below which peaks are too often noise, as the pits show. This catches smoothed noise."""
    levels = np.r_[0.0, np.sort(pits) * _PIT_ALLOWANCE]
    peaks_above = len(heights) - np.searchsorted(np.sort(heights), levels, "right")
    pits_above = np.arange(len(levels))[::-1]
    return float(levels[np.argmax(peaks_above - _PIT_COST * pits_above)])


def _is_cluttered(heights: Floats, typical: float) -> bool:
    """Whether the dim peaks are no synapses.

    They are not if a gap parts them from the rest, or if they are over half as many as even
    exponential sizes would supply.
    """
    cut, mean = DIMMEST_PUNCTUM * typical, typical / 2
    dim = np.count_nonzero(heights < cut)
    supply = (len(heights) - dim) * math.expm1(max(cut - heights.min(), 0) / mean)
    cut_off = not ((heights >= cut) & (heights < _BAND**2 * cut)).any()
    return bool(dim > supply / 2 + 1 or (dim and cut_off))
