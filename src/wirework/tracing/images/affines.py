"""A section's place in the aligned view, and adjusting it by hand."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wirework.tracing import values
from wirework.tracing.edit import Edit
from wirework.tracing.records import Alignment, Section

Matrix = NDArray[np.float64]
"""3 × 3, acting on the column (x, y, 1)."""


def affine(section: Section) -> Alignment:
    """`(a, b, c, d, e, f)`: the raw pixel (x, y) is shown at (a·x + b·y + c, d·x + e·y + f)."""
    return section.alignment or (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)


def matrix_of(section: Section) -> Matrix:
    return np.reshape([*affine(section), 0.0, 0.0, 1.0], (3, 3))


def alignment_of(matrix: Matrix) -> Alignment:
    return tuple(round(float(number), 9) + 0.0 for number in matrix[:2].flat)


def moved(matrix: Matrix, x: float, y: float) -> tuple[float, float]:
    across, down, _ = matrix @ (x, y, 1)
    return float(across), float(down)


def rigid(dx: float, dy: float, degrees: float = 0.0, about: tuple[float, float] = (0.0, 0.0)) -> Matrix:
    """Turn clockwise on the screen, and then shift."""
    cos, sin, (x, y) = math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), about
    return np.array(
        [[cos, -sin, x - cos * x + sin * y + dx], [sin, cos, y - sin * x - cos * y + dy], [0, 0, 1]], float
    )


def frame(x: float, y: float, step: float, side: int) -> Matrix:
    """From the columns and rows of a square patch, `step` apart, to the place that it is centred on."""
    return rigid(x, y) @ np.diag([step, step, 1]) @ rigid((1 - side) / 2, (1 - side) / 2)


def adjust_alignment(
    edit: Edit,
    section: int,
    *,
    dx: float = 0.0,
    dy: float = 0.0,
    degrees: float = 0.0,
    about: tuple[float, float] | None = None,
    scope: Literal["onward", "section"] = "onward",
) -> None:
    """Turn a section clockwise `about` a place in the aligned view (its centre by default), and shift it.

    The later sections of its series move with it, and so stay aligned to it, unless `scope` is "section".
    """
    chosen = edit.section(section)
    x, y = about or moved(matrix_of(chosen), (chosen.width or 0) / 2, (chosen.height or 0) / 2)
    pivot = values.real(x, "about"), values.real(y, "about")
    change = rigid(values.real(dx, "dx"), values.real(dy, "dy"), values.real(degrees, "degrees"), pivot)
    rows = [chosen]
    if values.one_of("onward", "section")(scope, "scope") == "onward":
        rows += [row for row in edit.sections() if row.series == chosen.series and row.number > chosen.number]
    if dx or dy or degrees:
        for row in rows:
            edit.update_section(row.id, alignment=alignment_of(change @ matrix_of(row)))
