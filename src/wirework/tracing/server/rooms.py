"""A project as the server holds it."""

import hashlib
import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar
from urllib.parse import urlsplit

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request, Response

from wirework.tracing.images.tiles import Tiles
from wirework.tracing.project import Project
from wirework.tracing.records import Section
from wirework.tracing.server.live import Live
from wirework.tracing.server.replies import Refusal, reply_text
from wirework.tracing.server.studio import Studio

T = TypeVar("T")

_IMAGING_THREADS = 16


class Room:
    def __init__(self, project: Project, studio: Studio) -> None:
        self.project, self._studio = project, studio
        self.live, self.tiles = Live(project), Tiles(project)
        self.pictured: dict[int, Section] = {}
        """Each section as it was when a page last read its layout, which spares a query for every tile."""
        self._identity = ""
        self._imaging = CapacityLimiter(_IMAGING_THREADS)

    async def imaging(self, work: Callable[[], T]) -> T:
        """On threads of their own: cutting a huge image into tiles must not keep an edit waiting."""
        return await to_thread.run_sync(work, limiter=self._imaging)

    async def draw(self, view: str, **options: Any) -> Response:
        return reply_text(await self._studio.draw(self.project, view, **options))

    def identity(self, *, afresh: bool = False) -> str:
        """So that edits kept in a browser never go to another project that is later served in its place."""
        if afresh or not self._identity:
            for first in self.project.history(before=2):
                self._identity = hashlib.sha256(f"{first.time} {first.author}".encode()).hexdigest()[:16]
        return self._identity


def rooms_for(projects: Iterable[Project], studio: Studio) -> dict[str, Room]:
    """By the name of the folder or database. The rest of its place is not for the page to know."""
    rooms: dict[str, Room] = {}
    for project in projects:
        last = project.folder.name if project.folder else urlsplit(project.name).path
        name = stem = re.sub(r"[^\w.-]+", "-", last).strip("-.") or "project"
        number = 1
        while name in rooms:
            number += 1
            name = f"{stem}-{number}"
        rooms[name] = Room(project, studio)
    return rooms


async def _room(project: str, request: Request) -> Room:
    room: Room | None = request.app.state.rooms.get(project)
    if room is None:
        raise Refusal(404, "project", f"This server has no project {project!r:.60}.")
    return room


InRoom = Annotated[Room, Depends(_room)]
