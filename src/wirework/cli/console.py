"""Progress, warnings and errors on standard error, and the line with which a command ends."""

import signal
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NoReturn

import typer

from wirework.errors import WireworkError, WireworkWarning
from wirework.progress import Progress

_SECONDS_BETWEEN_LOG_LINES = 5.0


@contextmanager
def plain_failures() -> Iterator[None]:
    """Turn refusals into one line and exit status 1, and show warnings without their source."""
    # Unwinding lets a half-written output remove itself, as it does on Ctrl-C.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", WireworkWarning)
            warn_once = cache(lambda text: typer.echo(f"Warning: {text}", err=True))
            warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
            yield
    except WireworkError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except MemoryError:
        _fail("This machine ran out of memory. Close other programs, or use fewer cells or trials.")
    finally:
        signal.signal(signal.SIGTERM, previous)


def say_written(folder: Path, main: str, *, report: bool) -> None:
    typer.echo(f"Wrote {folder / main}" + (f" and {folder / 'report.html'}" if report else ""))


def _fail(message: str) -> NoReturn:
    typer.echo(f"Error: {message}", err=True)
    sys.exit(1)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """A live bar on a terminal; elsewhere, a line every few seconds."""
    if not sys.stderr.isatty():
        yield _logged_progress()
        return
    from rich import progress as bars
    from rich.console import Console

    label = bars.TextColumn("{task.description}", markup=False)
    columns = bars.SpinnerColumn(), label, bars.BarColumn(), bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        line = bar.add_task("Working", total=None)

        def show(task: str, done: int, total: int | None) -> None:
            bar.tasks[0].total = total  # `update` cannot go back to an unknown total
            bar.update(line, description=_describe(task, done, total), completed=done)

        yield show


def _logged_progress() -> Progress:
    last = time.monotonic()

    def log(task: str, done: int, total: int | None) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            typer.echo(_describe(task, done, total), err=True)

    return log


def _describe(task: str, done: int, total: int | None) -> str:
    if total:
        return f"{task} {done:,} of {total:,}"
    return f"{task} {done:,}" if done else task
