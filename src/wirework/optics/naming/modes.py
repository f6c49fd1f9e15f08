"""Ways in which any animal may differ from the atlas, before the named animals have had their say."""

import numpy as np
from scipy.spatial.distance import cdist

from wirework.arrays import Floats
from wirework.optics.naming.frames import girth

# Lengths are in girths.
_STRETCH = 0.15
_WARP, _WARP_ALONG, _WARP_ACROSS = 0.3, 2.0, 1.5
_MOST_WARPS = 36


def colour_levels(colours: Floats) -> Floats:
    """Each channel on a scale of its own nuclei, since gains and offsets differ between microscopes.

    Ranks alone would stretch the noise among the many dark nuclei, so they are averaged with square roots.
    Stored atlases hold these levels: a change here needs a new format version.
    """
    known = np.isfinite(colours[:, 0])
    standard, colours = colours.copy(), colours[known]
    low, high = np.quantile(colours, [0.02, 0.95], axis=0)
    roots = np.sqrt(np.clip((colours - low) / np.where(high > low, high - low, 1), 0, 2) + 0.02)
    levels = roots + np.sign(colours[:, None] - colours).mean(1) / 2
    standard[known] = (levels - levels.mean(0)) / np.maximum(levels.std(0), 1e-6)
    return standard


def shape_fields(positions: Floats, most: int = _MOST_WARPS) -> Floats:
    """Cells × fields, in µm: a shift, three stretches, and smooth warps, broadest first."""
    size = girth(positions)
    scaled = positions / (size * np.array([_WARP_ALONG, _WARP_ACROSS, _WARP_ACROSS]))
    variances, fields = np.linalg.eigh(np.exp(-cdist(scaled, scaled, "sqeuclidean") / 2))
    warps = (fields * np.sqrt(np.maximum(variances, 0)))[:, ::-1][:, :most]
    centred = positions - positions.mean(0)
    return np.column_stack([np.full(len(positions), size / 2), _STRETCH * centred, _WARP * size * warps])


def colour_fields(levels: Floats, positions: Floats) -> Floats:
    """An offset, a mixing of the channels, and a drift across the animal."""
    places = (positions - positions.mean(0)) / np.maximum(positions.std(0), 1e-9)
    return np.column_stack([np.full(len(levels), 0.2), 0.12 * levels, 0.08 * places])


def along_each_axis(fields: Floats) -> Floats:
    """Cells × 3 × modes."""
    modes: Floats = np.einsum("cf,de->cdfe", fields, np.eye(3)).reshape(len(fields), 3, -1)
    return modes
