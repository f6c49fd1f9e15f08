"""From labelled molecules to the counts that a microscope records."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.checks import check_positive, check_range
from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Stack
from wirework.memory import require_memory
from wirework.optics.blocks import Image
from wirework.optics.instruments import FWHM_PER_SIGMA, Resolution, instruments_of
from wirework.optics.simulation.light import SIGMAS, add_light
from wirework.progress import Progress, silent

MOLECULES_PER_UM3_AT_1_UM = 602.214
MOST_MOLECULES = 200_000_000

_BATCH = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Imaging:
    """How a specimen is labelled and imaged. The defaults are the paper's operating point."""

    instrument: Resolution | Sequence[Resolution] = "structured-illumination"
    """One for all channels, or a list with one for each."""
    fluorophores_per_um2: float = 750.0
    photons: float = 1000.0
    """Detected, for each fluorophore."""
    background_micromolar: float = 0.1
    """Of fluorophores fixed at random places, in each channel."""
    bleed_through: float = 0.0
    """The share of a channel's light that also shows in each channel next to it."""
    cleft_um: float = 0.0
    """How far apart the pre and post markers sit."""
    pixel_size_um: float | None = None
    """By default, half of the finest lateral resolution."""
    z_step_um: float | None = None
    """By default, half of the finest axial resolution."""

    def __post_init__(self) -> None:
        instruments_of(self.instrument)
        check_positive("the fluorophores per µm²", self.fluorophores_per_um2, most=1e6)
        check_positive("the photons", self.photons, most=1e7)
        check_range("the background", self.background_micromolar)
        check_range("the bleed-through", self.bleed_through, most=1)
        check_range("the cleft", self.cleft_um, most=1)
        for name, size in ("the pixel size", self.pixel_size_um), ("the z step", self.z_step_um):
            if size is not None:
                check_positive(name, size, most=20, unit="µm")

    def widths_um(self, channels: int) -> Floats:
        """Channels × (z, y, x)."""
        widths = np.array([each.widths_um for each in instruments_of(self.instrument)])
        if len(widths) not in (1, channels):
            raise WireworkError(
                f"There are {len(widths)} instruments for {channels} channels. Give one, or one each."
            )
        return np.broadcast_to(widths, (channels, 3))

    def voxel_size_um(self, channels: int) -> Floats:
        axial, lateral, _ = self.widths_um(channels).min(axis=0) / 2
        return np.array([self.z_step_um or axial, *[self.pixel_size_um or lateral] * 2])


def render(
    molecules_um: Sequence[Floats],
    names: Sequence[str],
    size_um: Floats,
    imaging: Imaging,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Stack:
    """Photon counts from each channel's molecules and a background of stray ones, from 0 to `size_um`."""
    voxel = imaging.voxel_size_um(len(names))
    sigmas = imaging.widths_um(len(names)) / FWHM_PER_SIGMA / voxel
    lengths = np.ceil(size_um / voxel) + 1
    require_memory(
        lengths.prod() * (8.0 * len(names) + 24),
        f"A stack of {len(names)} × {' × '.join(f'{length:,.0f}' for length in lengths)} voxels",
        "Use fewer synapses or colours, or a larger --pixel-size-um and --z-step-um.",
    )
    images = np.zeros((len(names), *lengths.astype(int)), np.float32)
    for number, (image, molecules, sigma) in enumerate(zip(images, molecules_um, sigmas, strict=True)):
        progress("Rendering channel", number, len(names))
        add_light(image, molecules / voxel, sigma, imaging.photons)
        _add_strays(image, sigma, math.prod(voxel), imaging, rng)
    before = np.float32(0)
    for number, image in enumerate(images):
        after = images[number + 1] if number + 1 < len(images) else np.float32(0)
        mean, before = image + imaging.bleed_through * (before + after), image.copy()
        image[:] = rng.poisson(mean)
    counts = images.astype(np.uint16) if images.max() <= np.iinfo(np.uint16).max else images
    return Stack(counts, voxel_size_um=voxel.tolist(), channels=names)


def _add_strays(
    image: Image, sigma: Floats, voxel_um3: float, imaging: Imaging, rng: np.random.Generator
) -> None:
    """They also lie just outside the stack, and shine into it."""
    low, high = -SIGMAS * sigma, image.shape + SIGMAS * sigma
    mean = imaging.background_micromolar * MOLECULES_PER_UM3_AT_1_UM * voxel_um3 * math.prod(high - low)
    if mean > MOST_MOLECULES:
        raise WireworkError(
            f"This background is {mean:.2g} molecules a channel, and the limit is {MOST_MOLECULES:,}. "
            "Lower --background-micromolar, which is in µM, or use fewer synapses."
        )
    count = int(rng.poisson(mean))
    for done in range(0, count, _BATCH):
        add_light(image, rng.uniform(low, high, (min(_BATCH, count - done), 3)), sigma, imaging.photons)
