"""A multi-channel image with a voxel size, in memory or on disk."""

import math
import warnings
from collections.abc import Sequence
from numbers import Integral
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wirework.errors import WireworkError, WireworkWarning

Channel = str | int
Box = tuple[slice, slice, slice]
"""Ranges of z, y and x, each with a start and a stop."""

_MOST_LISTED = 24


class Voxels(Protocol):
    """Where a stack's values are kept."""

    @property
    def shape(self) -> tuple[int, ...]:
        """Channels, z, y and x."""

    def read(self, channels: Sequence[int], box: Box) -> NDArray[Any]:
        """These channels, counted from 0, as channels × z × y × x."""


class InMemory:
    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def read(self, channels: Sequence[int], box: Box) -> NDArray[Any]:
        return np.stack([self.values[channel][box] for channel in channels])


class Stack:
    """An image of one or more channels, 2D or 3D.

    `axes` has a letter for each axis of `image`: C, Z, Y and X in any order, with C and Z optional.
    `voxel_size_um` is (z, y, x), or (y, x) for one plane, or one number for all. Channels without
    names are numbered from 1. `read_stack` makes a stack that stays on disk.
    """

    def __init__(
        self,
        image: ArrayLike | Voxels,
        *,
        voxel_size_um: float | Sequence[float],
        axes: str = "CZYX",
        channels: Sequence[str] | None = None,
        name: str = "The stack",
    ) -> None:
        self.name = name
        self.voxels: Voxels = image if hasattr(image, "read") else _arranged(image, axes)  # type: ignore[assignment]
        count, depth, height, width = self.voxels.shape
        self.shape = depth, height, width
        self.voxel_size_um = _voxel_size(voxel_size_um, depth)
        names = [""] * count if channels is None else [str(channel).strip() for channel in channels]
        if len(names) != count:
            raise WireworkError(f"{name} has {count} channels and {len(names)} names. Give one name each.")
        self.channels = tuple(text or str(number) for number, text in enumerate(names, 1))

    def to_numpy(self) -> NDArray[Any]:
        """All values, as channels × z × y × x."""
        depth, height, width = self.shape
        return self.voxels.read(
            range(len(self.channels)), (slice(0, depth), slice(0, height), slice(0, width))
        )

    def index_of(self, channel: Channel) -> int:
        """The place, from 0, of a channel given by its name or by its number from 1."""
        text = str(channel).strip()
        named = [place for place, name in enumerate(self.channels) if _key(name) == _key(text)]
        if text.isdecimal() and 1 <= int(text) <= len(self.channels):
            if named and int(text) - 1 not in named and not isinstance(channel, Integral):
                doubt = f"{text} was taken as a number. The channel named {text!r} is number {named[0] + 1}."
                warnings.warn(f"{self.name}: {doubt}", WireworkWarning, stacklevel=2)
            return int(text) - 1
        if len(named) == 1:
            return named[0]
        if named:
            numbers = " and ".join(str(place + 1) for place in named)
            raise WireworkError(f"{self.name}: channels {numbers} are all called {text!r}. Give the number.")
        raise WireworkError(f"{self.name} has no channel {text!r}. {self._choices()}")

    def _choices(self) -> str:
        if len(self.channels) == 1 and self.shape[0] > 1:
            return (
                f"It has one channel of {self.shape[0]} planes. If those are channels, use --axes CYX; "
                "if they are the planes of several channels, use --channel-count."
            )
        listed = [
            name if name == str(number) else f"{number} ({name})"
            for number, name in enumerate(self.channels[:_MOST_LISTED], 1)
        ]
        more = ", …" if len(self.channels) > _MOST_LISTED else ""
        return f"Give a name, or a number counted from 1: {', '.join(listed)}{more}."

    def __repr__(self) -> str:
        return f"<Stack: {len(self.channels)} channels of {' × '.join(map(str, self.shape))} voxels>"


def _key(name: str) -> str:
    return "".join(name.casefold().replace("-", " ").replace("_", " ").split())


def _arranged(image: Any, axes: str) -> InMemory:
    values, axes = np.asarray(image), axes.upper()
    if values.dtype.kind not in "biuf" or not values.size:
        raise WireworkError(f"The image holds no real numbers: it is {values.shape} of {values.dtype}.")
    if not len(set(axes)) == len(axes) == values.ndim or not set("YX") <= set(axes) <= set("CZYX"):
        raise WireworkError(
            f"The axes {axes!r} do not fit an image of shape {values.shape}. "
            "Give a letter for each axis: Y, X and, if it has them, C and Z."
        )
    lacking = "".join(axis for axis in "CZ" if axis not in axes)
    values = values[(np.newaxis,) * len(lacking)]
    return InMemory(values.transpose([(lacking + axes).index(axis) for axis in "CZYX"]))


def _voxel_size(given: float | Sequence[float], depth: int) -> tuple[float, float, float]:
    sizes = [float(size) for size in np.ravel(given)]
    if len(sizes) == 1 or (len(sizes) == 2 and depth == 1):
        sizes = [sizes[0]] * (3 - len(sizes)) + sizes
    if len(sizes) != 3 or not all(0 < size < math.inf for size in sizes):
        raise WireworkError(f"Cannot use {given} for the voxel size. Give z, y and x in µm, each above 0.")
    return sizes[0], sizes[1], sizes[2]
