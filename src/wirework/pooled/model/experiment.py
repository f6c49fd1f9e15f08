"""What was labelled and what was measured."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from wirework.arrays import Floats
from wirework.connectome.names import spelt_as
from wirework.errors import WireworkError, WireworkWarning
from wirework.pooled.model.calibration import Calibration
from wirework.pooled.model.given import (
    as_numbers,
    checked_names,
    column_names,
    index_of,
    require_valid,
    rows_like,
)

_LARGEST_LABEL = 1e6
_LARGEST_SIGNAL = 1e100


class Experiment:
    """The trials of a pooled experiment.

    `pre` (trials × pre cells) and `post` (trials × post cells) say which cells were labelled, and
    `signal` (trials × columns, or one value per trial) what was measured, with NaN for missing.
    With `post`, the columns of `signal` are regions. Without it they are recorded cells, and
    `pre` says which cells were stimulated.

    Arrays are matched by position, and names that are left out are numbered from 1. pandas tables
    bring their own names, and their rows are matched by index.

    `calibration` is for a read-out that saturates: a row per point, the true signal and then the
    measured one. The attribute `signal` is then the true signal that each reading stands for, NaN
    where the table cannot say, and `recorded` keeps the readings.
    """

    def __init__(
        self,
        *,
        pre: ArrayLike,
        signal: ArrayLike,
        post: ArrayLike | None = None,
        pre_cells: Sequence[str] | None = None,
        post_cells: Sequence[str] | None = None,
        signal_columns: Sequence[str] | None = None,
        trials: Sequence[str] | None = None,
        calibration: ArrayLike | None = None,
    ) -> None:
        self.pre: Floats = as_numbers(pre, "pre", np.float32)
        self.signal: Floats = rows_like(pre, signal, "signal", np.float64)
        self.post: Floats | None = None if post is None else rows_like(pre, post, "post", np.float32)
        self.trials = checked_names(index_of(pre) if trials is None else trials, len(self.pre), "trial")
        self.pre_cells = column_names(pre_cells, pre, self.pre, "cell")
        self.signal_columns = column_names(signal_columns, signal, self.signal, "signal")
        if self.post is None:
            if post_cells is not None:
                raise WireworkError("post_cells needs post. Name recorded cells with signal_columns.")
            outputs = self.signal_columns
        else:
            outputs = column_names(post_cells, post, self.post, "cell")
        self.post_cells = spelt_as(outputs, self.pre_cells)

        for table, labels, cells in ("pre", self.pre, self.pre_cells), ("post", self.post, self.post_cells):
            if labels is not None:
                valid = (labels >= 0) & (labels <= _LARGEST_LABEL)
                require_valid(valid, labels, table, self.trials, cells, "Give 0 or 1, a count or a fraction.")
        valid = ~(np.abs(self.signal) > _LARGEST_SIGNAL)
        remedy = "Give a number, or NaN if missing."
        require_valid(valid, self.signal, "signal", self.trials, self.signal_columns, remedy)
        self.recorded: Floats = self.signal
        self.calibration: Floats | None = None
        if calibration is not None:
            curve = Calibration(calibration)
            self.calibration = np.column_stack([curve.true, curve.measured])
            self.signal = _linearised(self.recorded, curve)

    @property
    def design(self) -> str:
        return "stimulation" if self.post is None else "pooled"

    def __repr__(self) -> str:
        cells = f"{len(self.pre_cells):,} × {len(self.post_cells):,} cells"
        return f"<Experiment: {len(self.trials):,} trials, {cells}>"


def _linearised(recorded: Floats, calibration: Calibration) -> Floats:
    placement = calibration.place(recorded)
    if np.isnan(placement.signal).all() and not np.isnan(recorded).all():
        raise WireworkError(
            f"No reading can be used: they run from {np.nanmin(recorded):g} to {np.nanmax(recorded):g}, "
            f"where the calibration is flat or has no rows (it measures {calibration.measured[0]:g} to "
            f"{calibration.measured[-1]:g}). Check its units, and which column is which."
        )
    for warning in placement.warnings():
        warnings.warn(warning, WireworkWarning, stacklevel=3)
    return placement.signal
