"""The one form of an answer, and the one form of a refusal."""

import json
from typing import Any

from starlette.responses import Response

from wirework.errors import WireworkError
from wirework.tracing.errors import NeedsConfirmation, ProjectUnavailable, StaleEdit


class Refusal(WireworkError):
    """One that only a server makes, with its HTTP status."""

    def __init__(self, status: int, kind: str, message: str) -> None:
        super().__init__(message)
        self.status, self.kind = status, kind


def as_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def reply(value: Any, status: int = 200) -> Response:
    # FastAPI's own encoder would take ten times as long over a section's points.
    return reply_text(as_json(value), status)


def reply_text(text: str, status: int = 200) -> Response:
    return Response(text, status, {"Cache-Control": "no-store"}, "application/json")


def refused(error: WireworkError) -> Response:
    status, kind = 400, "invalid"
    if isinstance(error, Refusal):
        status, kind = error.status, error.kind
    elif isinstance(error, StaleEdit):
        status, kind = 409, "stale"
    elif isinstance(error, NeedsConfirmation):
        status, kind = 409, error.argument
    elif isinstance(error, ProjectUnavailable):
        status, kind = 503, "unavailable"
    return reply({"error": kind, "message": str(error)}, status)
