"""One pool of threads for BLAS and compiled loops alike.

NumPy's BLAS, SciPy's BLAS and Numba each keep threads that spin after their work is done, so a
loop that alternates between them has them fighting for the cores. Inside `own_threads`, BLAS is
held to one thread and `in_parts` spreads the work instead.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")

_LEAST_FLOPS_PER_PART = 1e7  # less than this is done sooner than another thread wakes
_LEAST_PER_THREAD = 1_000_000  # edges or fields, for `in_slices`


class _Local(threading.local):
    pool: ThreadPoolExecutor | None = None
    threads: int = 1


_local = _Local()


@contextmanager
def own_threads() -> Iterator[None]:
    """Let `in_parts` use as many threads as BLAS was allowed (see OMP_NUM_THREADS)."""
    if _local.pool is not None:
        yield
        return
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    blas = ThreadpoolController().select(user_api="blas")
    threads = min((library["num_threads"] for library in blas.info()), default=os.cpu_count() or 1)
    with blas.limit(limits=1), ThreadPoolExecutor(max(threads - 1, 1)) as pool:
        _local.pool, _local.threads = pool, threads
        try:
            yield
        finally:
            _local.pool, _local.threads = None, 1


def in_parts(work: Callable[[slice], T], length: int, flops: float) -> list[T]:
    """Call `work` on slices that cover `range(length)`, in parallel if `flops` make it worthwhile."""
    pool = _local.pool
    parts = int(min(_local.threads, length, flops / _LEAST_FLOPS_PER_PART))
    if pool is None or parts < 2:
        return [work(slice(0, length))]
    first, *rest = (slice(*ends) for ends in pairwise(length * part // parts for part in range(parts + 1)))
    others = [pool.submit(work, part) for part in rest]
    return [work(first), *(other.result() for other in others)]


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
