"""Follow a profile from the middle of one small picture into another. Membranes are dark."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

PIXEL_NM = 9.0
REACH = 64

Grey = NDArray[np.float32]


def follow(here: Grey, there: Grey, *, centre: bool = True) -> tuple[float, float]:
    if not (np.isfinite(here).any() and np.isfinite(there).any()):
        return REACH, REACH
    here, there = (ndimage.gaussian_filter(np.nan_to_num(p - np.nanmean(p)), 1.5) for p in (here, there))
    y, x = np.mgrid[-REACH : REACH + 1, -REACH : REACH + 1]
    near = np.exp(-(x**2 + y**2) / (2 * 20**2))
    match = fft.fftshift(fft.irfft2(fft.rfft2(there) * fft.rfft2(here * near).conj(), here.shape))
    if match.max() <= 0:
        return REACH, REACH
    row, column = np.unravel_index(np.argmax(match * near), match.shape)
    return float(column), float(row)
