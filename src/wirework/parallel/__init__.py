"""Independent tasks on this machine's cores, or on a Dask cluster."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import Self, TypeVar

from wirework.parallel.cluster import Cluster
from wirework.parallel.local import LocalPool
from wirework.parallel.task import in_task, packed, parcel, run_here, unpacked
from wirework.progress import Progress, silent

T = TypeVar("T")
R = TypeVar("R")

_WORTH_PROCESSES = 6.0  # seconds of work; less is done here before they would have started
_POLL_SECONDS = 0.5


class Workers:
    """Use as a context. Every task gets one thread wherever it runs, so its sums round the same way.

    A task may be run twice, if its worker dies. Its errors and warnings reach the caller. Workers
    that a task itself asks for are that task's own thread.
    """

    def __init__(self, scheduler: str | None = None, *, most_processes: int | None = None) -> None:
        self._scheduler = None if in_task() else scheduler
        self._processes = local_cores() if most_processes is None else min(local_cores(), most_processes)
        self._pool: Cluster | LocalPool | None = None
        self._spent = 0.0

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._pool = Cluster(self._scheduler.strip())
        return self

    def __exit__(self, *_: object) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.close()

    def start_processes(self) -> None:
        """For work that is known to be long. Otherwise tasks run here until they prove to be."""
        if self._pool is None and self._processes > 1:
            self._pool = LocalPool(self._processes)

    def map(
        self, work: Callable[[T], R], tasks: Sequence[T], progress: Progress = silent, label: str = "Task"
    ) -> list[R]:
        """The results in the order of `tasks`."""
        results = {}
        progress(label, 0, len(tasks))
        for number, result in self.as_done(work, tasks):
            results[number] = result
            progress(label, len(results), len(tasks))
        return [results[number] for number in range(len(tasks))]

    def as_done(self, work: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, R]]:
        """Each task's number and result, as they finish. `work` and the tasks must pickle."""
        waiting = deque(range(len(tasks)))
        while waiting and self._pool is None:
            number, started = waiting.popleft(), time.perf_counter()
            result = run_here(work, tasks[number])
            seconds = time.perf_counter() - started
            self._spent += seconds
            yield number, result
            if len(waiting) > 1 and self._spent + seconds * len(waiting) > _WORTH_PROCESSES:
                self.start_processes()
        if waiting and self._pool is not None:
            yield from _run_on(self._pool, work, tasks, waiting)


def _run_on(
    pool: Cluster | LocalPool, work: Callable[[T], R], tasks: Sequence[T], waiting: deque[int]
) -> Iterator[tuple[int, R]]:
    packed_work = packed(work)
    running: dict[Future[bytes], int] = {}
    try:
        while waiting or running:
            # Only a few tasks are out at once, so that neither they nor their results pile up in memory.
            for _ in range(min(2 * pool.width() - len(running), len(waiting))):
                number = waiting.popleft()
                running[pool.submit(parcel(packed_work, tasks[number]))] = number
            failures = []
            for future in sorted(wait(running, _POLL_SECONDS, FIRST_COMPLETED).done, key=running.__getitem__):
                if error := CancelledError() if future.cancelled() else future.exception():
                    failures.append(error)
                else:
                    yield running.pop(future), unpacked(future.result())
            if failures:
                pool.recover(failures[0])
                waiting.extendleft(reversed(running.values()))
                running.clear()
    finally:
        if isinstance(pool, Cluster):  # a shared cluster should not go on with work that nobody wants
            for future in running:
                future.cancel()


def local_cores() -> int:
    """Those that this process may use, or fewer if OMP_NUM_THREADS says so. Inside a task, one."""
    from loky import cpu_count

    if in_task():
        return 1
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(int(cpu_count()), int(wanted)) if wanted.isdecimal() else int(cpu_count()), 1)
