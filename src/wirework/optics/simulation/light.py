"""The light of single molecules, through a Gaussian point spread, on a grid of voxels."""

import math

import numpy as np

from wirework.arrays import Floats
from wirework.compiled import compiled, inlined
from wirework.optics.blocks import Image

SIGMAS = 4.0


def add_light(image: Image, voxels: Floats, sigma: Floats, photons: float) -> None:
    """Add the mean count of `photons` from a molecule at each of `voxels`. `sigma` is in voxels too."""
    _add_light(image, np.ascontiguousarray(voxels, np.float64), np.asarray(sigma, np.float64), photons)


@inlined
def _shares(centre: float, sigma: float, length: int, shares: Floats) -> tuple[int, int]:
    """The share of the light that falls in each voxel from the first to the end."""
    first = max(math.ceil(centre - SIGMAS * sigma - 0.5), 0)
    end = min(math.floor(centre + SIGMAS * sigma + 0.5) + 1, length)
    below = math.erf((first - 0.5 - centre) / (sigma * math.sqrt(2)))
    for index in range(first, end):
        above = math.erf((index + 0.5 - centre) / (sigma * math.sqrt(2)))
        shares[index], below = (above - below) / 2, above
    return first, end


@compiled("void(f4[:, :, ::1], f8[:, ::1], f8[::1], f8)")
def _add_light(image: Image, voxels: Floats, sigma: Floats, photons: float) -> None:
    depth, height, width = image.shape
    along_z, along_y, along_x = np.empty(depth), np.empty(height), np.empty(width)
    for molecule in range(len(voxels)):
        top, bottom = _shares(voxels[molecule, 0], sigma[0], depth, along_z)
        back, front = _shares(voxels[molecule, 1], sigma[1], height, along_y)
        left, right = _shares(voxels[molecule, 2], sigma[2], width, along_x)
        for z in range(top, bottom):
            for y in range(back, front):
                share, line = photons * along_z[z] * along_y[y], image[z, y]
                for x in range(left, right):
                    line[x] += share * along_x[x]
