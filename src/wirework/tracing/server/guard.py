"""What every request must pass, and the headers of every answer."""

import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wirework.errors import WireworkError
from wirework.tracing.server.accounts import Accounts
from wirework.tracing.server.replies import Refusal, refused

MOST_BYTES = 256 * 1024

_POLICY = (
    "default-src 'none'; script-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; "
)
_PAGE_POLICY = _POLICY + "style-src 'self'; frame-src 'self'; frame-ancestors 'none'"
# Plotly writes styles of its own, so it has a frame to itself.
_PLOT_POLICY = _POLICY + "style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"
_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cross-origin-resource-policy", b"same-origin"),
]


class Access:
    """By which names the server may be reached, and whether that takes an account."""

    def __init__(self, host: str, accounts: Accounts | None = None, public_url: str | None = None) -> None:
        if accounts is None and (public_url or not is_loopback(host)):
            raise WireworkError(
                f"Other machines could reach {public_url or host or 'this address'}, so people need "
                "accounts. Make them with `wirework trace account add FILE NAME`, and add --accounts FILE."
            )
        self.accounts = accounts
        self.public_origin = _origin(public_url) if public_url else ""
        self._local = is_loopback(host)
        self._names = {host.lower(), urlsplit(self.public_origin).hostname}
        if not self._local:
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine}.local"}

    def check(self, scope: Scope) -> None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if not self._answers_to(host):
            raise Refusal(400, "host", "The server does not answer to this name. Give it as --public-url.")
        origin = headers.get("origin")
        from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if origin not in (None, f"http://{host}", self.public_origin or None) or (
            from_elsewhere and scope["path"] != "/"
        ):
            raise Refusal(403, "origin", "The request came from another site's page.")
        if self.accounts is None and any(name in headers for name in ("forwarded", "x-forwarded-for")):
            raise Refusal(403, "proxy", "Behind a proxy, serve with --accounts and --public-url.")

    def _answers_to(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname
        except ValueError:
            return False
        if not name or "@" in host or "/" in host:
            return False
        # Another site can point its name at this machine, but cannot have a bare address as its name.
        return name in self._names or is_loopback(name) or (not self._local and _address(name) is not None)


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = _PLOT_POLICY if scope["path"] == "/web/plot.html" else _PAGE_POLICY
                headers = [*message["headers"], *_HEADERS, (b"content-security-policy", policy.encode())]
                if not any(name == b"cache-control" for name, _ in headers):
                    headers.append((b"cache-control", b"no-cache"))
                message["headers"] = headers
            await send(message)

        try:
            self._access.check(scope)
            if scope["type"] == "http":
                receive = await _within_limit(receive)
        except Refusal as refusal:
            if scope["type"] == "http":
                await refused(refusal)(scope, receive, with_headers)
            else:
                await send({"type": "websocket.close", "code": 1008})
        else:
            await self._app(scope, receive, with_headers)


async def _within_limit(receive: Receive) -> Receive:
    """Read the body, whatever length it claims to have, and offer it again."""
    body = bytearray()
    while (message := await receive())["type"] == "http.request":
        body += message.get("body", b"")
        if len(body) > MOST_BYTES:
            raise Refusal(413, "size", f"A request may have {MOST_BYTES:,} bytes.")
        if not message.get("more_body"):
            message = {"type": "http.request", "body": bytes(body)}
            break
    waiting = [message]

    async def again() -> Message:
        return waiting.pop() if waiting else await receive()

    return again


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _origin(url: str) -> str:
    """As a browser would write it."""
    try:
        parts = urlsplit(url.lower())
        usual = {"http": 80, "https": 443}[parts.scheme]
        if parts.hostname and parts.path in ("", "/") and not parts.username and parts.port != 0:
            return f"{parts.scheme}://{parts.netloc.removesuffix(f':{usual}')}"
    except (KeyError, ValueError):
        pass
    raise WireworkError("Write the public URL as https://name or https://name:port, with no path.")
