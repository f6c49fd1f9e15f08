"""The routes of the sections and their images. A request names a section, and never a file."""

from fastapi import APIRouter, Response

from wirework.errors import WireworkError
from wirework.tracing.images.proposals import propose
from wirework.tracing.server.people import Person
from wirework.tracing.server.replies import Refusal, reply
from wirework.tracing.server.rooms import InRoom

routes = APIRouter()

_SHOWN = "id", "series", "number", "name", "width", "height", "alignment", "fingerprint"


@routes.get("/sections")
def overview(room: InRoom, person: Person) -> Response:
    with room.project.snapshot() as view:
        sections = [{name: getattr(section, name) for name in _SHOWN} for section in view.sections()]
        recent = (entry.added[-1] for entry in view.history(author=person, limit=20) if entry.added)
        return reply(
            {
                "identity": room.identity(afresh=True),
                "revision": view.revision,
                "series": [series._asdict() for series in view.series()],
                "sections": sections,
                "last": next(recent, None),
            }
        )


@routes.get("/sections/{section}/image")
async def image(room: InRoom, section: int) -> Response:
    def read() -> Response:
        found = room.pictured[section] = room.project.section(section)
        return reply(room.tiles.layout(found)._asdict())

    try:
        return await room.imaging(read)
    except WireworkError as error:
        if type(error) is not WireworkError:
            raise
        return reply({"missing": str(error)})


@routes.get("/sections/{section}/tiles/{version}/{level}/{column}/{row}")
async def tile(room: InRoom, section: int, version: str, level: int, column: int, row: int) -> Response:
    def read() -> Response:
        found = room.pictured.get(section) or room.project.section(section)
        if room.tiles.layout(found).version != version:
            raise Refusal(404, "version", "The image has changed. Read its layout again.")
        data, media_type = room.tiles.tile(found, level, column, row)
        return Response(data, 200, {"Cache-Control": "private, max-age=604800, immutable"}, media_type)

    return await room.imaging(read)


@routes.get("/proposal")
async def proposal(room: InRoom, section: int, x: float, y: float, to: int, centre: bool = True) -> Response:
    def find() -> Response:
        with room.project.snapshot() as view:
            here, there = view.section(section), view.section(to)
        return reply(dict(zip("xy", propose(room.tiles, here, x, y, there, centre=centre), strict=True)))

    return await room.imaging(find)
