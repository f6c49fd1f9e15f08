"""The routes that tracing itself needs: read a section, make an edit, and keep up."""

from fastapi import APIRouter, Response
from starlette.concurrency import run_in_threadpool

from wirework.tracing import values
from wirework.tracing.server import parcels
from wirework.tracing.server.gestures import Gesture, perform
from wirework.tracing.server.people import Person
from wirework.tracing.server.replies import Refusal, reply
from wirework.tracing.server.rooms import InRoom, Room

routes = APIRouter()


@routes.get("/sections/{section}")
def section(room: InRoom, section: int) -> Response:
    with room.project.snapshot() as view:
        return reply(parcels.of_section(view, section))


@routes.get("/points/{point}")
def point(room: InRoom, point: int) -> Response:
    with room.project.snapshot() as view:
        return reply(parcels.around(view, point))


@routes.get("/changes")
def changes(room: InRoom, since: int) -> Response:
    with room.project.snapshot() as view:
        return reply(parcels.of_changes(view, since))


@routes.post("/edits")
async def edit(room: InRoom, person: Person, gesture: Gesture) -> Response:
    if gesture.author != person:
        raise Refusal(401, "sign-in", f"This edit is by {gesture.author:.60}, who is not signed in.")
    response = await run_in_threadpool(_edit, room, gesture)
    room.live.wake()
    return response


def _edit(room: Room, gesture: Gesture) -> Response:
    if gesture.project != room.identity():
        raise Refusal(404, "project", "Another project is now served under this name.")
    values.whole(gesture.since, "since")  # nothing may be refused once the edit is saved
    entry, note = perform(room.project, gesture)
    with room.project.snapshot() as view:
        changes = parcels.of_changes(view, gesture.since)
    return reply({"entry": entry and parcels.line(entry), "note": note, "changes": changes})
