"""Spread the passes over a whole brain's edges across a few threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T")

_LEAST_PER_THREAD = 1_000_000


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def in_slices(work: Callable[[slice], T], length: int, most: int = 8) -> list[T]:
    """Call `work` on slices that cover `range(length)`. How it is cut depends only on the arguments."""
    parts = max(min(most, length // _LEAST_PER_THREAD), 1)
    if parts == 1:
        return [work(slice(0, length))]
    ends = (length * part // parts for part in range(parts + 1))
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(work, (slice(*pair) for pair in pairwise(ends))))
