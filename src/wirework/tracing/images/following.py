"""Follow a profile from the middle of one small picture into another. Membranes are dark.

Lengths are in pixels of about `PIXEL_NM`, at which a membrane is a line two or three wide.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

PIXEL_NM = 9.0
REACH = 48

_WINDOWS = 5, 10, 20  # the profile itself, its neighbours, and the tissue around them
_FARTHEST, _USUAL_MOVE = 24, 11
_BRIGHTNESS = 0.2  # what lying in cytoplasm is worth, against a perfect match's 1
_SIGHT, _OPACITY = 20, 20.0

Grey = NDArray[np.float32]

_SHAPE = (128, 128)
_SQUARED = np.sum(np.mgrid[-REACH : REACH + 1, -REACH : REACH + 1] ** 2, axis=0, dtype=np.float32)


def follow(here: Grey, there: Grey, *, centre: bool = True) -> tuple[float, float]:
    """The column and row in `there`. Both pictures are 2 * REACH + 1 square, and NaN where unknown."""
    before, after = _levelled(here), _levelled(there)
    if before is None or after is None:
        return REACH, REACH
    scores = _likeness(*(ndimage.gaussian_filter(picture, 1) for picture in (before, after)))
    scores -= _SQUARED / (2 * _USUAL_MOVE**2)
    if centre:
        scores += _BRIGHTNESS * ndimage.gaussian_filter(after, 1.5)
    scores[_SQUARED > _FARTHEST**2] = -np.inf
    row, column = map(float, np.unravel_index(np.argmax(scores), scores.shape))
    return _centred(np.where(np.isnan(there), 0, after), column, row) if centre else (column, row)


def _levelled(picture: Grey) -> Grey | None:
    """About 0 on membranes and 1 in clear cytoplasm. None if the picture is blank."""
    if not (known := np.isfinite(picture)).any():
        return None
    smooth = ndimage.gaussian_filter(np.where(known, picture, picture[known].mean()), 1)
    dark, light = np.percentile(smooth[known], [5, 75]).tolist()
    return np.clip((smooth - dark) / (light - dark), -0.2, 1) if light - dark > 1 else None


def _likeness(before: Grey, after: Grey) -> Grey:
    """How well each place in `after` correlates with the middle of `before`, averaged over the windows."""
    after = after - after.mean()
    spectra, total = fft.rfft2([after, after**2], _SHAPE), np.zeros_like(before)
    for width in _WINDOWS:
        window = np.exp(-_SQUARED / (2 * width**2))
        window /= window.sum()
        pattern = (before - np.sum(before * window)) * window
        kernels = fft.rfft2([window, window, pattern], _SHAPE).conj()
        sums = np.roll(fft.irfft2(spectra[[0, 1, 0]] * kernels), REACH, (1, 2))
        mean, square, product = sums[:, : 2 * REACH + 1, : 2 * REACH + 1]
        # The floor keeps a featureless window from voting.
        total += product / np.sqrt((np.abs(square - mean**2) + 0.005) * (np.sum(pattern * before) + 0.005))
    return total / np.float32(len(_WINDOWS))


def _centred(picture: Grey, column: float, row: float) -> tuple[float, float]:
    """The middle of what can be seen from a place, if membranes are walls. It stops a chain drifting out."""
    rays = np.exp(2j * np.pi * np.arange(32) / 32)[:, None] * np.arange(1, _SIGHT + 1)
    darkness = 1 - ndimage.map_coordinates(picture, [row + rays.imag, column + rays.real], order=1)
    seen = np.exp(-_OPACITY * np.cumsum(darkness**3, axis=1)) * np.abs(rays)
    move = np.sum(seen * rays) / (np.sum(seen) + 1e-9)
    return column + float(move.real), row + float(move.imag)
