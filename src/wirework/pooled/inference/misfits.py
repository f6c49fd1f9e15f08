"""The trials that the weights do not explain."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from wirework.arrays import Floats, Mask
from wirework.pooled.model.experiment import Experiment
from wirework.wording import counted, listed

FALSE_ALARM = 0.01
"""The chance that Gaussian noise alone lists any trial at all."""


def limit_of_chance(count: int) -> float:
    """In standard deviations: what any of so many misfits exceeds with the chance `FALSE_ALARM`."""
    return -NormalDist().inv_cdf(FALSE_ALARM / 2 / max(count, 1))


@dataclass(frozen=True)
class Misfits:
    """Which signals lie further from their prediction than noise would put any of so many."""

    judged: Mask
    flagged: Mask
    limit_sd: float
    table: pd.DataFrame
    """`trial, column, measured, predicted, misfit_sd` of those flagged, worst first."""

    @classmethod
    def of(cls, experiment: Experiment, predicted: Floats, misfit: Floats) -> "Misfits":
        judged = np.isfinite(experiment.signal) & ~np.isnan(misfit)
        limit_sd = limit_of_chance(int(judged.sum()))
        flagged = judged & (np.abs(misfit) > limit_sd)
        rows, columns = np.argwhere(flagged)[np.argsort(-np.abs(misfit[flagged]), kind="stable")].T
        table = {
            "trial": [experiment.trials[row] for row in rows],
            "column": [experiment.signal_columns[column] for column in columns],
            "measured": experiment.signal[rows, columns],
            "predicted": predicted[rows, columns],
            "misfit_sd": misfit[rows, columns],
        }
        return cls(judged, flagged, limit_sd, pd.DataFrame(table))

    @property
    def trials(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.table["trial"]))

    def warning(self, *, set_aside: bool) -> str:
        trials = self.trials
        fate = "Those signals were set aside" if set_aside else "This method fits them like the others"
        return (
            f"The weights do not explain {counted(len(trials), 'trial')}, perhaps ruined: "
            f"{listed(trials)}. {fate}; ruined_trials.csv lists them."
        )
