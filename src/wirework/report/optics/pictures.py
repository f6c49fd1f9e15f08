"""Parts of a stack as pictures, with the synapses ringed."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image as pictures
from PIL import ImageDraw
from PIL.Image import Image as Picture

from wirework.arrays import Floats, Indices
from wirework.formats.stacks.stack import Stack
from wirework.optics.blocks import Block, Image, Piece

_FIELD_UM, _FIELD_PIXELS, _SLAB_UM = 20.0, 400, 1.2
_SHOWN_PIXELS = 800
_RING_UM = 0.3
_NEAR_UM = 0.5  # a synapse so far above or below a slab still shines into it
_CROP_UM, _CROP_PIXELS = 1.2, 72
_GAMMA = 0.7
_SEED = 0


@dataclass(frozen=True)
class Field:
    """A slab of the stack, thin enough that puncta seldom lie over one another."""

    image: Image
    """Channels × z × y × x, with the background at 0 and a bright punctum at 1."""
    low: Indices
    voxel_um: Floats
    rows: Indices
    """Of the synapses that lie in it."""

    @property
    def caption(self) -> str:
        first, last = self.low + 1, self.low + self.image.shape[1:]
        planes = f"Planes {first[0]} to {last[0]}, " if last[0] > first[0] else ""
        return f"{planes}x {first[2]} to {last[2]}, y {first[1]} to {last[1]}"

    def picture(self, pre: int, rings_um: Floats | None = None) -> Picture:
        """The first `pre` channels are magenta and the rest green; with no rest, all are grey."""
        zoom = _SHOWN_PIXELS / max(self.image.shape[2:] * self.voxel_um[1:])
        height, width = np.maximum(np.rint(self.image.shape[2:] * self.voxel_um[1:] * zoom), 1).astype(int)
        picture = _coloured(self.image.max(axis=1), pre).resize((width, height), pictures.Resampling.NEAREST)
        pen = ImageDraw.Draw(picture)
        if rings_um is not None:
            inside = rings_um - (self.low - 0.5) * self.voxel_um
            half = self.image.shape[1:] * self.voxel_um / 2
            beyond, radius = np.abs(inside - half) - half, max(_RING_UM * zoom, 5)
            shown = (beyond <= [_NEAR_UM, 0, 0]).all(axis=1)
            for (_, y, x), outside in zip(inside[shown] * zoom, beyond[shown, 0] > 0, strict=True):
                colour, line = ("#8fc7ff", 1) if outside else ("#ffd92f", 2)
                pen.ellipse((x - radius, y - radius, x + radius, y + radius), outline=colour, width=line)
        bar_um = 10.0 ** math.floor(math.log10(width / zoom / 3))
        pen.rectangle((12, height - 16, 12 + bar_um * zoom, height - 12), fill="white")
        pen.text((12, height - 34), f"{bar_um:g} um", fill="white", font_size=14)
        return picture

    def crop(self, centre_um: Floats) -> Image:
        """Channels × y × x around a place, from the planes next to it."""
        z, y, x = np.rint(centre_um / self.voxel_um).astype(int) - self.low
        down, across = np.maximum(np.rint(_CROP_UM / 2 / self.voxel_um[1:]), 2).astype(int)
        plane = np.pad(
            self.image[:, max(z - 1, 0) : z + 2].max(axis=1), [(0, 0), (down, down), (across, across)]
        )
        return plane[:, y : y + 2 * down + 1, x : x + 2 * across + 1]


def fields_of(stack: Stack, channels: Mapping[int, float], centres_um: Floats, most: int) -> list[Field]:
    """One around the middle synapse, and others around random ones that no field shows yet.

    `channels` gives each one's place and typical peak, so that an empty one is not stretched to look full.
    """
    size, voxel = np.array(stack.shape), np.array(stack.voxel_size_um)
    wanted = np.minimum(np.ceil([_SLAB_UM, _FIELD_UM, _FIELD_UM] / voxel), _FIELD_PIXELS).astype(np.intp)
    sides, voxels = np.minimum(wanted, size), centres_um / voxel
    middle = (
        voxels[np.linalg.norm(voxels - np.median(voxels, axis=0), axis=1).argmin()]
        if len(voxels)
        else size / 2
    )
    fields: list[Field] = []
    unseen, rng = np.ones(len(voxels), bool), np.random.default_rng(_SEED)
    while len(fields) < most:
        low = np.clip(np.rint(middle - (sides - 1) / 2), 0, size - sides).astype(np.intp)
        block = Block(low, low + sides, low, low + sides)
        image = _stretched(Piece.of(stack, block).read(list(channels)), list(channels.values()))
        fields.append(Field(image, low, voxel, np.flatnonzero(block.owns(voxels))))
        unseen[fields[-1].rows] = False
        if not unseen.any():
            break
        middle = voxels[rng.choice(np.flatnonzero(unseen))]
    return fields


def thumbnail(crop: Image, pre: int) -> str:
    return data_url(_coloured(crop, pre).resize((_CROP_PIXELS,) * 2, pictures.Resampling.NEAREST))


def data_url(picture: Picture) -> str:
    packed = io.BytesIO()
    picture.save(packed, "png")
    return "data:image/png;base64," + base64.b64encode(packed.getvalue()).decode("ascii")


def _stretched(image: Image, typical: Sequence[float]) -> Image:
    low, high = np.percentile(image.max(axis=1), [30, 99.5], axis=(1, 2))
    span = np.maximum(high - low, typical)
    each = (-1, 1, 1, 1)
    return np.asarray((image - low.reshape(each)) / np.where(span > 0, span, 1).reshape(each), np.float32)


def _coloured(planes: Image, pre: int) -> Picture:
    if 0 < pre < len(planes):
        first, second = planes[:pre].max(axis=0), planes[pre:].max(axis=0)
    else:
        first = second = planes.max(axis=0)
    return pictures.fromarray((255 * np.dstack([first, second, first]).clip(0, 1) ** _GAMMA).astype(np.uint8))
