"""The cells of one side, pre or post, in the groups that the trials can tell apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wirework.arrays import Floats, Indices, Mask
from wirework.wording import listed

_MOST_NAMED = 200


@dataclass(frozen=True)
class Side:
    """The pre or the post cells, with those that always go together merged into groups."""

    cells: Sequence[str]
    group: Indices
    """Of each cell; -1 if it is left out."""
    leaders: Indices
    """The first cell of each group."""
    never: Mask
    always: Mask

    @classmethod
    def of(cls, labels: Floats, cells: Sequence[str], *, drop_constant: bool) -> "Side":
        least, most = labels.min(0), labels.max(0)
        never, always = most == 0, (least == most) & (most > 0)
        # Equal columns have equal fingerprints, and only those with equal ones need comparing.
        probe = np.random.default_rng(0).integers(1, 1 << 32, len(labels), np.uint32)
        fingerprints = np.einsum("k,kc->c", probe, (labels + np.float32(0)).view(np.uint32) >> np.uint32(16))
        group = np.full(len(cells), -1)
        leaders: list[int] = []
        alike: dict[int, list[int]] = {}
        for cell in np.flatnonzero(~(never | always & drop_constant)).tolist():
            candidates = alike.setdefault(fingerprints[cell], [])
            same = next(
                (g for g in candidates if np.array_equal(labels[:, leaders[g]], labels[:, cell])), None
            )
            if same is None:
                candidates.append(same := len(leaders))
                leaders.append(cell)
            group[cell] = same
        return cls(cells, group, np.array(leaders, np.intp), never, always)

    @cached_property
    def sizes(self) -> Indices:
        """For each cell, how many share its group."""
        return np.bincount(self.group + 1)[self.group + 1]

    @property
    def names(self) -> list[str]:
        return [self.cells[leader] for leader in self.leaders]

    @property
    def complete(self) -> bool:
        return len(self.leaders) == len(self.cells)

    def of_groups(self, labels: Floats) -> Floats:
        return labels if self.complete else labels[:, self.leaders]

    def warnings(self, role: str) -> Iterator[str]:
        if self.never.any():
            yield f"Never {role}, so those connections are unknown and left out: {self._list(self.never)}."
        if self.always.any():
            left_out = (self.group[self.always] < 0).all()
            fate = (
                "cannot be told from a constant, and are left out"
                if left_out
                else "are known only indirectly"
            )
            yield f"Always {role}, so those connections {fate}: {self._list(self.always)}."
        merged = np.unique(self.group[(self.sizes > 1) & (self.group >= 0)])
        if len(merged):
            groups = "; ".join(self._list(self.group == group, " + ") for group in merged[:_MOST_NAMED])
            more = f"; and {len(merged) - _MOST_NAMED:,} more groups" if len(merged) > _MOST_NAMED else ""
            fate = "cannot be told apart and share their weight equally"
            yield f"Only ever {role} together, so they {fate}: {groups}{more}."

    def _list(self, chosen: Mask, separator: str = ", ") -> str:
        return listed([self.cells[cell] for cell in np.flatnonzero(chosen).tolist()], _MOST_NAMED, separator)
