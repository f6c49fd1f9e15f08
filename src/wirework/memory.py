"""Refuse work that cannot fit in memory, before it starts."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

from wirework.errors import WireworkError

_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


class NotEnoughMemory(WireworkError):
    """The input is sound, and a larger machine would take it."""


def require_memory(needed_bytes: float, work: str, remedy: str) -> None:
    available = available_bytes()
    if needed_bytes > available:
        raise NotEnoughMemory(
            f"{work} would need about {needed_bytes / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is available. {remedy}"
        )


def available_bytes() -> int:
    """The least of what is free, what a container allows and what `ulimit -v` does."""
    process = psutil.Process()
    used, limits = process.memory_info(), [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()) - used.rss)
    if sys.platform == "linux" and (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(address_space - used.vms)
    return max(min(limits), 0)
