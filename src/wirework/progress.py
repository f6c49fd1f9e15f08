"""How long work reports on itself without printing."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with what is being done, the steps finished, and their total if that is known."""


def silent(task: str, done: int, total: int | None) -> None:
    """Report nothing."""
