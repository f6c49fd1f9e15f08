"""Regions that are the same part of every animal, because they are drawn in the atlas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.checks import check_count
from wirework.errors import WireworkError

_AXES = "xyz"
_MOST_REGIONS = 10_000


def checked_slices(regions: int | Sequence[int]) -> tuple[int, ...]:
    slices = tuple(np.ravel(regions).tolist())
    for count in slices:
        check_count("a number of regions", count, least=1)
    if not 1 <= len(slices) <= len(_AXES) or math.prod(slices) > _MOST_REGIONS:
        raise WireworkError(
            "Give --regions one to three numbers, such as 6,2,2: the slices of the atlas's length, width and "
            f"depth. They may make up to {_MOST_REGIONS:,} regions."
        )
    return slices


@dataclass(frozen=True)
class Grid:
    borders: list[Floats]
    """Along the atlas's x, y and z, or the first of them."""

    @classmethod
    def through(cls, puncta_um: Floats, slices: Sequence[int]) -> Self:
        """Cut each axis into slices that hold equally many puncta."""
        places = puncta_um.T if len(puncta_um) else np.zeros((3, 1))
        return cls(
            [np.quantile(along, np.arange(1, n) / n) for along, n in zip(places, slices, strict=False)]
        )

    @property
    def names(self) -> list[str]:
        parts = (
            [f"{axis}{place + 1}" for place in range(len(cuts) + 1)]
            for axis, cuts in zip(_AXES, self.borders, strict=False)
        )
        return ["_".join(part) for part in product(*parts)]

    def regions_of(self, puncta_um: Floats) -> Indices:
        slices = list(map(np.searchsorted, self.borders, puncta_um.T))
        return np.asarray(np.ravel_multi_index(slices, [len(cuts) + 1 for cuts in self.borders]))
