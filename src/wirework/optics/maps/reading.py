"""Read a map of synapses from whichever kind of file holds it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wirework.checks import check_count
from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.optics.maps.labels import SUFFIXES, read_labels
from wirework.optics.maps.synapses import Synapses
from wirework.optics.maps.tables import read_synapse_table


def read_synapses(path: StrPath, *, voxel_size_um: Sequence[float] | None = None, seed: int = 0) -> Synapses:
    """Read a table of positions and sizes, or a label volume: TIFF, NumPy, or a folder of sections.

    `voxel_size_um` (z, y, x) is for a volume that does not state it, or a table that counts voxels.
    Sizes and orientations that a table lacks are drawn from `seed`.
    """
    check_count("seed", seed, least=0)
    file, voxel = Path(path).expanduser(), None if voxel_size_um is None else np.array(voxel_size_um, float)
    if voxel is not None and (voxel.shape != (3,) or not ((voxel > 0) & (voxel <= 1)).all()):
        raise WireworkError(
            f"Cannot use {voxel_size_um} for the map's voxel size. Give z, y and x in µm, each at most 1, "
            "such as 0.05,0.004,0.004."
        )
    if not file.exists():
        raise WireworkError(f"{path} does not exist. Give a table of synapses, or a label volume.")
    if file.is_dir() or file.suffix.lower() in SUFFIXES:
        return read_labels(file, voxel, seed)
    return read_synapse_table(file, voxel, seed)
