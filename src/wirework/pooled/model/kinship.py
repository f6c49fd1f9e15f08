"""What cells' names say of how they are related. How far relatives wire alike is left to the data."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from wirework.arrays import Indices
from wirework.pooled.model.hints import Hint

_OTHER_SIDE = {"l": "r", "r": "l", "left": "right", "right": "left"}
_SIDE = re.compile("left|right|l|r")
_NUMBERED = re.compile(r"(.*\D)(\d{1,3})")
_PLACE = re.compile(r"(?<=..[a-z0-9])[dv]?[lr]?$")
_LARGEST_CLASS = 50


@dataclass(frozen=True)
class Kinship:
    """`shared_pre[n]` and `shared_post[n]` are one cell. Each of `relatives` is a kind of relation, as
    a sparse matrix over the pre cells and one over the post cells whose rows average a cell's relatives.
    """

    shared_pre: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    shared_post: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    relatives: tuple[tuple[Any, Any], ...] = ()
    hints: tuple[Hint, ...] = ()
    """Anything else that is known of the pairs."""

    @classmethod
    def from_names(cls, pre_cells: Sequence[str], post_cells: Sequence[str]) -> "Kinship":
        column = {name: index for index, name in enumerate(post_cells)}
        shared = [(row, column[name]) for row, name in enumerate(pre_cells) if name in column]
        rows, columns = np.array(shared, np.intp).reshape(-1, 2).T
        kinds = [
            (_averager(pre_cells, relation), _averager(post_cells, relation))
            for relation in (_twins, _next_in_series, _classmates)
        ]
        return cls(rows, columns, tuple((pre, post) for pre, post in kinds if pre.nnz or post.nnz))


_Links = Iterable[tuple[int, int]]


def _averager(cells: Sequence[str], relation: Callable[[list[str]], _Links]) -> Any:
    rows, columns = np.array(list(relation([name.lower() for name in cells])), np.intp).reshape(-1, 2).T
    shares = (1 / np.bincount(rows, minlength=len(cells))[rows]).astype(np.float32)
    return sparse.csr_array((shares, (rows, columns)), shape=(len(cells), len(cells)))


def _twins(names: list[str]) -> _Links:
    """AVAL and AVAR, MDL01 and MDR01, `KC left` and `KC right`."""
    index = {name: number for number, name in enumerate(names)}
    for number, name in enumerate(names):
        for side in reversed(list(_SIDE.finditer(name))):
            if (twin := name[: side.start()] + _OTHER_SIDE[side[0]] + name[side.end() :]) in index:
                yield number, index[twin]
                break


def _next_in_series(names: list[str]) -> _Links:
    """VA2 lies between VA1 and VA3."""
    found = (_NUMBERED.fullmatch(name) for name in names)
    index = {(match[1], int(match[2])): number for number, match in enumerate(found) if match}
    for (stem, place), number in index.items():
        yield from ((number, index[stem, near]) for near in (place - 1, place + 1) if (stem, near) in index)


def _classmates(names: list[str]) -> _Links:
    """RMDDL, RMDVR and RMDL; VA1 to VA12."""
    classes = defaultdict(list)
    for number, name in enumerate(names):
        numbered = _NUMBERED.fullmatch(name)
        classes[numbered[1] if numbered else _PLACE.sub("", name)].append(number)
    for members in classes.values():
        if 2 < len(members) <= _LARGEST_CLASS:
            yield from ((one, other) for one in members for other in members if one != other)
