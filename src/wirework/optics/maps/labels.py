"""Synapses painted in a volume of electron micrographs, read a section at a time."""

import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.formats.stacks.folders import in_counting_order
from wirework.formats.stacks.reading import read_stack
from wirework.memory import require_memory
from wirework.optics.maps.synapses import LARGEST_AREA_UM2, Synapses

SUFFIXES = ".tif", ".tiff", ".npy", ".npz"

_FINEST_UM = 0.012  # a cleft is about twice as wide, so finer pixels are skipped
_MOST_MASK_VALUES = 8
_MOST_PAINTED = 0.2
_MOST_POINTS = 20_000_000
_POINTS_EACH = 400

Sections = Iterator[NDArray[Any]]


def read_labels(path: Path, voxel_size_um: Floats | None, seed: int) -> Synapses:
    """0 is background. A volume of few values is a mask, whose connected parts are the synapses."""
    if path.suffix.lower().startswith(".tif") and path.is_file():
        z, _, x = (None, None, None) if voxel_size_um is None else voxel_size_um
        sections, stated = _tiff_sections(path, z, x)
        voxel_size_um = stated if voxel_size_um is None else voxel_size_um
    elif voxel_size_um is None:
        raise WireworkError(f"{path} does not state its voxel size. Give --map-voxel-um Z,Y,X in µm.")
    else:
        sections = _image_sections(path) if path.is_dir() else _array_sections(path)
    stride = np.maximum(_FINEST_UM // voxel_size_um, 1).astype(int)
    stride[0] = 1
    places, labels, voxels = _painted(path, sections, stride)
    if len(np.unique(labels)) <= _MOST_MASK_VALUES:
        pairs = KDTree(places).query_pairs(1, p=np.inf, output_type="ndarray")
        links = sparse.coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(places),) * 2)
        labels = connected_components(links, directed=False)[1]
    order = np.argsort(labels, kind="stable")
    step = stride * voxel_size_um
    parts = np.split(places[order] * step, np.flatnonzero(np.diff(labels[order])) + 1)
    rng = np.random.default_rng(seed)
    centres, areas, normals, shapes = zip(*(_describe(points, step, rng) for points in parts), strict=True)
    if max(areas) > LARGEST_AREA_UM2:
        raise WireworkError(
            f"{path} has a label of {max(areas):,.0f} µm², too large for a synapse. Check --map-voxel-um, "
            "and that each synapse has a label of its own."
        )
    density = len(parts) / (voxels * float(voxel_size_um.prod()))
    return Synapses(centres, areas, normals=normals, shapes=shapes, density_per_um3=density)


def _painted(path: Path, sections: Sections, stride: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], int]:
    places, labels, voxels, points = [], [], 0, 0
    for z, section in enumerate(sections):
        coarse = section[:: stride[1], :: stride[2]]
        y, x = np.nonzero(coarse)
        voxels, points = voxels + section.size, points + len(y)
        if points > _MOST_POINTS or (len(y) > _MOST_PAINTED * coarse.size > 1000):
            raise WireworkError(
                f"{path} is too densely painted, by section {z + 1}, to be synapses. Give a volume that is 0 "
                f"outside them, with at most {_MOST_POINTS:,} painted voxels at {_FINEST_UM * 1000:g} nm."
            )
        places.append(np.column_stack([np.full(len(y), z), y, x]))
        labels.append(coarse[y, x])
    if not points:
        raise WireworkError(f"{path} has no painted voxel. Give a volume in which synapses are not 0.")
    return np.concatenate(places), np.concatenate(labels), voxels


def _describe(points: Floats, step: Floats, rng: np.random.Generator) -> tuple[Floats, float, Floats, Floats]:
    """The centre, the area and normal of the flat ellipse with the same spread, and points all over it."""
    centre = points.mean(axis=0)
    variances, directions = np.linalg.eigh(
        (points - centre).T @ (points - centre) / len(points) + np.diag(step**2 / 12)
    )
    shape = (
        points[rng.integers(len(points), size=_POINTS_EACH)]
        + rng.uniform(-0.5, 0.5, (_POINTS_EACH, 3)) * step
    )
    return centre, 4 * math.pi * math.sqrt(variances[1] * variances[2]), directions[:, 0], shape


def _tiff_sections(path: Path, z_step_um: float | None, pixel_um: float | None) -> tuple[Sections, Floats]:
    try:
        stack = read_stack(path, pixel_size_um=pixel_um, z_step_um=z_step_um, axes="ZYX")
    except WireworkError as error:
        if "--" not in str(error):
            raise
        raise WireworkError(
            f"{path} must be one grey volume. If it states no voxel size, give --map-voxel-um Z,Y,X in µm."
        ) from error
    depth, height, width = stack.shape
    require_memory(16.0 * height * width, f"A section of {path}", "Bin or crop it.")
    boxes = ((slice(z, z + 1), slice(0, height), slice(0, width)) for z in range(depth))
    return (stack.voxels.read([0], box)[0, 0] for box in boxes), np.array(stack.voxel_size_um)


def _image_sections(folder: Path) -> Sections:
    from imagecodecs import imread

    files = [
        file for file in folder.iterdir() if re.fullmatch(r"[^.].*\.(png|tiff?)", file.name, re.IGNORECASE)
    ]
    if not files:
        raise WireworkError(f"{folder} holds no PNG or TIFF image. Give a folder with one for each section.")
    for file in in_counting_order(files):
        try:
            image = imread(file)
        except ValueError as error:
            raise WireworkError(f"{file} cannot be read as an image. Save it again as PNG.") from error
        if image.ndim == 3:  # labels as colours, whose transparency says nothing
            colours = image[..., : 3 if image.shape[2] > 2 else 1]
            image = colours @ 256 ** np.arange(colours.shape[2])
        yield image


def _array_sections(path: Path) -> Sections:
    layout = "It must hold one array of numbers, z × y × x, in C order."
    try:
        with ExitStack() as files:
            file: Any = files.enter_context(path.open("rb"))
            if path.suffix.lower() == ".npz":
                archive = files.enter_context(zipfile.ZipFile(file))
                (name,) = archive.namelist()
                file = files.enter_context(archive.open(name))
            reader = np.lib.format
            first = reader.read_magic(file) == (1, 0)
            shape, fortran, dtype = (reader.read_array_header_1_0 if first else reader.read_array_header_2_0)(
                file
            )
            if len(shape) != 3 or fortran or dtype.kind not in "biuf":
                raise ValueError(f"found {shape} of {dtype}{' in Fortran order' * fortran}")
            size = shape[1] * shape[2] * dtype.itemsize
            require_memory(3 * size, f"A section of {path}", "Bin or crop it.")
            for _ in range(shape[0]):
                yield np.frombuffer(file.read(size), dtype).reshape(shape[1:])
    except WireworkError:
        raise
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        raise WireworkError(f"{path} cannot be read as a label volume ({error}). {layout}") from error
