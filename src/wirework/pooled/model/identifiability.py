"""What a set of labels can and cannot decide, whatever is measured."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.model.design import Design, blocks
from wirework.pooled.model.estimate import LEAST_PROBABILITY
from wirework.pooled.model.hints import Hint
from wirework.pooled.model.kinship import Kinship
from wirework.pooled.model.side import Side

_NEARLY_TIED = 0.8  # correlation of a cell's pre and post labels


class Identifiable:
    """The design on those groups of cells that the trials can tell apart, and the way back to cells.

    `post` is None for stimulation, where `post_cells` is the one recorded cell.
    """

    def __init__(
        self, pre: Floats, post: Floats | None, pre_cells: Sequence[str], post_cells: Sequence[str]
    ) -> None:
        self.stimulation = post is None
        shared = Kinship.from_names(pre_cells, post_cells) if post is not None else Kinship()
        post = np.ones((len(pre), 1), np.float32) if post is None else post
        ties = _label_correlations(pre, post, shared)
        tied = np.abs(ties) > 1 - 1e-5
        self._tied = shared.shared_pre[tied], shared.shared_post[tied]
        self._exclusive = bool(np.nansum(ties) < 0)
        self._nearly_tied = np.count_nonzero(np.abs(ties) > _NEARLY_TIED) > 1
        same_cells = len(ties) == len(pre_cells) == len(post_cells)
        one_way = bool((ties[tied] < 0).all() or (ties[tied] > 0).all())
        self.folded = bool(same_cells and one_way and tied.sum() > 1 and (tied | np.isnan(ties)).all())
        """Every cell's post label follows from its pre label, so no direction can be known."""

        self.pre = Side.of(pre, pre_cells, drop_constant=self.folded or self.stimulation)
        if self.folded:
            group = np.empty_like(self.pre.group)
            group[shared.shared_post] = self.pre.group
            none = np.zeros(len(group), bool)
            self.post = Side(post_cells, group, shared.shared_post[self.pre.leaders], none, none)
            self.design = Design(self.pre.of_groups(pre), post[:, self.post.leaders])
        else:
            self.post = Side.of(post, post_cells, drop_constant=False)
            self.design = Design(self.pre.of_groups(pre), self.post.of_groups(post))
        self._count_labels()

    def _count_labels(self) -> None:
        self.times_labelled = _times_labelled(self.design)
        self._unseen: Mask = (
            np.eye(*self.design.shape, dtype=bool) if self.folded else self.times_labelled == 0
        )

    def of_trials(self, rows: slice) -> "Identifiable":
        """Some of the trials, on the groups that all of them tell apart."""
        part = copy(self)
        part.design = Design(self.design.pre[rows], self.design.post[rows])
        part._count_labels()
        return part

    def merges_as(self, other: "Identifiable") -> bool:
        """Whether `other`, on the same cells, tells apart all that this does, of those that it labels."""
        return self.folded == other.folded and all(
            np.array_equal(own.sizes[theirs.group >= 0], theirs.sizes[theirs.group >= 0])
            for own, theirs in ((self.pre, other.pre), (self.post, other.post))
        )

    @cached_property
    def kinship(self) -> Kinship:
        return Kinship.from_names(self.pre.names, self.post.names)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return tuple(self.warnings())

    def hints_of_groups(self, hints: Sequence[Hint]) -> tuple[Hint, ...]:
        """What is known of a group is what is known of its first cell."""
        if self.pre.complete and self.post.complete and not self.folded:
            return tuple(hints)
        return tuple(hint.among(self.pre.leaders, self.post.leaders) for hint in hints)

    @cached_property
    def decides_all(self) -> bool:
        """Whether only self-connections, and directions if folded, are beyond any amount of such data."""
        undirected = len(self._tied[0]) > 1 and not self.folded
        return self.pre.complete and self.post.complete and not undirected and not self._unseen_pairs()[1]

    def weights_of_cells(self, weights: Floats) -> Floats:
        shared = self._of_cells((weights + weights.T) / 2 if self.folded else weights) / self._sharers
        tied = np.ix_(*self._tied)
        shared[tied] = (shared[tied] + shared[tied].T) / 2
        return np.nan_to_num(shared, nan=0.0)

    def doubts_of_cells(self, weights: Floats, sd: Floats, probability: Floats) -> tuple[Floats, Floats]:
        """The sd and probability of each pair of cells; NaN where nothing is known."""
        if self.folded:  # the estimate is in one triangle
            weights, sd, probability = (weights + weights.T) / 2, (sd + sd.T) / 2, probability + probability.T
        sharers, mean, sd = self._sharers, self._of_cells(weights), self._of_cells(sd)
        # Any one of the sharers may hold all of the weight.
        variance = (sd**2 + mean**2) / sharers - (mean / sharers) ** 2
        probability = self._of_cells(probability)
        probability = np.maximum(probability / sharers, np.minimum(probability, LEAST_PROBABILITY))
        if len(self._tied[0]) > 1 and not self.folded:
            tied = np.ix_(*self._tied)
            total = self.weights_of_cells(weights)[tied]
            variance[tied] = (variance[tied] + variance[tied].T) / 2 + total**2
            probability[tied] = np.maximum(probability[tied], probability[tied].T)
        return np.sqrt(np.maximum(variance, 0)), probability

    @cached_property
    def _sharers(self) -> Floats:
        return np.outer(self.pre.sizes, self.post.sizes).astype(np.float64)

    def _of_cells(self, values: Floats) -> Floats:
        padded = np.full((values.shape[0] + 1, values.shape[1] + 1), np.nan)
        padded[:-1, :-1] = np.where(self._unseen, np.nan, values)
        return padded[np.ix_(self.pre.group, self.post.group)]

    def _unseen_pairs(self) -> tuple[int, list[tuple[int, int]]]:
        """How many self-connections are never labelled, and which other pairs."""
        pre_names, post_names = np.array(self.pre.names, object), np.array(self.post.names, object)
        rows, columns = np.nonzero(self._unseen)
        itself = pre_names[rows] == post_names[columns]
        return int(itself.sum()), list(zip(rows[~itself].tolist(), columns[~itself].tolist(), strict=True))

    def warnings(self) -> Iterator[str]:
        cause = "carries one half of the marker just when it lacks the other (the exclusive construct)"
        cause = cause if self._exclusive else "carries both halves of the marker or neither"
        if self.folded:
            yield (
                f"Directions cannot be decided: each cell {cause}, so the signal fixes only the sum of a "
                "pair's two directions, and no self-connection. The weights are undirected: each direction "
                "is given half of that sum. To get directions, label the two halves independently."
            )
        elif len(self._tied[0]) > 1:
            yield (
                f"Directions cannot be decided among {len(self._tied[0]):,} cells, each of which {cause}. "
                "Each direction between them is given half of the pair's weight."
            )
        elif self._nearly_tied:
            yield f"Directions are only weakly determined: in most trials, a cell {cause}."
        yield from self.pre.warnings(
            "stimulated" if self.stimulation else "labelled" if self.folded else "labelled as pre"
        )
        if not (self.stimulation or self.folded):
            yield from self.post.warnings("labelled as post")
        selves, others = self._unseen_pairs()
        if selves and not self.folded:
            yield f"{selves:,} cells never carry both halves, so their self-connections are left out."
        if others:
            first = f"{self.pre.names[others[0][0]]} to {self.post.names[others[0][1]]}"
            yield (
                f"Too few trials for this labelling rate: {len(others):,} pairs, such as {first}, are never "
                "labelled together. Nothing is known of them, and they are left out."
            )


def _times_labelled(design: Design) -> Floats:
    if not design.n_pairs:
        return np.zeros(design.shape)
    if not all(np.array_equal(labels[:100], labels[:100] > 0) for labels in (design.pre, design.post)):
        design = Design(np.sign(design.pre), np.sign(design.post))
    return design.adjoint(np.ones(design.n_trials))


def _label_correlations(pre: Floats, post: Floats, shared: Kinship) -> Floats:
    """Between each shared cell's two labels; NaN if both are constant."""
    if len(pre) < 8:  # any labels may then agree by chance
        return np.zeros(len(shared.shared_pre))
    if not (pre.shape == post.shape and np.array_equal(shared.shared_post, np.arange(pre.shape[1]))):
        pre, post = pre[:, shared.shared_pre], post[:, shared.shared_post]

    sums = np.zeros((5, pre.shape[1]))
    for block in blocks(slice(0, len(pre))):
        a, b = pre[block] - pre[0], post[block] - post[0]  # so that a constant is exactly zero
        sums += [a.sum(0), b.sum(0), *(np.einsum("kc,kc->c", *two) for two in ((a, a), (b, b), (a, b)))]
    mean_a, mean_b, aa, bb, ab = sums / len(pre)
    spread = np.sqrt(np.abs((aa - mean_a**2) * (bb - mean_b**2)))
    return np.where(aa + bb == 0, np.nan, (ab - mean_a * mean_b) / (spread + 1e-30))
