"""Knowledge by cell name, and the hints that it gives for an experiment's cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from wirework.arrays import Floats, Mask
from wirework.connectome import Connectome
from wirework.connectome.names import first_repeat, match_key
from wirework.connectome.wiring import check_connectome
from wirework.errors import WireworkError
from wirework.pooled.inference.knowledge import features
from wirework.pooled.model.hints import Hint

Connectomes: TypeAlias = Connectome | Sequence[Connectome] | Mapping[str, Connectome] | None
Positions: TypeAlias = pd.DataFrame | Mapping[str, Sequence[float]] | None
CellTypes: TypeAlias = "pd.Series[Any] | Mapping[str, str] | None"

_RANKS = 2, 5, 12, 30


@dataclass(frozen=True)
class Source:
    hint: Hint
    unmatched: tuple[str, ...] = ()
    """The experiment's cells of which it says nothing."""


@dataclass(frozen=True)
class Knowledge:
    matrices: Mapping[str, Connectome] = field(default_factory=dict)
    positions: Mapping[str, Floats] | None = None
    cell_types: Mapping[str, str] | None = None
    low_rank: bool = False

    @classmethod
    def of(
        cls,
        reference: Connectomes,
        pair_values: Connectomes,
        positions: Positions,
        cell_types: CellTypes,
        low_rank: bool,
    ) -> "Knowledge":
        """From what a program passes."""
        matrices = _named(reference, "reference") | _named(pair_values, "pair values")
        types = None
        if cell_types is not None:
            listed = list(cell_types.items())
            kinds = _by_key([cell for cell, _ in listed], [kind for _, kind in listed], "cell types")
            types = {cell: str(kind) for cell, kind in kinds.items() if pd.notna(kind) and str(kind).strip()}
        return cls(matrices, None if positions is None else _places(positions), types, low_rank)

    def __bool__(self) -> bool:
        return bool(self.matrices or self.low_rank) or not (
            self.positions is None and self.cell_types is None
        )

    def sources(self, pre: Sequence[str], post: Sequence[str]) -> list[Source]:
        found = []
        for name, matrix in self.matrices.items():
            known, unmatched = _matched(name, matrix.cells, pre, post)
            fixed = features.of_values(matrix.matrix(pre, post), matrix.matrix(post, pre).T, known, pre, post)
            found.append(Source(Hint(name, fixed), unmatched))
        if self.positions is not None:
            known, unmatched = _matched("positions", list(self.positions), pre, post)
            nowhere = 0 * next(iter(self.positions.values()))
            of_pre, of_post = (
                np.array([self.positions.get(match_key(c), nowhere) for c in side]) for side in (pre, post)
            )
            found.append(Source(Hint("positions", features.of_positions(of_pre, of_post, known)), unmatched))
        if self.cell_types is not None:
            _, unmatched = _matched("cell types", list(self.cell_types), pre, post)
            found.append(Source(_of_types(self.cell_types, pre, post), unmatched))
        if self.low_rank:
            ranks = tuple(rank for rank in _RANKS if 3 * rank <= min(len(pre), len(post)))
            found.append(Source(Hint("low rank", ranks=ranks)))
        return found


def _of_types(cell_types: Mapping[str, str], pre: Sequence[str], post: Sequence[str]) -> Hint:
    """A cell without a type is a type of its own."""
    numbers: dict[tuple[bool, str], int] = {}
    labels = (
        (key in cell_types, match_key(cell_types.get(key, key))) for key in map(match_key, (*pre, *post))
    )
    of_pre, of_post = np.split(
        np.array([numbers.setdefault(each, len(numbers)) for each in labels]), [len(pre)]
    )
    return Hint("cell types", (np.equal.outer(of_pre, of_post).astype(np.float32),), (of_pre, of_post))


def _matched(
    name: str, cells: Sequence[str], pre: Sequence[str], post: Sequence[str]
) -> tuple[tuple[Mask, Mask], tuple[str, ...]]:
    keys = set(map(match_key, cells))
    rows, columns = (np.array([match_key(cell) in keys for cell in side]) for side in (pre, post))
    if not (rows.any() or columns.any()):
        if not cells:
            raise WireworkError(f"No cell has a value in the {name}. Fill them in, or leave the {name} out.")
        raise WireworkError(
            f"None of the experiment's cells, such as {pre[0]!r}, is in the {name}. "
            f"Its cells are called {', '.join(map(repr, cells[:3]))}. Match the names."
        )
    return (rows, columns), tuple(dict.fromkeys(c for c in (*pre, *post) if match_key(c) not in keys))


def _named(given: Connectomes, kind: str) -> dict[str, Connectome]:
    if given is None:
        return {}
    if isinstance(given, Mapping):
        named = {f"{kind} {name}": each for name, each in given.items()}
    elif isinstance(given, list | tuple):
        named = {f"{kind} {number}": each for number, each in enumerate(given, 1)}
    else:
        named = {kind: given}  # type: ignore[dict-item]
    for name, each in named.items():
        check_connectome(f"the {name}", each)
        if not each.chemical.nnz:
            raise WireworkError(
                f"The {name} has no chemical edges. For gap junctions, add --kind electrical."
            )
    return named


def _places(positions: pd.DataFrame | Mapping[str, Sequence[float]]) -> dict[str, Floats]:
    try:
        table = positions if isinstance(positions, pd.DataFrame) else pd.DataFrame(dict(positions)).T
        values = table.to_numpy(np.float64)
    except (TypeError, ValueError) as error:
        raise WireworkError(
            f"The positions are not a table of numbers ({error}). Index it by cell, with a column per axis."
        ) from error
    rows = _by_key(list(table.index), list(values), "positions")
    return {cell: row for cell, row in rows.items() if np.isfinite(row).all()}


def _by_key(cells: Sequence[object], values: Sequence[Any], name: str) -> dict[str, Any]:
    names = list(map(str, cells))
    if repeat := first_repeat(names):
        raise WireworkError(f"The {name} list the cell {names[repeat[1]]!r} twice. Give each cell once.")
    return dict(zip(map(match_key, names), values, strict=True))
