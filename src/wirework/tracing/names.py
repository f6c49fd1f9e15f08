"""When two pieces are one cell."""

import re
from collections.abc import Iterable

from wirework.connectome.names import match_key

PLACEHOLDER = re.compile(r"contin(\d{1,15})", re.IGNORECASE | re.ASCII)


def plain(name: str) -> str:
    """Without the brackets in which Elegance's users put a name that they doubt."""
    inside = name[1:-1].strip()
    return inside if name.startswith("[") and name.endswith("]") and inside else name


def cell_key(name: str) -> str:
    return match_key(plain(name.strip()))


def is_named(name: str | None) -> bool:
    return name is not None and not PLACEHOLDER.fullmatch(name)


def in_natural_order(name: str) -> list[tuple[int, str]]:
    """A key that sorts N2 before N10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part.lstrip("0")), part.lstrip("0")) if n % 2 else (0, part) for n, part in enumerate(parts)]


def one_spelling(names: Iterable[str]) -> dict[str, str]:
    """For each name, the spelling that stands for its cell in edges and matrices."""
    keys = {name: cell_key(name) for name in set(names)}
    chosen: dict[str, str] = {}
    for name in sorted(keys, key=plain):
        chosen.setdefault(keys[name], plain(name))
    return {name: chosen[key] for name, key in keys.items()}
