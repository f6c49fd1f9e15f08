"""Put the routes together, and run them."""

import asyncio
import gc
import mimetypes
import socket
import sys
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from contextlib import ExitStack, asynccontextmanager, suppress
from importlib.resources import files
from os import PathLike
from pathlib import Path

import uvicorn
from fastapi import Depends, FastAPI, Request, Response, WebSocket
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.addresses import Place
from wirework.tracing.project import Project
from wirework.tracing.server import editing, looking, people, pictures
from wirework.tracing.server.accounts import Accounts
from wirework.tracing.server.attempts import Attempts
from wirework.tracing.server.guard import Access, Guard
from wirework.tracing.server.replies import Refusal, refused
from wirework.tracing.server.rooms import rooms_for
from wirework.tracing.server.studio import Studio

WEB = Path(__file__).parents[1] / "web"


def serve(
    projects: Place | Iterable[Place],
    *,
    port: int = 8000,
    host: str = "127.0.0.1",
    accounts: str | PathLike[str] | None = None,
    public_url: str | None = None,
    ready: Callable[[str], object] | None = None,
) -> None:
    """Serve the tracing page until interrupted. `ready` is given its URL; port 0 takes any free one."""
    access = Access(host, None if accounts is None else Accounts(accounts), public_url)
    places = [projects] if isinstance(projects, str | PathLike) else projects
    with ExitStack() as stack:
        app = create_app([stack.enter_context(Project(place)) for place in places], access)
        listener = stack.enter_context(_listen(host, values.whole(port, "The port", 0, 65535)))
        config = uvicorn.Config(
            app,
            log_level="warning",
            server_header=False,
            proxy_headers=public_url is not None,
            ws_max_size=1024,
            ws_per_message_deflate=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=5,
        )
        # An edit gives up the interpreter at each statement, and would wait 5 ms to have it back.
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(0.0005)
        gc.freeze()  # or each full collection of the libraries' objects is a pause that everyone feels
        stack.callback(gc.unfreeze)
        if ready:
            name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host
            name = f"[{name}]" if ":" in name else name
            ready(public_url or f"http://{name}:{listener.getsockname()[1]}/")
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def create_app(projects: Sequence[Project], access: Access) -> FastAPI:
    studio = Studio()
    rooms = rooms_for(projects, studio)

    @asynccontextmanager
    async def running(_: FastAPI) -> AsyncIterator[None]:
        tasks = [asyncio.create_task(room.live.run()) for room in rooms.values()]
        yield
        for task in tasks:
            task.cancel()
        studio.close()

    app = FastAPI(lifespan=running, openapi_url=None, redirect_slashes=False)
    app.state.access, app.state.rooms, app.state.attempts = access, rooms, Attempts()
    app.add_middleware(Guard, access=access)
    for kind in WireworkError, RequestValidationError, HTTPException:
        app.add_exception_handler(kind, _refuse)
    app.include_router(people.routes, prefix="/api")
    for routes in editing.routes, pictures.routes, looking.routes:
        app.include_router(routes, prefix="/api/projects/{project}", dependencies=[Depends(people.signed_in)])

    @app.websocket("/api/projects/{project}/live")
    async def live(socket: WebSocket, project: str) -> None:
        if project in rooms:
            await rooms[project].live.attend(socket, lambda: people.who(socket))
        else:
            await socket.close(1008)

    @app.get("/")
    async def page() -> Response:
        return FileResponse(WEB / "index.html")

    @app.get("/plotly.js")
    async def plotly() -> Response:
        return FileResponse(str(files("plotly") / "package_data" / "plotly.min.js"))

    mimetypes.add_type("text/javascript", ".js")  # Windows may say text/plain, which browsers will not run
    app.mount("/web", StaticFiles(directory=WEB))
    return app


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        error = Refusal(error.status_code, "request", f"{error.detail}.")
    elif isinstance(error, RequestValidationError):
        first = error.errors()[0]
        error = WireworkError(f"{'.'.join(map(str, first['loc'])):.100}: {first['msg']:.300}.")
    assert isinstance(error, WireworkError)
    return refused(error)


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        reason = (error.strerror or str(error)).split(" (while")[0]
        raise WireworkError(
            f"Cannot listen on {host}, port {port}: {reason}. Choose another with --port or --host."
        ) from None
    # Connections inherit this. Without it, each answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
