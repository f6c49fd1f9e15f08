"""Tell every open page what has changed, and where the others are."""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket, WebSocketDisconnect

from wirework.errors import WireworkError
from wirework.tracing.project import Project
from wirework.tracing.server import parcels
from wirework.tracing.server.replies import as_json

MOST_PAGES = 500

_GATHER_SECONDS = 0.1  # a crowd's edits go out together
_LOOK_SECONDS = 1.0  # other processes edit too, and cannot wake this one
_BEAT_SECONDS = 5.0
_BACKLOG = 100


@dataclass(eq=False)
class _Page:
    name: str
    point: int | None = None
    outbox: asyncio.Queue[str] = field(default_factory=lambda: asyncio.Queue(_BACKLOG))

    def tell(self, message: str) -> None:
        with suppress(asyncio.QueueFull):  # a page that misses some sees the gap, and asks
            self.outbox.put_nowait(message)


class Live:
    def __init__(self, project: Project) -> None:
        self._project, self._revision = project, project.revision
        self._pages: set[_Page] = set()
        self._edited = asyncio.Event()

    def wake(self) -> None:
        self._edited.set()

    async def run(self) -> None:
        told, told_at = "", 0.0
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._edited.wait(), _LOOK_SECONDS)
            self._edited.clear()
            if not self._pages:
                continue
            try:
                if changes := await run_in_threadpool(self._news):
                    self._tell_all(changes)
            except WireworkError:
                pass  # the database may come back
            except Exception:
                logging.getLogger("uvicorn.error").exception("The latest changes could not be read")
            people = as_json({"people": self._people(), "revision": self._revision})
            if time.monotonic() - told_at > (_BEAT_SECONDS if people == told else _LOOK_SECONDS / 2):
                told, told_at = people, time.monotonic()
                self._tell_all(people)
            await asyncio.sleep(_GATHER_SECONDS)

    async def attend(self, socket: WebSocket, who: Callable[[], str | None]) -> None:
        """Until the page closes, or its sign-in ends."""
        if not (name := who()) or len(self._pages) >= MOST_PAGES:
            await socket.close(1008)
            return
        await socket.accept()
        self._pages.add(page := _Page(name))
        self.wake()
        tasks = [asyncio.create_task(_listen(socket, page)), asyncio.create_task(_speak(socket, page, who))]
        try:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._pages.discard(page)
            for task in tasks:
                task.cancel()

    def _news(self) -> str | None:
        with self._project.snapshot() as view:
            if view.revision == self._revision:
                return None
            changes = parcels.of_changes(view, self._revision)
        self._revision = changes["revision"]
        return as_json({"changes": changes})

    def _people(self) -> list[tuple[str, int | None]]:
        pages = sorted(self._pages, key=lambda page: (page.name, page.point or 0))
        return list({page.name: page.point for page in pages}.items())

    def _tell_all(self, message: str) -> None:
        for page in self._pages:
            page.tell(message)


async def _listen(socket: WebSocket, page: _Page) -> None:
    """A page says only which point it has selected."""
    with suppress(WebSocketDisconnect, ValueError, KeyError, RecursionError):
        while True:
            point = json.loads(await socket.receive_text())
            page.point = point if type(point) is int and 0 < point < 2**53 else None


async def _speak(socket: WebSocket, page: _Page, who: Callable[[], str | None]) -> None:
    checked = time.monotonic()
    with suppress(WebSocketDisconnect, RuntimeError, WireworkError):
        while True:
            message = await page.outbox.get()
            if time.monotonic() - checked > _LOOK_SECONDS:
                if who() != page.name:
                    return
                checked = time.monotonic()
            await socket.send_text(message)
