"""Database URLs, and how to speak of them without their passwords."""

import os
import re
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from wirework.errors import WireworkError, missing_extra

Place = str | os.PathLike[str]

# A URL with a slip in it, or one that went through Path, must not be taken for a folder and echoed.
_LIKE_A_URL = re.compile(r"[A-Za-z][\w+]+:(?:/|.*@)|.*\bpassword\s*=", re.DOTALL)
# People leave @ and / in a password unescaped, so it runs to the last @ before any options.
_OPTIONS = re.compile(r"\?(?=[a-z_]+=)")
_PARTS = re.compile(
    r"(?P<scheme>[\w+]+)://(?:(?P<user>[^:/]*)(?::(?P<password>.*))?@)?"
    r"(?P<rest>(?:\[[^\]@]*\]|[^@/?:]*)(?::\d+)?(?:/[^@?]*)?)",
    re.DOTALL,
)


@dataclass(frozen=True)
class Address:
    system: str
    shown: str
    url: URL = field(repr=False)

    def without_secrets(self, message: str) -> str:
        given = self.url.normalized_query
        hidden = [self.url.password, *(word for key in given if "pass" in key for word in given[key])]
        for secret in filter(None, hidden):
            message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
        return " ".join(message.split())


def address_of(place: Place) -> Address | None:
    """None if `place` is a path."""
    given = os.fspath(place)
    if not _LIKE_A_URL.match(given):
        return None
    malformed = WireworkError(
        "That database URL cannot be read. Write it as postgresql://user:password@host:port/database, "
        "or likewise with mysql://."
    )
    start, *options = _OPTIONS.split(given, maxsplit=1)
    if not (parts := _PARTS.fullmatch(start)):
        raise malformed
    try:
        url = make_url(f"{parts['scheme']}://{parts['rest']}")
    except (ArgumentError, ValueError):
        raise malformed from None
    url = url.set(username=unquote(parts["user"] or "") or None)
    shown = url.render_as_string()
    url = url.update_query_string("".join(options))
    system = url.get_backend_name().lower()
    system = {"postgres": "postgresql", "mariadb": "mysql"}.get(system, system)
    return Address(system, shown, url.set(password=unquote(parts["password"] or "") or None))


def shown(place: Place) -> str:
    address = address_of(place)
    return address.shown if address else os.fspath(place)


def driver(module: str, extra: str, system: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise missing_extra(extra, system) from None
