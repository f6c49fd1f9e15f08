"""From each punctum's light in each channel to the markers that it carries."""

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.optics.detection.thresholds import DIMMEST_PUNCTUM, past_the_specks, typical_of

_DIMMEST_MARKER = 0.3
"""Of the synapse's other markers. They share its area, so they differ by little more than their counts'
Poisson noise, which takes fifteen molecules below five about once in a thousand."""
_SDS_ALONE, _SDS_BESIDE_OTHERS = 4.0, 2.5
_SLACK = 0.8


def faintest_fitted(level: float, noise: Floats, threshold: float | None) -> Floats:
    """Somewhat below what would be called, so that the call and not the fit decides."""
    return _SLACK * _least_light(np.full(len(noise), level), noise, threshold)


def call_markers(light: Floats, noise: Floats, weak: Mask, threshold: float | None) -> Mask:
    """Puncta × channels. `noise` is the sd of a punctum's light in each channel.

    The `weak` channels have no typical light of their own, and take that of the others.
    """
    if not len(light):
        return np.zeros(light.shape, bool)
    typical = np.array([typical_of(column) for column in light.T])
    typical[weak] = np.median(typical[~weak])
    shares = light / typical
    brightest = shares.max(axis=1, keepdims=True)
    bright = (light > _least_light(typical, noise, threshold)) & (shares > brightest / 2)
    if threshold is None and bright.any():
        least = float(np.median(_least_light(typical, noise, None) / typical))
        bright &= brightest > past_the_specks(np.sort(brightest[bright.any(axis=1), 0]), least, 1.0)
    level = (shares * bright).sum(axis=1, keepdims=True) / np.maximum(bright.sum(axis=1, keepdims=True), 1)
    beside = shares > np.maximum(_DIMMEST_MARKER * level, (threshold or DIMMEST_PUNCTUM) / 2)
    return np.asarray((level > 0) & beside & (light > np.where(weak, _SDS_ALONE, _SDS_BESIDE_OTHERS) * noise))


def _least_light(typical: Floats, noise: Floats, threshold: float | None) -> Floats:
    """That makes a synapse, with no other marker to vouch for it."""
    return (
        np.maximum(DIMMEST_PUNCTUM * typical, _SDS_ALONE * noise)
        if threshold is None
        else threshold * typical
    )
