"""The workers of a Dask cluster."""

import logging
import math
import pickle
import threading
import time
import warnings
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from typing import Any

from wirework.errors import WireworkError, missing_extra

_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 5
_RETURN_SECONDS = 30  # for a silent scheduler, or for workers that are being restarted
_SECONDS_BETWEEN_CHECKS = 1


class Cluster:
    """Dask itself gives a dead worker's tasks to another. It would wait for ever if there were none."""

    def __init__(self, address: str) -> None:
        self._address, self._threads, self._checked = address, 0, -math.inf
        with ExitStack() as stack:
            self._client = _connect(address, stack)
            self._executor = self._client.get_executor(pure=False)
            self._await_workers(_FIRST_WORKER_SECONDS, "has no workers")
            self._undo = stack.pop_all()

    def width(self) -> int:
        """How many tasks can run at once, which changes as workers come and go."""
        if time.monotonic() - self._checked > _SECONDS_BETWEEN_CHECKS:
            self._await_workers(_RETURN_SECONDS, "has lost all its workers")
        return self._threads

    def submit(self, parcel: bytes) -> Future[bytes]:
        with warnings.catch_warnings():
            # Scattered data would go faster, but could not be sent again if its worker died.
            warnings.filterwarnings("ignore", "Sending large graph")
            try:
                future: Future[bytes] = self._executor.submit(pickle.loads, parcel)
            except Exception as error:  # a closed client raises no class of its own
                if self._client.status == "running":
                    raise
                raise self._lost() from error
        return future

    def recover(self, error: BaseException) -> None:
        """Dask has already tried again, so only say what went wrong."""
        from distributed import KilledWorker

        if isinstance(error, CancelledError) or self._client.status != "running":
            raise self._lost() from error
        if isinstance(error, KilledWorker):
            raise WireworkError(
                f"One task killed several workers of {self._address}, most likely for want of memory. "
                "Start them with a higher --memory-limit, or fewer --nthreads."
            ) from error
        if isinstance(error, ImportError):
            raise WireworkError(
                f"A worker of {self._address} cannot load what it needs ({error}). "
                "Install the same version of Wirework wherever a worker runs."
            ) from error
        raise error

    def close(self) -> None:
        self._undo.close()

    def _await_workers(self, patience: float, complaint: str) -> None:
        started = time.monotonic()
        while not (threads := self._count_threads()):
            if time.monotonic() - started > patience:
                raise WireworkError(
                    f"The Dask scheduler at {self._address} {complaint}. "
                    f"Start some with: dask worker {self._address}"
                )
            time.sleep(0.2)
        self._threads, self._checked = threads, time.monotonic()

    def _count_threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            return int(sum(self._client.nthreads(callback_timeout=_RETURN_SECONDS).values()))
        except (OSError, AttributeError) as error:  # the second if the client has just closed
            raise self._lost() from error

    def _lost(self) -> WireworkError:
        return WireworkError(
            f"The Dask scheduler at {self._address} stopped answering, or cancelled the work. "
            "Check that it is running, and try again."
        )


def _connect(address: str, undo: ExitStack) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise missing_extra("dask", "--scheduler") from error
    if not address.rpartition(":")[2].isdecimal() and not address.startswith("inproc://"):
        raise WireworkError(f"{address!r} is not a scheduler's address. Give one like tcp://HOST:8786.")
    for log in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application")):
        undo.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)  # or a lost connection fills the screen with tracebacks
    connected: Future[Any] = Future()

    def connect() -> None:
        try:
            connected.set_result(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            connected.set_exception(error)

    # Dask's own limit does not cover a server that accepts the connection and then says nothing.
    threading.Thread(target=connect, daemon=True).start()
    try:
        client = connected.result(1.2 * _CONNECT_SECONDS)
    except Exception as error:  # another kind of server at that port can cause almost any
        raise WireworkError(
            f"No Dask scheduler answers at {address}. Check that one is running, and that this is its "
            "address and not its dashboard's."
        ) from error

    @undo.callback
    def close() -> None:
        with suppress(OSError):
            client.close(timeout=2)

    return client
