"""Compiled loops that release the GIL, so that `threads.in_parts` can share them out."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
T = TypeVar("T")


def compiled(signature: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """With its signature given, a loop is compiled or loaded on import, not in the middle of a solve."""

    def compile_loop(loop: Callable[P, T]) -> Callable[P, T]:
        options = {"nogil": True, "fastmath": True, "error_model": "numpy"}
        try:
            return cast("Callable[P, T]", numba.njit(signature, cache=True, **options)(loop))
        except RuntimeError:  # there is nowhere to write a cache
            return cast("Callable[P, T]", numba.njit(signature, **options)(loop))

    return compile_loop


def inlined(helper: Callable[P, T]) -> Callable[P, T]:
    """A part of a compiled loop. Keep it in the loop's file, the only one whose changes the cache sees."""
    return cast("Callable[P, T]", numba.njit(inline="always", fastmath=True, error_model="numpy")(helper))
