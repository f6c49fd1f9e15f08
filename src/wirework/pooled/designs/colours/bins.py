"""The puncta as one sparse table. A bin is a pre code and a post code in one trial."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wirework.arrays import Floats, Indices
from wirework.pooled.designs.colours.experiment import Codes

Ints = NDArray[np.int32]

_CROWDED, _SEVERAL = 0.9, 2.5


@dataclass(frozen=True)
class Side:
    """The groups of pre or of post cells that share a code, numbered through all trials."""

    groups: Ints
    """Cells × trials; −1 where the cell is invisible."""
    firsts: Indices
    """Each trial's first group, and then the number of groups."""
    codes: Codes

    @staticmethod
    def of(codes: Codes) -> "Side":
        """From trials × cells."""
        distinct = [np.unique(row[row > 0]) for row in codes]
        firsts = np.cumsum([0, *map(len, distinct)])
        groups = np.empty(codes.shape[::-1], np.int32)
        for trial, row in enumerate(codes):
            groups[:, trial] = np.where(row > 0, firsts[trial] + np.searchsorted(distinct[trial], row), -1)
        return Side(groups, firsts, np.concatenate(distinct))

    @cached_property
    def sizes(self) -> Indices:
        """The number of groups in each trial."""
        return np.diff(self.firsts)

    @cached_property
    def trials(self) -> Indices:
        """The trial of each group."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def visible(self) -> Floats:
        return (self.groups >= 0).astype(np.float32)

    def find(self, trial: int, codes: Floats) -> Indices:
        """The groups with these codes; −1 where no cell carries one."""
        known = np.r_[self.codes[self.firsts[trial] : self.firsts[trial + 1]], np.inf]
        places = np.searchsorted(known, codes)
        return np.where(known[places] == codes, self.firsts[trial] + places, -1)

    def by_group(self, values: Floats) -> Floats:
        """Sum cells × trials."""
        return total(self.groups.ravel() + 1, values.ravel(), len(self.codes) + 1)[1:]

    def by_trial(self, values: Floats) -> Floats:
        """Sum a value per group."""
        return total(self.trials, values, len(self.sizes))


@dataclass(frozen=True)
class Bins:
    """The bins that hold puncta, sorted by column (post group) and then by row (pre group)."""

    pre: Side
    post: Side
    rows: Ints
    columns: Ints
    counts: Floats
    unmatched: Floats
    """Per trial: the puncta with a code that no cell carries."""
    places: Ints
    """The bin of each row of the puncta table, or −1."""

    @staticmethod
    def of(pre_codes: Codes, post_codes: Codes, puncta: Floats, gains: Floats) -> "Bins":
        """Each trial's counts are divided by its gain. A trial of gain 0 is left out."""
        pre, post = (Side.of(codes * (gains > 0)[:, None]) for codes in (pre_codes, post_codes))
        order = np.argsort(puncta[:, 0], kind="stable")
        ends = np.searchsorted(puncta[order, 0], np.arange(len(gains) + 1))
        places, unmatched = np.full(len(puncta), -1, np.int32), np.zeros(len(gains))
        keys, counts, n_bins, n_rows = [np.zeros(0, np.intp)], [np.zeros(0)], 0, len(pre.codes)
        for trial in map(int, np.flatnonzero(gains)):
            lines = order[ends[trial] : ends[trial + 1]]
            _, pre_code, post_code, count = puncta[lines].T
            rows, columns = pre.find(trial, pre_code), post.find(trial, post_code)
            matched = (rows >= 0) & (columns >= 0) & (count > 0)
            unmatched[trial] = count[~matched & (pre_code > 0) & (post_code > 0)].sum() / gains[trial]
            distinct, which = np.unique((columns * n_rows + rows)[matched], return_inverse=True)
            places[lines[matched]] = n_bins + which
            n_bins += len(distinct)
            keys.append(distinct)
            counts.append(np.bincount(which, count[matched]) / gains[trial])
        columns, rows = np.divmod(np.concatenate(keys), max(n_rows, 1))
        summed = np.concatenate(counts, dtype=np.float32)
        return Bins(pre, post, rows.astype(np.int32), columns.astype(np.int32), summed, unmatched, places)

    @property
    def shape(self) -> tuple[int, int]:
        """Pre cells × post cells."""
        return len(self.pre.groups), len(self.post.groups)

    @cached_property
    def size(self) -> float:
        """How many bins there are, with the empty ones."""
        return float(self.pre.sizes @ self.post.sizes)

    @cached_property
    def crowded(self) -> bool:
        """Whether there are several codes, each of several cells, and nearly every bin holds puncta."""
        sizes = self.pre.sizes * self.post.sizes
        several = min(self.pre.sizes[sizes > 0].mean(), self.post.sizes[sizes > 0].mean()) >= _SEVERAL
        shared = self.size < _CROWDED * self.coverage.sum() * np.prod(self.shape, dtype=float) / _SEVERAL
        return bool(several and shared and len(self.counts) > _CROWDED * self.size)

    @cached_property
    def coverage(self) -> Floats:
        """Per trial: the share of all pairs of cells that are visible."""
        return np.asarray(self.pre.visible.mean(0, np.float64) * self.post.visible.mean(0, np.float64))

    @cached_property
    def starts(self) -> Indices:
        """Each column's first bin, and then the number of bins."""
        return np.searchsorted(self.columns, np.arange(len(self.post.codes) + 1))

    @cached_property
    def row_totals(self) -> Floats:
        return total(self.rows, self.counts, len(self.pre.codes))

    @cached_property
    def column_totals(self) -> Floats:
        return total(self.columns, self.counts, len(self.post.codes))

    @cached_property
    def trial_totals(self) -> Floats:
        return self.pre.by_trial(self.row_totals)

    def by_trial(self, values: Floats) -> Floats:
        """Sum a value per bin."""
        ends = self.starts[self.post.firsts]
        return np.array([part.sum(dtype=np.float64) for part in np.split(values, ends[1:-1])])

    def margins(self, weights: sparse.coo_array) -> tuple[Floats, Floats]:
        """The puncta that these weights put in each row and in each column."""
        return (
            self.pre.by_group(weights @ self.post.visible),
            self.post.by_group(weights.T @ self.pre.visible),
        )


def total(owners: Ints | Indices, values: Floats, n_owners: int) -> Floats:
    return np.bincount(owners, values, n_owners).astype(np.float64, copy=False)
