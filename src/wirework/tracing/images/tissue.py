"""Simulated electron micrographs of a bundle of neurites, cut across."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from wirework.tracing.images.affines import Matrix, moved, rigid
from wirework.tracing.images.painting import Contact, Field, Painter, Place

SIDE, SECTIONS, PIXEL_NM, THICKNESS_NM = 1024, 12, 3.0, 50.0
_CELLS, _SYNAPSES, _MARGIN = 135, 14, 90
_ROUNDING = 7.0  # pixels over which a profile's corners are rounded
_RIPPLES = np.geomspace(0.15, 7, 22)  # heights of the waves that bend membranes; the low ones are short


@dataclass(frozen=True)
class Tissue:
    images: list[NDArray[np.uint8]]
    labels: list[NDArray[np.uint8]]
    """Which cell each pixel is in."""
    centres: NDArray[np.float64]
    """Sections × cells × (x, y), in raw pixels. NaN where a cell is out of the picture."""
    synapses: list[Contact]
    slips: list[Matrix]
    """From each section's raw pixels to the block that it was cut from."""


@cache
def tissue() -> Tissue:
    rng = np.random.default_rng(7)
    radii = np.clip(rng.lognormal(np.log(43), 0.42, _CELLS), 24, 100)
    paths = _paths(radii, rng)
    middle = (SIDE / 2, SIDE / 2)
    slips = [
        rigid(rng.normal(0, 11), rng.normal(0, 11), rng.normal(0, 1.3), middle) if z else np.eye(3)
        for z in range(SECTIONS)
    ]
    waves = rng.normal(0, 1, (2, len(_RIPPLES), 4)) * (0.1, 0.1, 0.22, 9)
    waves[..., :2] /= np.sqrt(_RIPPLES[:, None] / 0.1)
    labels, depths = zip(*(_cut(paths[z], radii, slips[z], waves, z) for z in range(SECTIONS)), strict=True)
    centres = np.array([_centres(*pair) for pair in zip(labels, depths, strict=True)])
    synapses = _synapses(list(labels), centres, rng)
    painter = Painter(SIDE, radii, rng)
    images = [painter.paint(z, labels[z], depths[z], centres[z], synapses) for z in range(SECTIONS)]
    return Tissue(images, list(labels), centres, synapses, slips)


def _paths(radii: NDArray[np.float64], rng: np.random.Generator) -> list[NDArray[np.float64]]:
    """Discs that wander, and push each other out of the way."""
    places, headings, paths = rng.uniform(-_MARGIN, SIDE + _MARGIN, (_CELLS, 2)), np.zeros((_CELLS, 2)), []
    for z in range(SECTIONS):
        headings = 0.8 * headings + rng.normal(0, 4.5, headings.shape)
        places = places + headings
        for _ in range(2 if z else 90):
            apart = places[:, None] - places
            distance = np.linalg.norm(apart, axis=2) + 1e-9
            overlap = np.maximum(1.22 * (radii[:, None] + radii) - distance, 0)
            push = 0.2 * (apart * (overlap / distance)[..., None]).sum(axis=1)
            places = np.clip(places + push, -_MARGIN, SIDE + _MARGIN)
        paths.append(places)
    return paths


def _cut(
    places: NDArray[np.float64], radii: NDArray[np.float64], slip: Matrix, waves: NDArray[np.float64], z: int
) -> tuple[NDArray[np.uint8], Field]:
    """Each pixel's cell, and how deep inside it the pixel is."""
    ticks = np.arange(SIDE)
    x, y = (_tissue_coordinate(slip[axis], slip, waves[axis], z, ticks) for axis in (0, 1))
    nearest, crowd = np.zeros((2, SIDE, SIDE), np.float32)
    labels, back = np.zeros((SIDE, SIDE), np.uint8), np.linalg.inv(slip).astype(float)
    for cell, ((across, down), radius) in enumerate(zip(places.tolist(), radii.tolist(), strict=True)):
        column, row = moved(back, across, down)
        box = tuple(
            slice(max(int(at - radius - 80), 0), max(int(at + radius + 80), 0)) for at in (row, column)
        )
        pull = np.exp((radius - np.sqrt((x[box] - across) ** 2 + (y[box] - down) ** 2)) / _ROUNDING)
        np.copyto(labels[box], cell, where=pull > nearest[box])
        crowd[box] += np.minimum(pull, nearest[box])
        np.maximum(pull, nearest[box], out=nearest[box])
    return labels, np.asarray(_ROUNDING / 2 * np.log((nearest + 1e-9) / (crowd + 2e-3)), np.float32)


def _tissue_coordinate(
    line: NDArray[np.float64], slip: Matrix, waves: NDArray[np.float64], z: int, ticks: NDArray[np.int64]
) -> Field:
    """A plane plus waves. Each wave is a product of a row and a column, which keeps this quick."""
    across, down, start = (waves[:, :2] @ slip[:2]).T
    phases = start + waves[:, 2] * z + waves[:, 3]
    rows, columns = np.exp(1j * (np.outer(ticks, down) + phases)), np.exp(1j * np.outer(across, ticks))
    ripple = ((rows * _RIPPLES).astype(np.complex64) @ columns.astype(np.complex64)).real
    plane: Field = np.add.outer(np.float32(line[1] * ticks + line[2]), np.float32(line[0] * ticks))
    return np.asarray(plane + ripple, np.float32)


def _centres(labels: NDArray[np.uint8], depth: Field) -> NDArray[np.float64]:
    rows, columns = np.mgrid[0:SIDE:4, 0:SIDE:4].reshape(2, -1)
    cells, weights = labels[::4, ::4].ravel(), np.maximum(depth[::4, ::4].ravel() - 4, 0) ** 2
    x, y, mass = (np.bincount(cells, weights * values, _CELLS) for values in (columns, rows, 1))
    return np.column_stack([x, y]) / np.where(mass > 2000, mass, np.nan)[:, None]


def central_cells(centres: NDArray[np.float64]) -> list[int]:
    """Those that stay well inside every picture, from the middle outward."""
    farthest = np.abs(centres - SIDE / 2).max(axis=(0, 2))
    return [int(cell) for cell in np.argsort(farthest) if farthest[cell] < 0.42 * SIDE]


def _synapses(
    labels: list[NDArray[np.uint8]], centres: NDArray[np.float64], rng: np.random.Generator
) -> list[Contact]:
    cells, found = central_cells(centres), list[Contact]()
    for pre in cells[:3] + cells[3::2][: _SYNAPSES - 3]:
        start = int(rng.integers(0, SECTIONS - 3)) if found else 1
        taken = {contact.pre for contact in found if contact.post == pre}
        for post in (cell for cell in cells if cell != pre and cell not in taken):
            places = {z: _border(labels[z], centres[z], pre, post) for z in range(start, start + 4)}
            if len(touching := {z: place for z, place in places.items() if place}) == len(places):
                found.append(Contact(pre, post, touching))
                break
    return found


def _border(labels: NDArray[np.uint8], centres: NDArray[np.float64], pre: int, post: int) -> Place | None:
    """Where the line between two cells crosses their shared membrane, if they touch broadly."""
    line = np.linspace(centres[pre], centres[post], 120)
    aside = (line[-1] - line[0])[::-1] * (1, -1) / np.linalg.norm(line[-1] - line[0])
    for offset in -14, 14, 0:
        columns, rows = np.clip(line + offset * aside, 0, SIDE - 1).astype(int).T
        if set(crossed := labels[rows, columns]) != {pre, post}:
            return None
    x, y = line[np.argmax(crossed == post)]
    return float(x), float(y)
