"""Simulated electron micrographs of a bundle of neurites, cut across."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from wirework.tracing.images.affines import Matrix, moved, rigid

SIDE, SECTIONS, PIXEL_NM, THICKNESS_NM = 1024, 12, 3.0, 50.0
_CELLS, _SYNAPSES, _MARGIN = 120, 14, 90
_ROUNDING = 7.0  # pixels over which a profile's corners are rounded

Field = NDArray[np.float32]
Place = tuple[float, float]


@dataclass(frozen=True)
class Contact:
    pre: int
    post: int
    places: dict[int, Place]
    """By section, counted from 0."""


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
    radii = np.clip(rng.lognormal(np.log(47), 0.32, _CELLS), 28, 95)
    paths = _paths(radii, rng)
    middle = (SIDE / 2, SIDE / 2)
    slips = [
        rigid(*rng.normal(0, 11, 2), rng.normal(0, 1.3), middle) if z else np.eye(3) for z in range(SECTIONS)
    ]
    waves = rng.normal(0, 1, (2, 14, 4)) * (0.028, 0.028, 0.22, 9)
    labels, depths = zip(*(_cut(paths[z], radii, slips[z], waves, z) for z in range(SECTIONS)), strict=True)
    centres = np.array([_centres(*pair) for pair in zip(labels, depths, strict=True)])
    synapses = _synapses(list(labels), centres, rng)
    painter = _Painter(radii, rng)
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
    labels = np.zeros((SIDE, SIDE), np.uint8)
    for cell, ((across, down), radius) in enumerate(zip(places.tolist(), radii.tolist(), strict=True)):
        column, row = moved(np.linalg.inv(slip), across, down)
        box = tuple(
            slice(max(int(at - radius - 80), 0), max(int(at + radius + 80), 0)) for at in (row, column)
        )
        pull = np.exp((radius - np.sqrt((x[box] - across) ** 2 + (y[box] - down) ** 2)) / _ROUNDING)
        np.copyto(labels[box], cell, where=pull > nearest[box])
        crowd[box] += np.minimum(pull, nearest[box])
        np.maximum(pull, nearest[box], out=nearest[box])
    return labels, _ROUNDING / 2 * np.log((nearest + 1e-9) / (crowd + 2e-3))


def _tissue_coordinate(
    line: NDArray[np.float64], slip: Matrix, waves: NDArray[np.float64], z: int, ticks: NDArray[np.int64]
) -> Field:
    """A plane plus waves. Each wave is a product of a row and a column, which keeps this quick."""
    across, down, start = (waves[:, :2] @ slip[:2]).T
    phases = start + waves[:, 2] * z + waves[:, 3]
    rows, columns = np.exp(1j * (np.outer(ticks, down) + phases)), np.exp(1j * np.outer(across, ticks))
    ripple = (rows.astype(np.complex64) @ columns.astype(np.complex64)).real
    plane: Field = np.add.outer(np.float32(line[1] * ticks + line[2]), np.float32(line[0] * ticks))
    return plane + 2.1 * ripple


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


class _Painter:
    def __init__(self, radii: NDArray[np.float64], rng: np.random.Generator) -> None:
        self.radii, self.rng = radii, rng
        self.tones = np.float32(np.where(rng.random(_CELLS) < 0.14, 150, 192) + rng.normal(0, 9, _CELLS))
        self.tubules = rng.normal(0, 0.33, (_CELLS, 4, 2)) * radii[:, None, None]
        self.mitochondria = np.where((radii > 50) & (rng.random(_CELLS) < 0.55), rng.uniform(1, 4, _CELLS), 0)
        white = rng.standard_normal((2 * SIDE, SIDE), np.float32)
        blurred = (ndimage.gaussian_filter(white, blur, truncate=2.5) for blur in (0.8, 2.2, 6))
        self.grains = [grain / grain.std() for grain in blurred]

    def paint(
        self,
        z: int,
        labels: NDArray[np.uint8],
        depth: Field,
        centres: NDArray[np.float64],
        synapses: list[Contact],
    ) -> NDArray[np.uint8]:
        fine, flecks, clouds = (grain[self.rng.integers(SIDE) :][:SIDE] for grain in self.grains)
        image = self.tones[labels] + 5 * clouds + 5 * flecks - 20 * np.maximum(flecks + 0.4 * clouds - 1.1, 0)
        image += (172 - image) * np.clip(1.5 - depth, 0, 1)
        senders = {contact.pre for contact in synapses}
        for cell in np.flatnonzero(np.isfinite(centres[:, 0])).tolist():
            inside = labels, depth, cell
            for offset in self.tubules[cell]:
                _ring(image, centres[cell] + offset + self.rng.normal(0, 1, 2), 3.2, 62, 10, *inside)
            if self.mitochondria[cell] and cell not in senders:
                _mitochondrion(image, depth, centres[cell], self.radii[cell], self.mitochondria[cell] + z / 9)
            elif cell % 5 == 0 or cell in senders:
                for offset in self.rng.normal(0, 0.45 * self.radii[cell], (5, 2)):
                    core = 115 if cell % 10 == 0 else 0
                    _ring(image, centres[cell] + offset, 8 if core else 6, 66, core, *inside)
        for contact in synapses:
            if z in contact.places:
                self._synapse(image, labels, depth, contact, np.array(contact.places[z]))
        membrane = np.exp(-(((depth - 2.3) / (1.9 + 0.25 * np.clip(clouds, -2, 2))) ** 2))
        image += (58 + 11 * flecks - image) * membrane * np.clip(0.88 + 0.07 * clouds, 0, 1)
        exposed = (image + 9 * fine - 150) * self.rng.uniform(0.93, 1.05) + self.rng.normal(146, 4)
        return np.clip(exposed, 1, 254).astype(np.uint8)

    def _synapse(
        self,
        image: Field,
        labels: NDArray[np.uint8],
        depth: Field,
        contact: Contact,
        place: NDArray[np.float64],
    ) -> None:
        vesicles: list[NDArray[np.float64]] = []
        for spot in place + self.rng.normal(0, 30, (170, 2)):
            if not vesicles or np.linalg.norm(vesicles - spot, axis=1).min() > 13:
                vesicles.append(spot)
                _ring(image, spot, 5.6, 80, 14, labels, depth, contact.pre)
        box, x, y = _around(place, 44)
        thickness = np.select([labels[box] == contact.pre, labels[box] == contact.post], [17, 8], 1)
        dense = np.exp(-(((x**2 + y**2) / 27**2) ** 2) - (depth[box] / thickness) ** 4)
        image[box] += (34 - image[box]) * 0.92 * dense


def _around(place: NDArray[np.float64], reach: float) -> tuple[tuple[slice, slice], Field, Field]:
    columns, rows = (slice(max(int(at - reach), 0), min(max(int(at + reach) + 1, 0), SIDE)) for at in place)
    ticks = np.arange(SIDE, dtype=np.float32)
    return (rows, columns), ticks[columns] - place[0], ticks[rows, None] - place[1]


def _ring(
    image: Field,
    place: NDArray[np.float64],
    radius: float,
    rim: float,
    core: float,
    labels: NDArray[np.uint8],
    depth: Field,
    cell: int,
) -> None:
    column, row = np.clip(place, 0, SIDE - 1).astype(int)
    if labels[row, column] == cell and depth[row, column] > radius + 5:
        box, x, y = _around(place, radius + 4)
        distance = np.hypot(x, y)
        image[box] -= rim * np.exp(-(((distance - radius) / 1.4) ** 2))
        image[box] -= core * np.exp(-((distance / (0.7 * radius)) ** 4))


def _mitochondrion(
    image: Field, depth: Field, centre: NDArray[np.float64], radius: float, angle: float
) -> None:
    cos, sin = np.cos(angle), np.sin(angle)
    box, x, y = _around(centre + 0.3 * radius * np.array([-sin, cos]), 0.6 * radius)
    along, across = x * cos + y * sin, y * cos - x * sin
    inside = np.minimum((1 - np.hypot(along / 0.5, across / 0.34) / radius) * 0.4 * radius, depth[box] - 9)
    cristae = np.sin(along / 1.7 + 1.5 * np.sin(across / 7))
    image[box] -= np.clip(inside, 0, 1) * (66 + 17 * cristae) + 62 * np.exp(-((inside / 1.6) ** 2))
