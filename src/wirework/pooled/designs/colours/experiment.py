"""Which code each cell carried, and how many puncta showed each pair of codes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wirework.arrays import Floats, Mask
from wirework.connectome.names import spelt_as
from wirework.errors import WireworkError
from wirework.pooled.model.given import checked_names, column_names, index_of, require_valid, rows_like
from wirework.pooled.model.kinds import SpecialExperiment

Codes = NDArray[np.int64]

MOST_COLOURS = 48  # on one side; a spreadsheet keeps every digit of such a code
LARGEST_COUNT = 1e9
CODE_REMEDY = (
    f"A code is a whole number whose bits are its colours, up to {MOST_COLOURS} of them: "
    "5 is the first and third, and 0 is invisible."
)
COUNT_REMEDY = "Give the number of puncta, 0 or more."


class ColourExperiment(SpecialExperiment):
    """The animals of a colour-code experiment.

    `pre_codes` (trials × pre cells) and `post_codes` (trials × post cells) hold each cell's code. Its
    bits are its colours, and 0 is invisible. `puncta` has four columns: the trial, as a row number of
    the code tables counted from 0, the pre code, the post code and the count. Code pairs that are
    absent had no puncta, and repeated ones are added.

    Names that are left out are numbered from 1. pandas code tables bring their own.
    """

    design = "colours"

    def __init__(
        self,
        *,
        pre_codes: ArrayLike,
        post_codes: ArrayLike,
        puncta: ArrayLike,
        pre_cells: Sequence[str] | None = None,
        post_cells: Sequence[str] | None = None,
        trials: Sequence[str] | None = None,
    ) -> None:
        pre = rows_like(pre_codes, pre_codes, "pre_codes", np.float64)
        post = rows_like(pre_codes, post_codes, "post_codes", np.float64)
        self.trials = checked_names(index_of(pre_codes) if trials is None else trials, len(pre), "trial")
        self.pre_cells = column_names(pre_cells, pre_codes, pre, "cell")
        self.post_cells = spelt_as(column_names(post_cells, post_codes, post, "cell"), self.pre_cells)
        self.pre_codes: Codes = self._codes(pre, "pre_codes", self.pre_cells)
        self.post_codes: Codes = self._codes(post, "post_codes", self.post_cells)
        self.puncta: Floats = self._puncta(puncta)

    def _codes(self, values: Floats, table: str, cells: Sequence[str]) -> Codes:
        require_valid(are_codes(values), values, table, self.trials, cells, CODE_REMEDY)
        return values.astype(np.int64)

    def _puncta(self, given: ArrayLike) -> Floats:
        layout = "Give it four columns of numbers: the trial's row from 0, pre code, post code and count."
        try:
            puncta = np.asarray(given, np.float64)
        except (TypeError, ValueError) as error:
            raise WireworkError(f"puncta is not a table of numbers ({error}). {layout}") from error
        if not puncta.size:
            return np.zeros((0, 4))
        if puncta.ndim != 2 or puncta.shape[1] != 4:
            raise WireworkError(f"puncta has shape {puncta.shape}. {layout}")
        trial, pre, post, count = puncta.T
        known = f"Give the trial's row in the code tables, from 0 to {len(self.trials) - 1}."
        for values, valid, remedy in (
            (trial, are_codes(trial) & (trial < len(self.trials)), known),
            (pre, are_codes(pre), CODE_REMEDY),
            (post, are_codes(post), CODE_REMEDY),
            (count, are_counts(count), COUNT_REMEDY),
        ):
            if not valid.all():
                row = int(valid.argmin())
                raise WireworkError(f"puncta, row {row}: cannot use {values[row]:g}. {remedy}")
        return puncta

    def __repr__(self) -> str:
        cells = f"{len(self.pre_cells):,} × {len(self.post_cells):,} cells"
        return f"<ColourExperiment: {len(self.trials):,} trials, {cells}>"


def are_codes(values: Floats) -> Mask:
    return np.asarray((values >= 0) & (values < 2.0**MOST_COLOURS) & (values == np.rint(values)))


def are_counts(values: Floats) -> Mask:
    return (values >= 0) & (values <= LARGEST_COUNT)
