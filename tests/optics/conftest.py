import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist


@pytest.fixture(scope="session")
def field():
    """Gaussian puncta on a jittered grid, made without Wirework's simulator.

    Returns the mean image, as pre and post × z × y × x at 0.1 µm a pixel, and the synapses in µm.
    """

    def make(shape=(1, 120, 120), z_step=0.25, seed=0, brightness=200.0):
        rng = np.random.default_rng(seed)
        voxel = np.array([z_step, 0.1, 0.1])
        lengths = (np.array(shape) - 1) * voxel
        steps = [np.arange(0.9, length - 0.6, 1.5) if length else [0.0] for length in lengths]
        centres = np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).reshape(-1, 3)
        centres += rng.uniform(-0.2, 0.2, centres.shape) * (lengths > 0)
        grids = [np.arange(length) * step for length, step in zip(shape, voxel, strict=True)]
        image = []
        for side in -0.06, 0.06:
            z, y, x = (
                np.exp(-0.5 * ((grid - along[:, None]) / sigma) ** 2)
                for grid, along, sigma in zip(
                    grids, (centres + np.array([0, 0, side])).T, (0.27, 0.13, 0.13), strict=True
                )
            )
            heights = brightness * rng.uniform(0.5, 1.5, len(centres))
            image.append(np.einsum("n,nz,ny,nx->zyx", heights, z, y, x, optimize=True))
        return np.array(image), centres

    return make


@pytest.fixture(scope="session")
def f1():
    def score(puncta, truth, within=0.15):
        distances = cdist(puncta[["z_um", "y_um", "x_um"]], truth)
        hits = (distances[linear_sum_assignment(distances >= within)] < within).sum()
        return 2 * hits / (len(puncta) + len(truth))

    return score
