"""Run `python -m MODULE` in a fork of a process that has the slow imports behind it.

A command spends up to three seconds on importing libraries and loading compiled loops, and the tests run
hundreds. A fork is still a process of its own, with its own streams, folder, signals and exit status.
relay.py stands for it in the caller's eyes. Wirework's modules are imported afresh, but for the loops.
"""

import atexit
import gc
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

_LIBRARIES = """
    alembic.command distributed fastapi imagecodecs jinja2 loky matplotlib.backends.backend_agg
    matplotlib.backends.backend_svg matplotlib.figure networkx openpyxl pandas PIL.Image pyarrow.compute
    pyarrow.csv rich.console scipy.interpolate scipy.ndimage scipy.optimize scipy.sparse.csgraph
    scipy.sparse.linalg scipy.spatial scipy.stats sqlalchemy.dialects.sqlite tifffile typer uvicorn
"""


@contextmanager
def forking_python():
    """Yield what to put in place of `python -m` at the start of a command."""
    if sys.platform != "linux":  # elsewhere, the system's own libraries do not survive a fork
        yield [sys.executable, "-m"]
        return
    with tempfile.TemporaryDirectory(prefix="wirework-forks-") as folder:
        address = f"{folder}/socket"
        with subprocess.Popen(
            [sys.executable, "-m", __name__, address],
            cwd=Path(__file__).parents[1],
            env={**os.environ, "DASK_TEMPORARY_DIRECTORY": folder},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        ) as server:
            assert server.stdout.readline() == b"ready\n"
            yield [sys.executable, "-I", "-S", str(Path(__file__).with_name("relay.py")), address]


def _serve(address):
    """Return, in each fork, the connection that asked for it. The server ends with its standard input."""
    listener, callers = socket.create_server(address, family=socket.AF_UNIX), {}
    os.write(1, b"ready\n")
    while True:
        ready, _, _ = select.select(
            [sys.stdin, listener, *callers.values()], [], [], 0.01 if callers else None
        )
        for fork, caller in list(callers.items()):
            if caller in ready or sys.stdin in ready:  # its relay was killed, or the tests are over
                os.kill(fork, signal.SIGKILL)
            if (ended := os.waitpid(fork, os.WNOHANG))[0]:
                with callers.pop(fork), suppress(OSError):
                    caller.sendall(b"%d\n" % os.waitstatus_to_exitcode(ended[1]))
        if sys.stdin in ready:
            os._exit(0)
        if listener in ready:
            caller, _ = listener.accept()
            _, streams, _, _ = socket.recv_fds(caller, 1, 3)
            with caller.makefile("rb") as lines:
                request = json.loads(lines.readline() or "null")
            if request and not (fork := os.fork()):
                for other in listener, *callers.values():
                    other.close()
                return caller, streams, request
            for stream in streams:
                os.close(stream)
            if request:
                callers[fork] = caller


def _become(caller, streams, request):
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    text = {"encoding": "utf-8", "closefd": False}
    sys.stdin, sys.stdout = os.fdopen(0, **text), os.fdopen(1, "w", **text)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    sys.path[0], sys.argv = request["folder"], request["arguments"]
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with caller:
        caller.sendall(b"%d\n" % os.getpid())


def _run():
    """End as Python does, short of taking every module apart, which lasts longer than most commands."""
    status = 0
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    except SystemExit as end:
        if not isinstance(status := end.code or 0, int):
            raise
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    from support.loops import modules_with_loops

    for module in (*_LIBRARIES.split(), *modules_with_loops()):
        import_module(module)
    gc.freeze()  # or each fork would walk, and so copy, all that was imported
    _become(*_serve(sys.argv[1]))
    _run()
