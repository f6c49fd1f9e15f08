"""The synapses of one animal, by the detector or, if they carry colour codes, by the decoder."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wirework.arrays import Floats
from wirework.formats.stacks.stack import Box, Stack, Voxels
from wirework.optics.codes import SIDES
from wirework.optics.decoding.synapses import decode
from wirework.optics.detection.synapses import detect
from wirework.optics.markers import POSITION
from wirework.optics.measuring.channels import Roles
from wirework.pooled.designs.colours.experiment import Codes

_BLANKED = np.array([1.15, 0.9, 0.9])  # diameters from a nucleus's centre along z, y and x, blur included


def find_puncta(
    stack: Stack, roles: Roles, nuclei_um: Floats, diameter_um: float, threshold: float | None
) -> tuple[Floats, Codes]:
    """Their z, y and x in µm, and their pre and post codes, which are 1 if there are no colours."""
    if shared := set(roles.puncta) & set(roles.nuclear):
        voxel = np.array(stack.voxel_size_um)
        voxels = _WithoutNuclei(stack.voxels, shared, nuclei_um / voxel, _BLANKED * diameter_um / voxel)
        stack = Stack(voxels, voxel_size_um=stack.voxel_size_um, channels=stack.channels, name=stack.name)
    numbers = [place + 1 for place in roles.puncta]
    if roles.coded:
        pre = len(roles.pre)
        table = decode(stack, pre=numbers[:pre], post=numbers[pre:], threshold=threshold).puncta
        return table[POSITION].to_numpy(float), table[list(SIDES)].to_numpy(np.int64)
    uses = ["channel"] if len(numbers) == 1 else ["pre", "post"]
    thresholds = None if threshold is None else dict.fromkeys(uses, threshold)
    table = detect(stack, pre=numbers[0], post=numbers[-1], thresholds=thresholds).puncta
    return table[POSITION].to_numpy(float), np.ones((len(table), 2), np.int64)


@dataclass(frozen=True)
class _WithoutNuclei:
    """Voxels in which the nuclei of some channels are painted over with the background."""

    voxels: Voxels
    channels: set[int]
    centres: Floats
    radii: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.voxels.shape

    def read(self, channels: Sequence[int], box: Box) -> NDArray[Any]:
        images = np.array(self.voxels.read(channels, box))
        inside = np.zeros(images.shape[1:], bool)
        for centre in self.centres - [part.start for part in box]:
            low, high = (
                np.clip(np.ceil(centre + side * self.radii), 0, inside.shape).astype(int) for side in (-1, 1)
            )
            z, y, x = map(np.square, np.ix_(*map(np.arange, low - centre, high - centre - 0.5)))
            depth, height, width = self.radii**2
            inside[tuple(map(slice, low, high))] |= z / depth + y / height + x / width < 1
        if not inside.all():
            for image, channel in zip(images, channels, strict=True):
                if channel in self.channels:
                    image[inside] = np.median(image[~inside])
        return images
