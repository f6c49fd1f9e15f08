"""The poses from which the search starts."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from wirework.arrays import Floats
from wirework.optics.naming.frames import girth, is_elongated

_ROLLS = Rotation.from_euler("x", np.arange(0, 360, 30)[:, None], degrees=True).as_matrix()
_SHIFTS = -0.35, 0.0, 0.35  # along the animal, in sds of the atlas


class Starts(NamedTuple):
    nuclei: Floats  # poses × nuclei × 3, in the atlas's frame
    log_scales: Floats  # that each pose has applied


def any_pose(positions: Floats, means: Floats) -> Starts:
    """Of a straightened animal."""
    if is_elongated(positions) and is_elongated(means):
        rotations = np.concatenate([_ROLLS, _ROLLS * [-1, -1, 1]])
    else:
        rotations = Rotation.create_group("I").as_matrix()
    # A short animal may be a small one, or part of one.
    ratios = means[:, 0].std() / positions[:, 0].std(), girth(means) / girth(positions)
    log_scales = np.unique(np.log(ratios).round(1))
    centres = means.mean(0) + np.outer(_SHIFTS, [means[:, 0].std(), 0, 0])
    poses = [np.exp(scale) * positions @ rotations + centre for scale in log_scales for centre in centres]
    return Starts(np.concatenate(poses), log_scales.repeat(len(centres) * len(rotations)))


def any_roll(positions: Floats, scale: float) -> Starts:
    """Of an animal that already lies along the atlas."""
    centre = positions.mean(0)
    return Starts((positions - centre) @ _ROLLS + centre, np.full(len(_ROLLS), np.log(scale)))
