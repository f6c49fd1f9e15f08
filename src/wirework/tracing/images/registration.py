"""Find the turn and shift that lay one section on another.

Small copies are compared at every shift and at many angles. The best match, if it stands clear of chance,
is then refined on patches of ever finer detail, so the cost hardly grows with the size of the sections.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from wirework.tracing.images.affines import Matrix, frame, rigid

Grey = NDArray[np.float32]

_CLEAR = 6.5  # standard deviations by which a match must stand out; unrelated sections reach about 5.5
_USUAL_DEGREES = 24
_LEAST_OVERLAP = 0.15
_GRID, _PATCH, _SLACK = 6, 88, 12


class Sampled(Protocol):
    @property
    def size(self) -> tuple[int, int]: ...

    def patch(self, to_raw: Matrix, side: int) -> Grey: ...


class Match(NamedTuple):
    matrix: Matrix
    """From the raw pixels of the moving section to those of the fixed one."""
    strength: float


def is_blank(picture: Sampled) -> bool:
    step = max(max(picture.size) / 256, 1)
    return bool(np.count_nonzero(texture(picture.patch(_overview(picture, step, 256), 256))) < 400)


def register(fixed: Sampled, moving: Sampled, *, thorough: bool = True) -> Match | None:
    """None if the two have nothing clearly in common. Only a `thorough` search tries every angle."""
    longest = max(*fixed.size, *moving.size)
    searches = [(128, _USUAL_DEGREES), (256, _USUAL_DEGREES)]
    if thorough:
        searches += [(128, 180)] + [(512, _USUAL_DEGREES)] * (longest > 3000)
    for side, degrees in dict.fromkeys((min(side, longest), degrees) for side, degrees in searches):
        step = longest / side
        matrix, strength = _search(fixed, moving, step, side, degrees)
        if strength > _CLEAR:
            while (better := _refine(fixed, moving, matrix, step := max(step / 2, 1))) is not None:
                matrix = better
                if step < 3:
                    break
            return Match(matrix, strength)
    return None


def clear_shift(before: Grey, after: Grey) -> tuple[int, int]:
    """How far the tissue has moved from one square patch to another; not at all, unless that is clear."""
    dx, dy, strength = _Shifts(texture(after)).best(texture(before))
    return (dx, dy) if strength > _CLEAR else (0, 0)


def texture(grey: Grey) -> Grey:
    """Fine structure at an even contrast, whatever the exposure. It is 0 on padding and outside."""
    known = np.isfinite(grey)
    grey = np.where(known, grey, np.float32(0))
    flat = ndimage.maximum_filter(grey, 4) - ndimage.minimum_filter(grey, 4) < 0.5
    # The edge of padding would be the strongest feature of all, and belongs to no tissue.
    valid = ~ndimage.maximum_filter(~known | flat | (grey < 2) | (grey > 253), 3) & ~ndimage.maximum_filter(
        flat, 7
    )
    weight = valid.astype(np.float32)
    around = ndimage.uniform_filter(weight, 11) + np.float32(1e-4)
    detail = ndimage.gaussian_filter(
        (grey - ndimage.uniform_filter(grey * weight, 11) / around) * weight, 0.7
    )
    power = np.abs(ndimage.uniform_filter(detail**2, 11)) / around
    even: Grey = np.clip(detail / np.sqrt(power + np.float32(0.05)), -2, 2) * weight
    return even


def _overview(picture: Sampled, step: float, side: int) -> Matrix:
    width, height = picture.size
    return frame(width / 2, height / 2, step, side)


def _search(fixed: Sampled, moving: Sampled, step: float, side: int, most_degrees: float) -> Match:
    frames = _overview(fixed, step, side), _overview(moving, step, side)
    still, turning = texture(fixed.patch(frames[0], side)), texture(moving.patch(frames[1], side))
    shifts, best = _Shifts(still), Match(np.eye(3), 0.0)
    # From one angle to the next, the picture's edge moves by about two pixels.
    for degrees in np.linspace(-most_degrees, most_degrees, 2 * math.ceil(most_degrees * side / 260) + 1):
        turn = rigid(0, 0, degrees, ((side - 1) / 2, (side - 1) / 2))
        dx, dy, strength = shifts.best(ndimage.affine_transform(turning.T, np.linalg.inv(turn), order=1).T)
        if strength > best.strength:
            best = Match(frames[0] @ rigid(dx, dy) @ turn @ np.linalg.inv(frames[1]), strength)
    return best


class _Shifts:
    """Compares textures with a still one at every shift that leaves enough overlap."""

    def __init__(self, still: Grey) -> None:
        self._length = fft.next_fast_len(int(1.7 * len(still)), real=True)
        self._spectra = fft.rfft2([still, still**2], (self._length, self._length))
        self._power = float(np.sum(still**2))

    def best(self, other: Grey) -> tuple[int, int, float]:
        """How far to move `other`, and by how many standard deviations that beats the other shifts."""
        shape, half = (self._length, self._length), self._length // 2
        products, variance = fft.irfft2(self._spectra * fft.rfft2([other, other**2], shape).conj(), shape)
        least = max(_LEAST_OVERLAP * min(self._power, float(np.sum(other**2))) / 2, 50)
        if np.count_nonzero(enough := variance > least) < 100:
            return 0, 0, 0.0
        scores = np.where(enough, products / np.sqrt(np.maximum(variance, least)), 0)
        row, column = np.unravel_index(np.argmax(scores), shape)
        dx, dy = ((int(at) + half) % self._length - half for at in (column, row))
        return dx, dy, float(scores[row, column] / (scores[enough].std() + 1e-6))


def _refine(fixed: Sampled, moving: Sampled, matrix: Matrix, step: float) -> Matrix | None:
    """The small change that suits all patches best together. None if detail this fine does not match."""
    places, surfaces = [], []
    for x, y in _spread(fixed, moving, matrix):
        around = frame(x, y, step, _PATCH)
        still = texture(fixed.patch(around, _PATCH))
        shifting = texture(moving.patch(np.linalg.inv(matrix) @ around, _PATCH))
        shifting = np.pad(shifting[_SLACK:-_SLACK, _SLACK:-_SLACK], _SLACK)
        if np.count_nonzero(still * shifting) > 200:
            products = fft.irfft2(fft.rfft2(still) * fft.rfft2(shifting).conj(), still.shape)
            surfaces.append(np.roll(products, _SLACK, (0, 1))[: 2 * _SLACK + 1, : 2 * _SLACK + 1])
            places.append((x, y))
    if len(places) < 3:
        return None
    middle = np.mean(places, axis=0)
    arms = (places - middle) / step
    moves = np.arange(-_SLACK // 2, _SLACK // 2 + 0.1, 0.5)
    radians_per_move = 1 / np.hypot(*arms.T).max()
    turn, down, across = np.meshgrid(moves[::2] * radians_per_move, moves, moves, indexing="ij")
    total = sum(
        # Tissue also stretches, so a patch may lie a little off the place that a rigid move gives it.
        ndimage.map_coordinates(
            ndimage.gaussian_filter(surface, 1),
            [_SLACK + down + turn * x, _SLACK + across - turn * y],
            order=1,
        )
        for surface, (x, y) in zip(surfaces, arms, strict=True)
    )
    if np.max(total) < 3 * np.sqrt(np.var(surfaces, axis=(1, 2)).sum()):
        return None
    top = np.maximum(total - 0.9 * np.max(total), 0)
    dx, dy, radians = (np.average(axis, weights=top) for axis in (across, down, turn))
    return rigid(dx * step, dy * step, math.degrees(radians), tuple(middle)) @ matrix


def _spread(fixed: Sampled, moving: Sampled, matrix: Matrix) -> list[tuple[float, float]]:
    """A grid over the part of the fixed section that the other covers."""
    width, height = moving.size
    corners = (matrix @ [[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]])[:2]
    start, end = np.maximum(corners.min(axis=1), 0), np.minimum(corners.max(axis=1), fixed.size)
    columns, rows = (start + np.outer((np.arange(_GRID) + 0.5) / _GRID, end - start)).T.tolist()
    return [(x, y) for y in rows for x in columns]
