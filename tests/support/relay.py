"""Have forks.py run a module with this process's streams, pass signals on to it, and end as it does."""

import json
import os
import signal
import socket
import sys

address, *arguments = sys.argv[1:]
request = {"arguments": arguments, "folder": os.getcwd(), "environment": dict(os.environ)}  # noqa: PTH109
with socket.socket(socket.AF_UNIX) as server, server.makefile("rb") as replies:
    server.connect(address)
    socket.send_fds(server, [b"\n"], [0, 1, 2])
    server.sendall(json.dumps(request).encode() + b"\n")
    for passed_on in signal.SIGINT, signal.SIGTERM:
        signal.signal(passed_on, lambda number, _: os.kill(fork, number))
    fork = int(replies.readline())
    status = int(replies.readline())
if status < 0:
    if -status != signal.SIGKILL:
        signal.signal(-status, signal.SIG_DFL)
    signal.raise_signal(-status)
sys.exit(status)
