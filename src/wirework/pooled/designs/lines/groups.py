"""The groups of cells that the lines of an experiment separate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wirework.arrays import Floats, Mask
from wirework.connectome import Connectome
from wirework.connectome.names import match_key
from wirework.pooled.model.design import blocks
from wirework.pooled.model.side import Side

_LONGEST_NAME = 24  # characters

Members = dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Groups:
    """Cells share a group just if they are labelled in the same trials. Each side has its own groups."""

    pre: Members
    post: Members
    pre_labels: Floats
    """Trials × groups."""
    post_labels: Floats

    @classmethod
    def of(
        cls, cells: Sequence[str], lines: Floats, pre_lines: Floats, post_lines: Floats, measured: Mask
    ) -> "Groups":
        """`lines` is lines × cells, and the others are trials × lines. Only `measured` trials separate."""
        (pre, pre_labels), (post, post_labels) = (
            _partition(cells, lines, used, measured) for used in (pre_lines, post_lines)
        )
        name = _names(list(dict.fromkeys(pre + post)), cells)
        return cls({name[g]: g for g in pre}, {name[g]: g for g in post}, pre_labels, post_labels)

    def table(self) -> pd.DataFrame:
        rows = [(name, cell) for name, cells in (self.pre | self.post).items() for cell in cells]
        return pd.DataFrame(rows, columns=["group", "cell"])

    def totals(self, connectome: Connectome) -> Connectome:
        """The summed chemical weights between groups, of a connectome of cells or of these groups."""
        place = {match_key(cell): index for index, cell in enumerate(connectome.cells)}

        def indicator(members: Members) -> Floats:
            matrix = np.zeros((len(members), len(place)))
            for row, (name, cells) in enumerate(members.items()):
                keys = [match_key(name)] if match_key(name) in place else map(match_key, cells)
                matrix[row, [place[key] for key in keys if key in place]] = 1
            return matrix

        totals = indicator(self.pre) @ (connectome.chemical @ indicator(self.post).T)
        return Connectome.from_matrix(totals, list(self.pre), list(self.post))


def labelled(used: Floats, lines: Floats) -> Floats:
    """Trials × cells: a cell is labelled if any of its lines is."""
    labels = np.empty((len(used), lines.shape[1]), np.float32)
    for block in blocks(slice(0, len(used))):
        labels[block] = used[block] @ lines > 0
    return labels


def _partition(
    cells: Sequence[str], lines: Floats, used: Floats, measured: Mask
) -> tuple[list[tuple[str, ...]], Floats]:
    # Cells in the same lines are merged first: a brain has far more cells than a library has patterns.
    patterns = Side.of(lines, cells, drop_constant=False)
    labels = labelled(used, lines[:, patterns.leaders])
    side = Side.of(labels[measured], patterns.names, drop_constant=False)
    members: list[list[str]] = [[] for _ in side.leaders]
    for cell, group in zip(cells, np.append(side.group, -1)[patterns.group], strict=True):
        if group >= 0:
            members[group].append(cell)
    return [tuple(group) for group in members], labels[:, side.leaders]


def _names(groups: list[tuple[str, ...]], cells: Sequence[str]) -> dict[tuple[str, ...], str]:
    names, taken = {}, set(map(match_key, cells))
    for group in groups:
        name = "+".join(group)
        if len(name) > _LONGEST_NAME and len(group) > 1:
            name = f"{group[0]}+{len(group) - 1} more"
        while len(group) > 1 and match_key(name) in taken:
            name += "*"
        taken.add(match_key(name))
        names[group] = name
    return names
