"""From a head's nuclei and puncta to what an 8-bit confocal microscope records."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtr

from wirework.arrays import Floats, Indices, Mask
from wirework.formats.stacks.stack import Stack
from wirework.memory import require_memory
from wirework.optics.blocks import Image
from wirework.optics.detection.smoothing import smooth
from wirework.optics.instruments import FWHM_PER_SIGMA
from wirework.optics.naming.nuclei import COLOURS
from wirework.optics.simulation.imaging import Imaging
from wirework.optics.simulation.light import add_light
from wirework.optics.simulation.tissue import channel_names

_NUCLEUS_PHOTONS, _PUNCTUM_PHOTONS = 90.0, 110.0
_NUCLEUS_SD, _TAG_SD, _PUNCTUM_SD, _EXPOSURE_SD = 0.25, 0.35, 0.3, 0.15  # of their logarithms
_BACKGROUND = 3.0  # photons in a voxel
_DIMMING_UM = 40.0  # the depth over which light falls by a factor e
_PUNCTUM_UM = 0.3
_FAINTEST = 0.05  # photons in a voxel; less is not drawn
_LEVELS = 2**16


@dataclass(frozen=True)
class Scene:
    """Positions are z, y and x. Light is each thing's photons in its brightest voxel, by channel."""

    channels: Sequence[str]
    size_um: Floats
    nuclei_um: Floats
    radii_um: Floats
    nuclear_light: Floats
    puncta_um: Floats
    puncta_light: Floats


def light_of(
    colours: Floats, tags: Mask, carried: Mask, rng: np.random.Generator
) -> tuple[list[str], Floats, Floats]:
    """The channels, and the light of each nucleus and punctum in them. Colour codes shine in both alike."""
    channels = ["nuclei", *COLOURS[: colours.shape[1]], *channel_names(tags.shape[1])]
    everyone = rng.lognormal(0, _NUCLEUS_SD, (len(tags), 1))
    nuclear = np.hstack([everyone, 1.5 * colours, tags * rng.lognormal(0, _TAG_SD, tags.shape)])
    sizes = rng.lognormal(0, _PUNCTUM_SD, (len(carried), 1))
    if tags.shape[1] == 2:
        channels, nuclear = [*channels, "puncta"], np.pad(nuclear, [(0, 0), (0, 1)])
    else:
        sizes = sizes * carried
    synaptic = np.pad(sizes, [(0, 0), (len(channels) - sizes.shape[1], 0)])
    exposure = rng.lognormal(0, _EXPOSURE_SD, len(channels))
    return channels, _NUCLEUS_PHOTONS * exposure * nuclear, _PUNCTUM_PHOTONS * exposure * synaptic


def render_head(scene: Scene, imaging: Imaging, rng: np.random.Generator) -> Stack:
    count = len(scene.channels)
    voxel = imaging.voxel_size_um(count)
    widths = imaging.widths_um(count)
    shape = np.ceil(scene.size_um / voxel).astype(np.intp) + 1
    require_memory(
        shape.prod(dtype=float) * (count + 24),
        f"A stack of {count} × {' × '.join(f'{length:,}' for length in shape)} voxels",
        "Use a larger --pixel-size-um and --z-step-um.",
    )
    voxels, owners, shares = _balls(scene.nuclei_um, scene.radii_um, voxel, shape)
    nuclear = scene.nuclear_light * np.exp(-scene.nuclei_um[:, :1] / _DIMMING_UM)
    synaptic = scene.puncta_light * np.exp(-scene.puncta_um[:, :1] / _DIMMING_UM)
    counts = np.empty((count, *shape), np.uint8)
    for channel, width in enumerate(widths):
        image = np.zeros(shape, np.float32)
        if nuclear[:, channel].any():
            np.add.at(image.ravel(), voxels, (shares * nuclear[owners, channel]).astype(np.float32))
            image = smooth(image, width / FWHM_PER_SIGMA / voxel)
        sigma = np.hypot(width, _PUNCTUM_UM) / FWHM_PER_SIGMA / voxel
        volume = np.sqrt(2 * np.pi * (sigma**2 + 1 / 12)).prod()
        for row in np.flatnonzero(synaptic[:, channel]):
            add_light(image, scene.puncta_um[row, None] / voxel, sigma, synaptic[row, channel] * volume)
        counts[channel] = _counted(image, rng)
    return Stack(counts, voxel_size_um=voxel.tolist(), channels=scene.channels)


def _balls(
    centres_um: Floats, radii_um: Floats, voxel: Floats, shape: Indices
) -> tuple[Indices, Indices, Floats]:
    """The voxels that the nuclei touch, as flat indices; whose each is; and how much of it is filled."""
    reach = np.ceil(radii_um.max(initial=0) / voxel).astype(np.intp) + 1
    steps = np.indices(tuple(2 * reach + 1)).reshape(3, -1).T - reach
    steps = steps[np.linalg.norm((np.abs(steps) - 1).clip(0) * voxel, axis=1) <= radii_um.max(initial=0)]
    places = np.rint(centres_um / voxel).astype(np.intp)[:, None] + steps
    outward = places * voxel - centres_um[:, None]
    distances = np.linalg.norm(outward, axis=2).clip(1e-6)
    thickness = np.linalg.norm(outward * voxel, axis=2).clip(1e-9) / distances  # of a voxel, that way
    shares = (0.5 + (radii_um[:, None] - distances) / thickness).clip(0, 1)
    inside = (shares > 0) & ((places >= 0) & (places < shape)).all(axis=2)
    return np.ravel_multi_index(tuple(places[inside].T), tuple(shape)), np.nonzero(inside)[0], shares[inside]


def _counted(light: Image, rng: np.random.Generator) -> NDArray[np.uint8]:
    """Poisson counts. Most voxels hold only background, which a table draws ten times faster."""
    counts = _background_quantiles().take(rng.integers(_LEVELS, size=light.size, dtype=np.uint16))
    lit = np.flatnonzero(light > _FAINTEST)
    counts[lit] = np.minimum(counts[lit] + rng.poisson(light.ravel()[lit]), 255)
    return counts.reshape(light.shape)


@cache
def _background_quantiles() -> NDArray[np.uint8]:
    shares = (np.arange(_LEVELS) + 0.5) / _LEVELS
    return np.searchsorted(pdtr(np.arange(255), _BACKGROUND), shares).astype(np.uint8)
