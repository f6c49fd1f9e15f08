"""For each line of input, fork a process that edits the project without end and says what was saved.

Forking saves test_safety.py fifty start-ups of Python.
"""

import os
import sys

from wirework.tracing import Project

Project(sys.argv[1]).close()  # loads the driver
for line in sys.stdin:
    if child := os.fork():
        os.waitpid(child, 0)
        os.write(1, b"dead\n")
        continue
    with Project(sys.argv[1]) as project:
        for number in range(10_000):
            key = f"{line.strip()}-{number}"
            with project.edit("writer", key=key) as edit:
                first = edit.add_point(1, number, 0, remark=key)
                edit.link(first, edit.add_point(3, number, 0, after=edit.add_point(2, number, 0)))
            os.write(1, f"{os.getpid()} {key}\n".encode())
    os._exit(0)
