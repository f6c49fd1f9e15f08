"""How bright a synapse is in each channel, even in one where few or none carry the marker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.formats.stacks.stack import Stack
from wirework.optics.blocks import Block, Piece
from wirework.optics.detection.noise import filtered
from wirework.optics.detection.spots import Spots, sigma_for, volume_of

_CLEAR_CONTRAST = 12.0  # clumps of stray molecules reach about half of this
_DENSEST_PER_UM3 = 4.0
_SDS = 3.5


@dataclass(frozen=True)
class Gains:
    """By channel."""

    peaks: Floats
    """A typical synapse's."""
    floors: Floats
    """The share of that peak which the background's own unevenness reaches."""
    weak: Mask
    """Where the brightest peaks are mere specks, and the other channels give the scale."""


def channel_gains(stack: Stack, channels: Sequence[int], spots: Sequence[Spots], sample: Block) -> Gains:
    """Specks are far less distinct than other channels' puncta, or far more and too many for synapses."""
    piece = Piece.of(stack, sample)
    responses = (
        filtered(piece.read([channel])[0], sigma_for(stack, each.diameter_um))[1][:, ::2, ::2]
        for channel, each in zip(channels, spots, strict=True)
    )
    peaks = np.array([each.levels.typical for each in spots])
    spreads = np.array([np.percentile(np.abs(response), 68) for response in responses], np.float64)
    spreads = np.maximum(spreads, 1e-3 * np.where(peaks > 0, peaks, peaks.max()))
    contrasts, counts = peaks / spreads, np.array([len(each.kept) for each in spots])
    faint = contrasts < min(contrasts.max() / 2, _CLEAR_CONTRAST)
    most = _DENSEST_PER_UM3 * volume_of(stack, np.array(stack.shape))
    crowded = ~faint & (counts > max(most, 3 * np.percentile(counts[~faint], 50, method="lower")))
    clear = ~(faint | crowded)
    borrowed = np.where(faint, spreads * np.median(contrasts[clear]), np.median(peaks[clear]))
    peaks = np.where(clear, peaks, np.maximum(peaks, borrowed))
    return Gains(peaks, _SDS * spreads / peaks, ~clear)
