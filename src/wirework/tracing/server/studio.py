"""A process that draws the live views.

A map takes as long as twenty edits. On a thread it would hold the interpreter, which SQLite gives up
and must win back for every row that anyone else reads.
"""

import asyncio
import gc
import json
import os
from functools import cache
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor

from wirework.parallel.local import follow_parent
from wirework.tracing.errors import ProjectUnavailable
from wirework.tracing.project import Project


class Studio:
    """The process starts with the first view that is asked for, and again if it has died."""

    def __init__(self) -> None:
        self._pool: Any = None

    async def draw(self, project: Project, view: str, **options: Any) -> str:
        """As JSON. `view` names a method of `Views`."""
        if self._pool is None:
            self._pool = ProcessPoolExecutor(1, initializer=_prepare, initargs=(os.getpid(),))
        pool = self._pool
        try:
            return str(
                await asyncio.wrap_future(pool.submit(_draw, os.fspath(project._place), view, options))
            )
        except BrokenProcessPool:
            if self._pool is pool:
                self._pool = None
            raise ProjectUnavailable("The process that draws the views has stopped. Try again.") from None

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)


def _prepare(server: int) -> None:
    gc.set_threshold(50_000)  # the kept synapses are many, and make each collection slow
    follow_parent(server)


def _draw(place: str, view: str, options: dict[str, Any]) -> str:
    return json.dumps(getattr(_views(place), view)(**options), separators=(",", ":"))


@cache
def _views(place: str) -> object:
    from wirework.tracing.server.views import Views  # with SciPy, which the server itself need not wait for

    return Views(Project(place))
