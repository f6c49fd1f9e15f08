"""Images on disk: a TIFF per trial in, and one TIFF of every cell's map out."""

import math
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray

from wirework.arrays import Floats
from wirework.connectome.names import match_key
from wirework.errors import WireworkError, WireworkWarning
from wirework.memory import require_memory
from wirework.progress import Progress

_SUFFIX = re.compile(r"(\.ome)?\.tiff?$", re.IGNORECASE)
_NOT_IN_FILE_NAMES = re.compile(
    r'^\.|[\x00-\x1f/\\:*?"<>|]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|\.ome$', re.I
)
_LONGEST_NAME_BYTES = 240
_NAME_BYTES = 400  # per voxel, while the names are made and checked


def tiffs_in(folder: Path) -> list[Path]:
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    return [file for file in files if _SUFFIX.search(file.name) and not file.name.startswith(".")]


def file_name(trial: str) -> str:
    if _NOT_IN_FILE_NAMES.search(trial) or len(trial.encode()) > _LONGEST_NAME_BYTES:
        raise WireworkError(f"The trial {trial!r} cannot name an image file. Use letters, digits and dashes.")
    return f"{trial}.tif"


def read_images(folder: Path, trials: Sequence[str], progress: Progress) -> Floats:
    """Trials × the images' shape."""
    files = _matching(folder, trials)
    stack, saturated = np.empty(0), []
    for number, file in enumerate(files):
        progress("Reading image", number + 1, len(files))
        image, axes = _read(file, 1 if number else len(files))
        if not number:
            stack = np.empty((len(files), *image.shape))
            if set(axes) & set("CST"):
                _warn(f"{file}: its {len(image)} channels or frames were taken for the slices of one stack.")
        elif image.shape != stack.shape[1:]:
            raise WireworkError(
                f"{file} is {_size(image.shape)}, but {files[0].name} is {_size(stack.shape[1:])}. "
                "Register all the images to one template."
            )
        if np.isinf(image).any():
            raise WireworkError(f"{file} has infinite values. Make them NaN, which stands for missing.")
        if image.dtype.kind in "iu" and np.count_nonzero(image == np.iinfo(image.dtype).max) > 1:
            saturated.append(file)
        stack[number] = image
    if saturated:
        _warn(
            f"{saturated[0]} has saturated voxels (so do {len(saturated) - 1:,} other images), where "
            "brightness no longer adds up. Make them NaN in a 32-bit image, or lower the exposure."
        )
    return stack


def _matching(folder: Path, trials: Sequence[str]) -> list[Path]:
    found: dict[str, Path] = {}
    for file in tiffs_in(folder):
        if (other := found.setdefault(match_key(_SUFFIX.sub("", file.name)), file)) != file:
            raise WireworkError(
                f"{folder} has two images of one trial: {other.name} and {file.name}. Keep one."
            )
    keys = list(map(match_key, trials))
    spare = [found[key].name for key in sorted(found.keys() - set(keys))]
    if lacking := [trial for trial, key in zip(trials, keys, strict=True) if key not in found]:
        hint = f"; {spare[0]} matches no trial" if spare else ""
        raise WireworkError(
            f"{folder} has no image for the trial {lacking[0]!r} ({len(lacking):,} lacking in all){hint}. "
            "Name each image <trial>.tif, or take the trial out of pre."
        )
    if spare:
        raise WireworkError(f"{folder / spare[0]} matches no trial. Give it a row in pre, or move it away.")
    return [found[key] for key in keys]


def _read(file: Path, copies: int) -> tuple[NDArray[Any], str]:
    """The image and its axes, if there is room for `copies` like it."""
    try:
        with tifffile.TiffFile(file) as tiff:
            series = tiff.series  # a stack that was written page by page has one for each
            if any(part.shape != series[0].shape for part in series):
                raise WireworkError(f"{file} holds images of several sizes. Keep only the arbors' image.")
            shape, axes = (len(series), *series[0].shape), "Z" + series[0].axes
            kept = [axis for axis, size in enumerate(shape) if size > 1 or axis >= len(shape) - 2]
            shape, axes = tuple(shape[axis] for axis in kept), "".join(axes[axis] for axis in kept)
            if len(shape) > 3 or not axes.endswith("YX") or series[0].dtype.kind not in "biuf":
                raise WireworkError(
                    f"{file} is not one grey image or stack: it is {_size(shape)} (axes {axes}). "
                    "Save only the channel that shows the arbors."
                )
            work = f"Reading {copies:,} images of {_size(shape)} voxels"
            require_memory(math.prod(shape) * (18.0 * copies + _NAME_BYTES), work, "Bin or crop the images.")
            return np.stack([part.asarray() for part in series]).reshape(shape), axes
    except (WireworkError, OSError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in a decoder
        raise WireworkError(
            f"{file} cannot be read as a TIFF ({error}). Save it again, uncompressed."
        ) from error


def _size(shape: Sequence[int]) -> str:
    return " × ".join(map(str, shape))


def _warn(message: str) -> None:
    warnings.warn(message, WireworkWarning, stacklevel=3)


def write_image(path: Path, image: Floats) -> None:
    with np.errstate(over="ignore"):
        single = image.astype(np.float32)
    lossless = np.array_equal(single, image, equal_nan=True)
    tifffile.imwrite(path, single if lossless else image, photometric="minisblack")


def write_maps(path: Path, maps: Floats, cells: Sequence[str]) -> None:
    """Cells × image, as an ImageJ hyperstack with a frame per cell, whose name labels each of its slices."""
    slices = math.prod(maps.shape[1:-2])
    metadata = {"axes": "TZYX" if maps.ndim == 4 else "TYX", "Labels": np.repeat(cells, slices).tolist()}
    tifffile.imwrite(path, maps.astype(np.float32, copy=False), imagej=True, metadata=metadata)
