"""The volume around a synapse in which a neighbour would blend with it.

With `density` synapses per µm³ placed at random, the resolved share is exp(−density × volume).
"""

import math

import numpy as np

from wirework.optics.instruments import Instrument

_ORIENTATIONS, _CORNERS = 24, 256


def sphere_volume(instrument: Instrument, diameter_um: float) -> float:
    """Equations 3 and 4: 4π/3 ((d_xy + q)² (d_z + q) − q³), for hard spheres. Points have q = 0."""
    lateral, axial = instrument.lateral_um + diameter_um, instrument.axial_um + diameter_um
    return 4 * math.pi / 3 * (lateral**2 * axial - diameter_um**3)


def disc_volume(instrument: Instrument, diameter_um: float) -> float:
    """Equations 6 to 8, in which a disc is a segment that turns in the plane of R and Z.

    Z runs over the whole axis, not half as printed: only then do points give equation 4's volume.
    Two segments blend inside the sum of both and the resolution's ellipse. That figure is convex, so
    its outline is known, and Green's theorem gives ∬ π |R| dR dZ with no quadratic program.
    """
    turns = (np.arange(_CORNERS) + 0.5) * 2 * math.pi / _CORNERS
    widths = np.array([instrument.lateral_um, instrument.axial_um])
    ellipse = widths * np.column_stack([np.cos(turns), np.sin(turns)])
    angles = (np.arange(_ORIENTATIONS) + 0.5) * math.pi / _ORIENTATIONS
    ends = diameter_um / 2 * np.column_stack([np.sin(angles), np.cos(angles)])
    outermost = np.sign(ends @ (ellipse / widths**2).T)[:, :, None] * ends[:, None]
    outline = ellipse + outermost[:, None] + outermost[None, :]
    start, end = outline[..., 0], np.roll(outline[..., 0], -1, axis=-1)
    rise, run = np.roll(outline[..., 1], -1, axis=-1) - outline[..., 1], end - start
    # The mean of R |R| / 2 along each edge.
    mean = np.divide(
        np.abs(end) ** 3 - np.abs(start) ** 3,
        6 * run,
        out=start * np.abs(start) / 2,
        where=np.abs(run) > 1e-9,
    )
    return math.pi * float((mean * rise).sum(axis=-1).mean())
