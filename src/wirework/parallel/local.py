"""Worker processes on this machine."""

import os
import pickle
import signal
import threading
import time
import warnings
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any

import psutil

from wirework.errors import WireworkError, WireworkWarning

_MOST_LOSSES = 2
_WATCH_SECONDS = 0.5
_THREAD_SETTINGS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"


class LocalPool:
    """loky starts them: unlike multiprocessing, it neither forks threads nor runs the user's script again."""

    def __init__(self, processes: int) -> None:
        self._processes, self._losses = processes, 0
        self._executor = _start(processes)

    def width(self) -> int:
        return self._processes

    def submit(self, parcel: bytes) -> Future[bytes]:
        try:
            future: Future[bytes] = self._executor.submit(pickle.loads, parcel)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        return future

    def recover(self, error: BaseException) -> None:
        """Make ready to run the unfinished tasks again, or raise if `error` is one that would recur."""
        if not isinstance(error, BrokenExecutor):
            raise error
        self._losses += 1
        if self._losses > _MOST_LOSSES:
            raise WireworkError(
                f"Worker processes were killed {self._losses} times, most likely for want of memory. "
                "Close other programs, use fewer cells or trials, or use a larger machine."
            ) from error
        self.close()
        self._processes = max(self._processes // 2, 1)
        self._executor = _start(self._processes)
        lost = "A worker process was killed, perhaps for want of memory. Its work is run again"
        warnings.warn(f"{lost}, with fewer tasks at once.", WireworkWarning, stacklevel=2)

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


def _start(processes: int) -> Any:
    from loky import ProcessPoolExecutor

    # loky replaces a worker that has grown, as one does when it loads a solver. Nothing is lost.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs", module="loky")
    one_thread = dict.fromkeys(_THREAD_SETTINGS, "1")
    return ProcessPoolExecutor(processes, initializer=follow_parent, initargs=(os.getpid(),), env=one_thread)


def follow_parent(parent_id: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it had no chance to say so."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
