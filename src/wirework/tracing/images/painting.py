"""Give simulated profiles the look of an electron micrograph."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Field = NDArray[np.float32]
Place = tuple[float, float]
Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Contact:
    pre: int
    post: int
    places: dict[int, Place]
    """By section, counted from 0."""


class Painter:
    """Holds what stays the same through a cell: its tone, microtubules and mitochondrion."""

    def __init__(self, side: int, radii: Vector, rng: np.random.Generator) -> None:
        self.side, self.radii, self.rng, cells = side, radii, rng, len(radii)
        self.tones = (np.where(rng.random(cells) < 0.12, 158, 192) + rng.normal(0, 7, cells)).astype(
            np.float32
        )
        self.tubules = rng.normal(0, 0.55, (cells, 7, 2)) * radii[:, None, None]
        self.mitochondria = np.where((radii > 50) & (rng.random(cells) < 0.6), rng.uniform(1, 4, cells), 0)
        white = rng.standard_normal((side + side // 2, side), np.float32)
        blurred = (ndimage.gaussian_filter(white, blur, truncate=2.5) for blur in (0.8, 1.9, 6))
        self.grains = [grain / grain.std() for grain in blurred]

    def paint(
        self, z: int, labels: NDArray[np.uint8], depth: Field, centres: Vector, synapses: list[Contact]
    ) -> NDArray[np.uint8]:
        rng = self.rng
        fine, flecks, clouds = (grain[rng.integers(self.side // 2) :][: self.side] for grain in self.grains)
        image = self.tones[labels] + 5 * clouds + 6 * flecks - 30 * np.maximum(flecks + 0.6 * clouds - 0.9, 0)
        image += (160 - image) * np.clip(1.5 - depth, 0, 1)
        canvas, senders = _Canvas(image, labels, depth), {contact.pre for contact in synapses}
        for contact in (contact for contact in synapses if z in contact.places):
            place = np.array(contact.places[z])
            canvas.density(place, contact)
            for spot in place + rng.normal(0, 30, (220, 2)):
                canvas.vesicle(contact.pre, spot, rng.normal(5.8, 0.4), rim=72, core=22)
        for cell in np.flatnonzero(np.isfinite(centres[:, 0])).tolist():
            centre, radius = centres[cell], self.radii[cell]
            if self.mitochondria[cell] and cell not in senders:
                canvas.mitochondrion(cell, centre, radius, self.mitochondria[cell] + z / 9, clouds)
            elif cell % 4 == 0 or cell in senders:
                for spot in centre + rng.normal(0, 0.55 * radius, (9, 2)):
                    dense = cell % 8 == 0 and rng.random() < 0.5
                    canvas.vesicle(cell, spot, 8.5 if dense else 6, rim=60, core=120 if dense else 12)
            for spot in centre + self.tubules[cell] + rng.normal(0, 1, (7, 2)):
                canvas.vesicle(cell, spot, 3.3, rim=60, core=10)
        membrane = np.exp(-(((depth - 2.1) / (2.1 + 0.35 * np.clip(clouds, -2, 2))) ** 2))
        image += (54 + 14 * flecks - image) * membrane * np.clip(0.9 + 0.07 * clouds, 0, 1)
        exposed = (image + 10 * fine - 150) * rng.uniform(0.96, 1.08) + rng.normal(146, 4)
        return np.asarray(np.clip(exposed, 1, 254), np.uint8)


class _Canvas:
    def __init__(self, image: Field, labels: NDArray[np.uint8], depth: Field) -> None:
        self.image, self.labels, self.depth = image, labels, depth
        self.room = depth - 4  # the distance to the nearest membrane or organelle

    def vesicle(self, cell: int, place: Vector, radius: float, rim: float, core: float) -> None:
        column, row = (min(max(int(at), 0), len(self.image) - 1) for at in place)
        if self.labels[row, column] == cell and self.room[row, column] > radius + 1:
            box, x, y = self._around(place, radius + 10)
            distance = np.hypot(x, y)
            self.image[box] -= rim * np.exp(-(((distance - radius) / 1.5) ** 2))
            self.image[box] -= core * np.exp(-((distance / (0.7 * radius)) ** 4))
            self.room[box] = np.minimum(self.room[box], distance - radius)

    def mitochondrion(self, cell: int, centre: Vector, radius: float, angle: float, clouds: Field) -> None:
        cos, sin = np.cos(angle), np.sin(angle)
        box, x, y = self._around(centre + 0.3 * radius * np.array([-sin, cos]), 0.6 * radius + 12)
        along, across = x * cos + y * sin, y * cos - x * sin
        inside = 0.4 * (radius - np.hypot(along / 0.5, across / 0.36)) + 0.7 * clouds[box]
        inside = np.minimum(inside, np.where(self.labels[box] == cell, self.room[box], 0) - 6)
        cristae = np.sin(along / 1.9 + np.sin(across / 7) + 1.3 * clouds[box])
        self.image[box] -= np.clip(inside, 0, 1) * (68 + 17 * cristae) + 62 * np.exp(-((inside / 1.7) ** 2))
        self.room[box] = np.minimum(self.room[box], -inside)

    def density(self, place: Vector, contact: Contact) -> None:
        box, x, y = self._around(place, 46)
        sides = [self.labels[box] == contact.pre, self.labels[box] == contact.post]
        dense = np.exp(
            -(((x**2 + y**2) / 29**2) ** 2) - (self.depth[box] / np.select(sides, [16, 8], 1)) ** 4
        )
        self.image[box] -= 0.76 * dense * self.image[box]

    def _around(self, place: Vector, reach: float) -> tuple[tuple[slice, slice], Field, Field]:
        columns, rows = (slice(max(int(at - reach), 0), max(int(at + reach) + 1, 0)) for at in place)
        ticks = np.arange(len(self.image), dtype=np.float32)
        return (rows, columns), ticks[columns] - place[0], ticks[rows, None] - place[1]
