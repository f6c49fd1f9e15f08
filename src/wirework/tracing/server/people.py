"""Signing in: with a name alone on loopback, and otherwise with an account."""

from typing import Annotated
from urllib.parse import quote, unquote

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field
from starlette.requests import HTTPConnection

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.server.accounts import LONGEST_PASSWORD, SIGN_IN_SECONDS, account_key
from wirework.tracing.server.guard import Access
from wirework.tracing.server.replies import Refusal, reply

routes = APIRouter()


class Credentials(BaseModel):
    name: str
    password: str = Field("", max_length=LONGEST_PASSWORD)


def who(connection: HTTPConnection) -> str | None:
    access: Access = connection.app.state.access
    cookie = connection.cookies.get(_cookie(connection), "")
    if access.accounts:
        return access.accounts._holder(cookie)
    try:
        return values.name(unquote(cookie), "name")
    except WireworkError:
        return None


async def signed_in(request: Request) -> str:
    if name := who(request):
        return name
    raise Refusal(401, "sign-in", "Sign in first.")


Person = Annotated[str, Depends(signed_in)]


@routes.get("/me")
def me(request: Request) -> Response:
    name, state = who(request), request.app.state
    projects = list(state.rooms) if name else []
    return reply({"name": name, "accounts": state.access.accounts is not None, "projects": projects})


@routes.post("/sign-in")
def sign_in(given: Credentials, request: Request) -> Response:
    access: Access = request.app.state.access
    token: str | None = quote(values.name(given.name, "The name"), safe="")
    if access.accounts:
        attempt = account_key(given.name), request.client.host if request.client else ""
        request.app.state.attempts.begin(*attempt)
        token = access.accounts._sign_in(given.name, given.password)
        if token:
            request.app.state.attempts.succeed(*attempt)
    if not token:
        raise Refusal(401, "password", "The name or the password is wrong.")
    response = reply({})
    secure = request.headers.get("origin", access.public_origin).startswith("https:")
    response.set_cookie(_cookie(request), token, SIGN_IN_SECONDS, secure=secure, httponly=True)
    return response


@routes.post("/sign-out")
def sign_out(request: Request) -> Response:
    if accounts := request.app.state.access.accounts:
        accounts._sign_out(request.cookies.get(_cookie(request), ""))
    response = reply({})
    response.delete_cookie(_cookie(request))
    return response


def _cookie(connection: HTTPConnection) -> str:
    # Browsers share cookies between the ports of a machine, which may each have their own accounts.
    port = (connection.scope.get("server") or ("", 0))[1]
    return f"wirework-{port}" if connection.app.state.access.accounts else "wirework-name"
