"""One task: how it runs, and how it travels to another process and back."""

import pickle
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, TypeVar

from wirework._version import __version__
from wirework.errors import WireworkError, WireworkWarning

T = TypeVar("T")
R = TypeVar("R")


class _ThisThread(threading.local):
    in_task: bool = False
    warned: list[tuple[str, type[Warning]]] | None = None


_this_thread = _ThisThread()


class _Shared:
    """A change to the whole process, undone when the last task leaves. A Dask worker runs several at once."""

    def __init__(self, change: Callable[[], AbstractContextManager[object]]) -> None:
        self._change, self._undo, self._lock, self._users = change, ExitStack(), threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo.enter_context(self._change())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


@contextmanager
def _limit_threads() -> Iterator[None]:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@contextmanager
def _keep_warnings() -> Iterator[None]:
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if _this_thread.warned is None:
            show(message, category, *rest, **named)
        else:
            _this_thread.warned.append((str(message), category))

    with warnings.catch_warnings():
        warnings.simplefilter("always", WireworkWarning)
        warnings.showwarning = keep
        yield


_one_thread, _kept_warnings = _Shared(_limit_threads), _Shared(_keep_warnings)


def in_task() -> bool:
    return _this_thread.in_task


def run_here(work: Callable[[T], R], task: T) -> R:
    outer, _this_thread.in_task = _this_thread.in_task, True
    try:
        with _one_thread:
            return work(task)
    finally:
        _this_thread.in_task = outer


class _Parcel:
    def __init__(self, work: bytes, task: bytes) -> None:
        self._contents = __version__, work, task

    def __reduce__(self) -> tuple[object, ...]:
        return _run_elsewhere, self._contents


def packed(value: object) -> bytes:
    """Functions from a notebook or a script, which a worker cannot import, go by value."""
    import cloudpickle  # type: ignore[import-untyped]

    return bytes(cloudpickle.dumps(value))


def parcel(packed_work: bytes, task: object) -> bytes:
    """Bytes that run the task when `pickle.loads` opens them, and give what `unpacked` reads.

    Dask sees nothing but bytes and a standard function. So it cannot take a task for a graph, the
    scheduler needs no Wirework, and on a worker that lacks it the task fails and not the worker.
    """
    return pickle.dumps(_Parcel(packed_work, packed(task)))


def unpacked(reply: bytes) -> Any:
    """The task's result. Its warnings are issued again here, where someone is reading."""
    result, warned = pickle.loads(reply)
    for text, category in warned:
        warnings.warn(text, category, stacklevel=2)
    return result


def _run_elsewhere(version: str, work: bytes, task: bytes) -> bytes:
    if version != __version__:
        raise WireworkError(
            f"A worker has Wirework {__version__}, and this machine has {version}. "
            "Install the same version everywhere."
        )
    function, argument = pickle.loads(work), pickle.loads(task)
    _this_thread.warned = []
    try:
        with _kept_warnings:
            return packed((run_here(function, argument), _this_thread.warned))
    finally:
        _this_thread.warned = None
