"""Independent tasks on this machine's cores, or on a Dask cluster."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from itertools import islice
from typing import Any, Self, TypeVar

from threadpoolctl import threadpool_limits

from wirework.errors import WireworkError
from wirework.progress import Progress, silent

T = TypeVar("T")
R = TypeVar("R")

_WORTH_PROCESSES = 6.0  # seconds of work; less is done here before they would have started
_CONNECT_SECONDS = 5


class Workers:
    """Use as a context. Every task gets one thread wherever it runs, so its sums round the same way."""

    def __init__(self, scheduler: str | None = None, *, most_processes: int | None = None) -> None:
        self._scheduler, self._stack = scheduler, ExitStack()
        self._processes = min(local_cores(), most_processes or local_cores())
        self._executor: Any = None
        self._width = self._processes
        self._spent = 0.0

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            client = self._stack.enter_context(_connect(self._scheduler))
            self._executor, self._width = client.get_executor(pure=False), sum(client.nthreads().values())
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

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
        waiting = enumerate(tasks)
        if self._executor is None:
            for number, task in waiting:
                started = time.perf_counter()
                result = _on_one_thread(work, task)
                seconds = time.perf_counter() - started
                yield number, result
                self._spent += seconds
                if (
                    self._processes > 1
                    and self._spent + seconds * (len(tasks) - number - 1) > _WORTH_PROCESSES
                ):
                    self._start_processes()
                    break
        running: dict[Future[R], int] = {}
        while True:
            # Only a few tasks are out at once, so that neither they nor their results pile up in memory.
            for number, task in islice(waiting, 2 * max(self._width, 1) - len(running)):
                running[self._executor.submit(_on_one_thread, work, task)] = number
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def _start_processes(self) -> None:
        from loky import ProcessPoolExecutor

        self._executor = ProcessPoolExecutor(self._processes, env={"OMP_NUM_THREADS": "1"})
        self._stack.callback(self._executor.shutdown, kill_workers=True)


def local_cores() -> int:
    """Those that this process may use, or fewer if OMP_NUM_THREADS says so."""
    from loky import cpu_count

    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(int(cpu_count()), int(wanted)) if wanted.isdecimal() else int(cpu_count()), 1)


def _on_one_thread(work: Callable[[T], R], task: T) -> R:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    with threadpool_limits(1):
        return work(task)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise WireworkError("--scheduler needs Dask. Install it with: pip install '.[dask]'") from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WireworkError(
            f"No Dask scheduler answers at {address}. Check the address, and that one is running."
        ) from error
