"""Where a tracer started and which cells it reached."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from wirework.arrays import Floats, Mask
from wirework.checks import check_choice
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.given import require_valid
from wirework.pooled.model.kinds import SpecialExperiment

Direction = Literal["retrograde", "anterograde"]

STARTER_REMEDY = "Write 1 for a starter and 0 for another cell, or the probability that it was a starter."
SIGNAL_REMEDY = "Write 1 if the tracer reached the cell and 0 if not; leave it blank if that is unknown."


class TracerExperiment(SpecialExperiment):
    """The trials of a tracer that crosses one synapse.

    `starters` (trials × starter cells) is 1 where the tracer began. `signal` (trials × signal cells)
    is 1 where it arrived through a connection, 0 where it did not and NaN where nobody knows.
    A retrograde tracer goes from post to pre. Arrays and names are matched as in `Experiment`.
    """

    design = "tracer"

    def __init__(
        self,
        *,
        starters: ArrayLike,
        signal: ArrayLike,
        direction: Direction,
        starter_cells: Sequence[str] | None = None,
        signal_cells: Sequence[str] | None = None,
        trials: Sequence[str] | None = None,
    ) -> None:
        check_choice("direction", direction, get_args(Direction))
        checked = Experiment(
            pre=starters, signal=signal, pre_cells=starter_cells, signal_columns=signal_cells, trials=trials
        )
        self.direction: Direction = direction
        self.starters: Floats = checked.pre
        self.signal: Floats = checked.signal
        self.trials = checked.trials
        self.starter_cells, self.signal_cells = checked.pre_cells, checked.post_cells
        sides = self.starter_cells, self.signal_cells
        self.pre_cells, self.post_cells = sides if direction == "anterograde" else (sides[1], sides[0])
        trials, starters, signal = self.trials, self.starters, self.signal
        require_valid(starters <= 1, starters, "starters", trials, self.starter_cells, STARTER_REMEDY)
        require_valid(~not_binary(signal), signal, "signal", trials, self.signal_cells, SIGNAL_REMEDY)

    def __repr__(self) -> str:
        cells = f"{len(self.pre_cells):,} × {len(self.post_cells):,} cells"
        return f"<TracerExperiment: {len(self.trials):,} {self.direction} trials, {cells}>"


def not_binary(signal: Floats) -> Mask:
    return np.asarray((signal != 0) & (signal != 1) & ~np.isnan(signal))
