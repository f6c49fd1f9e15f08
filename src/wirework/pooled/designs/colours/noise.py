"""How counts differ from what the candidates predict."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.designs.colours.bins import Bins, Side

LEAST_SCATTER = 1e-4
LEAST_NOISE = 1e-3
UNCLAIMED = 0.02
"""A bin with a smaller prediction belongs to no candidate."""
_ROW_SPREAD = 0.25  # squared, of a row's strays about its share of them
_LEAST_CEILING = 0.2
_TAIL = 2.5  # the power by which large clumps of strays are rarer
_LEAST_CLUMPING = 0.3  # under 1, since part of the strays is also among the doubts of the candidates
_FASTEST = 5.0  # factor by which a variance may change in one sweep


@dataclass(frozen=True)
class Strays:
    """The expected puncta of no candidate, which are misread or belong to pairs not yet found.

    A bin expects the product of its row's and its column's factor, however the misreading came about.
    """

    bins: Bins
    rows: Floats
    columns: Floats
    """These add up to 1 in each trial."""
    remainders: tuple[Floats, Floats]
    """What the candidates leave of each row and of each column. It may be negative."""

    @cached_property
    def offsets(self) -> Floats:
        """What to take from each count before it is compared with the candidates.

        In crowded bins, all that a row or a column has in common. Errors in the cells' summed weights
        show hundreds of times more strongly than other errors, and would make the sweeps diverge.
        """
        bins, (rows, columns) = self.bins, self.remainders
        if not bins.crowded:
            return self.in_bins
        of_row = bins.row_totals / (bins.trial_totals + 1e-9)[bins.pre.trials]
        of_column = bins.column_totals / (bins.trial_totals + 1e-9)[bins.post.trials]
        columns = columns - of_column * bins.pre.by_trial(rows)[bins.post.trials]
        offsets = rows[bins.rows] * of_column[bins.columns] + of_row[bins.rows] * columns[bins.columns]
        return offsets.astype(np.float32)

    @cached_property
    def kept(self) -> float:
        """The share of a bin's error that the offsets leave."""
        sizes = (side.sizes[side.sizes > 0] for side in (self.bins.pre, self.bins.post))
        return float(np.prod([1 - np.mean(1 / size) for size in sizes])) if self.bins.crowded else 1.0

    @cached_property
    def in_bins(self) -> Floats:
        return self.rows[self.bins.rows] * self.columns[self.bins.columns]

    @cached_property
    def ceilings(self) -> Floats:
        """The most log odds that each bin can give to a connection. Strays come in clumps of any size."""
        rarity = _TAIL * np.log(self.bins.counts.clip(1)) - np.log(self.in_bins.clip(1e-6, 1))
        return np.asarray(_LEAST_CEILING + rarity)

    @cached_property
    def total(self) -> float:
        return float(self.rows.sum(dtype=np.float64))


@dataclass(frozen=True)
class Noise:
    """A bin's variance is `scatter × predicted + clumping × strays`."""

    scatter: float
    """1 − s if each punctum is seen in its own bin with chance s, and 1 for Poisson counts."""
    clumping: float
    flawless: bool = False
    """No punctum is missed or misread, so the only strays are those in bins without a candidate."""

    @property
    def absence(self) -> float:
        """Minus the log chance of an empty bin, per punctum expected in it."""
        return 1.0 if abs(self.scatter - 1) < 1e-6 else float(np.log(self.scatter) / (self.scatter - 1))

    def strays(self, bins: Bins, margins: tuple[Floats, Floats], predicted: Floats) -> Strays:
        """From what the candidates leave of each row and column."""
        unclaimed = bins.by_trial(bins.counts * (predicted < UNCLAIMED))
        remainder = 0 if self.flawless else bins.trial_totals - bins.pre.by_trial(margins[0])
        left = np.maximum(remainder, unclaimed) + 1e-6
        rows = self._shares(bins.pre, bins.row_totals, margins[0], left)
        columns = self._shares(bins.post, bins.column_totals, margins[1], left)
        rows *= left[bins.pre.trials]
        remainders = bins.row_totals - margins[0], bins.column_totals - margins[1]
        return Strays(bins, rows.astype(np.float32), columns.astype(np.float32), remainders)

    def _shares(self, side: Side, counted: Floats, predicted: Floats, left: Floats) -> Floats:
        """Strays follow a row's own remainder only as far as that is too large to be one connection."""
        usual = (counted + 1) * left[side.trials] / side.by_trial(counted + 1)[side.trials]
        spread = _ROW_SPREAD * usual**2
        trust = spread / (spread + self.clumping * usual + self.scatter * np.abs(predicted))
        strays = np.maximum(usual + trust * (counted - predicted - usual), 0.1 * usual)
        return np.asarray(strays / side.by_trial(strays)[side.trials])

    def learned(self, among_predicted: float, among_strays: float) -> "Noise":
        """From the squared held-out errors, over their variances, averaged over each kind of puncta."""
        if self.flawless:
            return self
        scatter, clumping = np.clip([among_predicted, among_strays], 1 / _FASTEST, _FASTEST).tolist()
        return Noise(
            max(self.scatter * scatter, LEAST_SCATTER), max(self.clumping * clumping, _LEAST_CLUMPING)
        )
