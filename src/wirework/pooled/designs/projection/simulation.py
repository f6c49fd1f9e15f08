"""Simulated projection experiments on known maps."""

import numpy as np
from numpy.typing import ArrayLike

from wirework.checks import check_count, check_range
from wirework.connectome import Connectome
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.projection.experiment import ProjectionExperiment


def simulate_projection(
    maps: Connectome | ArrayLike,
    *,
    animals: int,
    seed: int = 0,
    rate: float = 0.1,
    relative_noise: float = 0.0,
    additive_noise: float = 0.0,
    background: float = 0.0,
) -> ProjectionExperiment:
    """Label each cell with probability `rate`, and add up the labelled cells' maps.

    `maps` holds a row of voxels or an image for each cell. In a connectome, the chemical edges' post
    cells stand for voxels. Each voxel's sum, with `background` added, is multiplied by
    `1 + relative_noise·N(0, 1)`, and `additive_noise·N(0, 1)` is added.

    A seed gives the same labels whatever the noise, and more animals extend the same series.
    """
    check_count("animals", animals, least=1)
    check_count("seed", seed, least=0)
    check_range("rate", rate, most=1, inclusive=False)
    check_range("relative noise", relative_noise, most=1)
    check_range("additive noise", additive_noise)
    check_range("background", background)
    cells = voxels = None
    if isinstance(maps, Connectome):
        cells, voxels = ([maps.cells[n] for n in np.unique(ends)] for ends in maps.chemical.nonzero())
        weights, shape = maps.to_scipy(cells, voxels), (len(cells), len(voxels))
    else:
        images = np.atleast_1d(np.asarray(maps, np.float32))
        weights, shape = images.reshape(len(images), images[:1].size), images.shape
    if len(shape) < 2 or 0 in shape or not weights.min() >= 0:
        raise WireworkError("The maps are empty, or not all 0 or more. Give each cell's brightness by voxel.")
    work = f"Simulating {animals:,} animals of {weights.shape[1]:,} voxels"
    needed = animals * (32.0 * weights.shape[1] + 14 * shape[0] + 300) + 300.0 * weights.shape[1]
    require_memory(needed, work, "Use fewer animals or voxels.")

    labelling, gain, floor = np.random.default_rng(seed).spawn(3)
    pre = (labelling.random((animals, shape[0])) < rate).astype(np.float32)
    signal = (pre @ weights + background).astype(np.float32)
    signal *= 1 + relative_noise * gain.standard_normal(signal.shape, np.float32)
    signal += additive_noise * floor.standard_normal(signal.shape, np.float32)
    return ProjectionExperiment(
        pre=pre,
        signal=signal.reshape(animals, *shape[1:]),
        pre_cells=cells,
        voxels=voxels or (None if len(shape) > 2 else [f"voxel{n}" for n in range(1, shape[1] + 1)]),
        trials=[f"animal{number}" for number in range(1, animals + 1)],
    )
