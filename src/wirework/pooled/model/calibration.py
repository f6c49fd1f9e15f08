"""A read-out that is not proportional to the signal, and the way back from its readings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from wirework.arrays import Floats, Mask
from wirework.errors import WireworkError
from wirework.pooled.model.calibration_headings import HEADING_REMEDY, find_columns

_FLAT = 0.01  # slope, against that of the line between the table's ends
_FINE_POINTS = 200_000
_ROUNDING = 1e-9  # of the range of the readings
_ENOUGH_TO_CHOOSE = 7  # rows


@dataclass(frozen=True)
class Placement:
    """Where readings fall on a calibration. Each array has the shape of the readings."""

    signal: Floats
    """NaN where the reading is missing, flat or beyond."""
    flat: Mask
    beyond: Mask
    continued: Mask
    """Past the reading of a zero signal, which only noise can cause."""

    def warnings(self) -> Iterator[str]:
        total = f"of {int((np.isfinite(self.signal) | self.flat | self.beyond).sum()):,} readings"
        if count := int(self.flat.sum()):
            yield (
                f"{count:,} {total} lie where the calibration is flat, so they fix no signal and are "
                "taken as missing. Label fewer cells, or lower the gain."
            )
        if count := int(self.beyond.sum()):
            yield (
                f"{count:,} {total} lie beyond the calibration table and are taken as missing, "
                "not extrapolated. Extend the table to use them."
            )
        if count := int(self.continued.sum()):
            yield (
                f"{count:,} {total} lie past that of a zero signal. They are taken for noise, "
                "and the calibration's first slope is continued to them."
            )


class Calibration:
    """The reading `measured[n]` that the signal `true[n]` gives, in order of `true`.

    `table` has a row per point: true, then measured. A pandas table is read by its headings.
    Repeats of a true value are averaged.
    """

    def __init__(self, table: ArrayLike) -> None:
        points = _points(table)
        self.true, repeat = np.unique(points[:, 0], return_inverse=True)
        self.measured: Floats = np.bincount(repeat, points[:, 1]) / np.bincount(repeat)
        if len(self.true) < 2 or not np.ptp(self.measured):
            raise WireworkError("The calibration needs at least two different signals and readings.")
        self._sign = 1.0 if self.measured[-1] >= self.measured[0] else -1.0
        backward = self._sign * np.diff(self.measured) < -_ROUNDING * np.ptp(self.measured)
        if backward.any():
            at = int(backward.argmax())
            raise WireworkError(
                f"The calibration is not monotone: it turns back from {self.measured[at]:g} to "
                f"{self.measured[at + 1]:g} between the true signals {self.true[at]:g} and "
                f"{self.true[at + 1]:g}, so a reading may stand for two signals. Smooth it, or end it there."
            )

    def place(self, readings: Floats) -> Placement:
        true, rising = self._curve
        values, slack = self._sign * readings, _ROUNDING * np.ptp(rising)
        slopes = np.diff(rising) / np.diff(true)
        is_flat = slopes < _FLAT * np.ptp(rising) / np.ptp(true)
        # A reading on the edge of a plateau may come from anywhere along it.
        left, right = (
            np.clip(np.searchsorted(rising, values + shift) - 1, 0, len(slopes) - 1)
            for shift in (-slack, slack)
        )
        below, above = values < rising[0] - slack, values > rising[-1] + slack
        flat = (is_flat[left] | is_flat[right]) & ~np.isnan(values)
        signal = np.interp(values, rising, true)
        continued = np.zeros(values.shape, bool)
        for end, past in (0, below), (-1, above):
            if true[end] == 0 and not is_flat[end]:
                signal[past] = (values[past] - rising[end]) / slopes[end]
                continued |= past
        beyond = (below | above) & ~flat & ~continued
        return Placement(np.where(flat | beyond, np.nan, signal), flat, beyond, continued)

    def reading_of(self, signal: Floats) -> Floats:
        """Within the table."""
        return self._sign * np.interp(signal, *self._curve)

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        """The table filled in finely, and turned over if it falls."""
        rows, rising = len(self.true), np.maximum.accumulate(self._sign * self.measured)
        places = np.linspace(0, rows - 1, (rows - 1) * max(_FINE_POINTS // rows, 1) + 1)
        fine = np.interp(places, np.arange(rows), self.true)
        curves = (interpolator(self.true, rising)(fine) for interpolator in _ranked(self.true, rising))
        slack = _ROUNDING * np.ptp(rising)
        return fine, np.maximum.accumulate(next(c for c in curves if np.diff(c).min() > -slack))


_Interpolator = Callable[[Floats, Floats], Callable[[Floats], Floats]]


def _ranked(true: Floats, rising: Floats) -> list[_Interpolator]:
    """Ways to join the points, by how well each predicts every other row from the rest.

    A spline suits a smooth curve, and straight lines one with corners or noise.
    """
    from scipy.interpolate import CubicSpline, PchipInterpolator, make_interp_spline

    ways: list[_Interpolator] = [PchipInterpolator, partial(make_interp_spline, k=1), CubicSpline]
    if len(true) < _ENOUGH_TO_CHOOSE:
        return ways
    known, held_out = np.s_[::2], np.s_[1:-1:2]
    return sorted(
        ways, key=lambda way: np.abs(way(true[known], rising[known])(true[held_out]) - rising[held_out]).sum()
    )


def _points(table: ArrayLike) -> Floats:
    if hasattr(table, "columns") and hasattr(table, "iloc"):
        headings = [str(heading) for heading in table.columns]
        if (columns := find_columns(headings)) is None:
            raise WireworkError(f"The calibration has the columns {', '.join(headings)}. {HEADING_REMEDY}")
        table = table.iloc[:, list(columns)]
    remedy = "Give a row for each point: the true signal, then the measured one."
    try:
        points = np.asarray(table, np.float64)
    except (TypeError, ValueError) as error:
        raise WireworkError(f"The calibration is not a table of numbers ({error}). {remedy}") from error
    if points.ndim != 2 or points.shape[1] != 2:
        raise WireworkError(f"The calibration has shape {points.shape}. {remedy}")
    if not (np.abs(points) < 1e100).all():
        raise WireworkError(f"The calibration has a value that is missing or infinite. {remedy}")
    return points
