"""Which cells each driver line labels, which lines each animal carried, and what was measured."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wirework.arrays import Floats
from wirework.connectome.names import first_repeat, match_key
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.lines.groups import Groups
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment


class LineExperiment(SpecialExperiment):
    """A pooled experiment whose animals carry driver lines. A cell is labelled if any of its lines is.

    `by_line` holds the trials, with lines in place of cells. `expression` is `lines` × `cells`, and 1
    where a line labels a cell. `pre_cells` and `post_cells` name the groups that the trials separate.
    """

    design = "lines"

    def __init__(
        self, *, by_line: Experiment, expression: ArrayLike, lines: Sequence[str], cells: Sequence[str]
    ) -> None:
        self.by_line, self.trials = by_line, by_line.trials
        self.lines, self.cells = tuple(map(str, lines)), tuple(map(str, cells))
        self.expression: Floats = np.ascontiguousarray(expression, np.float32)
        if self.expression.shape != (len(self.lines), len(self.cells)):
            raise WireworkError(
                f"expression has shape {self.expression.shape}, for {len(self.lines)} lines and "
                f"{len(self.cells)} cells. Give a row for each line and a column for each cell."
            )
        for kind, names in ("line", self.lines), ("cell", self.cells):
            if repeat := first_repeat(names):
                raise WireworkError(f"The {kind} name {names[repeat[1]]!r} is repeated. Give each its own.")
        if by_line.post is None:
            raise WireworkError("Driver lines need the lines of both halves of the marker. Give post too.")
        for values in self.expression, by_line.pre, by_line.post:
            if not ((values == 0) | (values == 1)).all():
                raise WireworkError("A line labels a cell or not, and is in an animal or not. Give 0 or 1.")
        self._pre_lines = self._in_library_order(by_line.pre, by_line.pre_cells)
        self._post_lines = self._in_library_order(by_line.post, by_line.post_cells)
        patterns = min(len(self.cells), 2 ** len(self.lines))
        work = f"Grouping {len(self.cells):,} cells over {len(self.trials):,} trials"
        require_memory(24.0 * len(self.trials) * patterns, work, "Use fewer cells, or a larger machine.")
        measured = np.isfinite(by_line.signal).sum(axis=1) > 0
        if not all(labels[measured].any() for labels in self._reach()):
            raise WireworkError(
                "No trial with a signal labels a cell as pre, or none does as post. Mark with 1 the lines "
                "that each animal carries, and the cells of each line."
            )
        self._groups = Groups.of(self.cells, self.expression, self._pre_lines, self._post_lines, measured)
        self.pre_cells, self.post_cells = tuple(self._groups.pre), tuple(self._groups.post)

    def _reach(self) -> tuple[Floats, Floats]:
        sizes = self.expression.sum(axis=1)
        return self._pre_lines @ sizes, self._post_lines @ sizes

    def _in_library_order(self, used: Floats, names: Sequence[str]) -> Floats:
        row = {match_key(line): number for number, line in enumerate(self.lines)}
        if unknown := [name for name in names if match_key(name) not in row]:
            raise WireworkError(f"The cells of the line {unknown[0]!r} are not given. Add it to the lines.")
        ordered = np.zeros((len(used), len(self.lines)), np.float32)
        ordered[:, [row[match_key(name)] for name in names]] = used
        return ordered

    @cached_property
    def _by_group(self) -> Experiment:
        """The same trials as a plain experiment on the groups."""
        return Experiment(
            pre=self._groups.pre_labels,
            post=self._groups.post_labels,
            signal=self.by_line.signal,
            pre_cells=self.pre_cells,
            post_cells=self.post_cells,
            signal_columns=self.by_line.signal_columns,
            trials=self.trials,
        )

    def __repr__(self) -> str:
        groups = f"{len(self.pre_cells):,} × {len(self.post_cells):,} groups"
        return f"<LineExperiment: {len(self.trials):,} trials, {len(self.lines):,} lines, {groups}>"
