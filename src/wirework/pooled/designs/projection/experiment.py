"""Which cells were labelled, and the image of them all."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment


class ProjectionExperiment(SpecialExperiment):
    """The trials of a projection experiment.

    `pre` (trials × cells) says which cells were labelled. `signal` is trials × voxels, or a 2D or 3D
    image per trial, with NaN for missing; it is kept as trials × voxels. `post_cells` names the voxels:
    an image's are called like `y4_x17` or `z0_y4_x17`. Arrays and names are matched as in `Experiment`.
    """

    design = "projection"

    def __init__(
        self,
        *,
        pre: ArrayLike,
        signal: ArrayLike,
        pre_cells: Sequence[str] | None = None,
        voxels: Sequence[str] | None = None,
        trials: Sequence[str] | None = None,
    ) -> None:
        try:
            shape = np.shape(signal)
        except ValueError as error:
            raise WireworkError("The images differ in shape. Register them all to one template.") from error
        if len(shape) > 4:
            raise WireworkError(f"signal has shape {shape}. Give one 2D or 3D image for each trial.")
        self.image_shape: tuple[int, ...] | None = shape[1:] if len(shape) > 2 else None
        if self.image_shape:
            if voxels is not None:
                raise WireworkError("An image's voxels are named by their places. Leave out voxels.")
            signal, voxels = np.reshape(signal, (shape[0], -1)), _voxel_names(self.image_shape)
        checked = Experiment(
            pre=pre, signal=signal, pre_cells=pre_cells, signal_columns=voxels, trials=trials
        )
        self.pre: Floats = checked.pre
        self.signal: Floats = checked.signal
        self.trials, self.pre_cells, self.post_cells = checked.trials, checked.pre_cells, checked.post_cells

    def __repr__(self) -> str:
        size = f"{len(self.pre_cells):,} cells, {len(self.post_cells):,} voxels"
        return f"<ProjectionExperiment: {len(self.trials):,} trials, {size}>"


def _voxel_names(shape: Sequence[int]) -> list[str]:
    axes = zip("zyx"[-len(shape) :], shape, strict=True)
    return list(map("_".join, product(*([f"{axis}{n}" for n in range(size)] for axis, size in axes))))
