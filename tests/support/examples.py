"""Read the examples of a Markdown page, and run them in order as its reader would.

| Block | Holds |
|---|---|
| `sh` | Commands |
| `python` | Code. A page's blocks share their variables |
| `console` | `$ ` commands and `>>> ` code |

A command must print the lines shown below it, but for their numbers and `[...]`.
Servers are moved to loopback and free ports. The only commands that are not run are in `Reader._RULES`.
"""

import os
import re
import shlex
import signal
import subprocess
import tomllib
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

from support import servers

ROOT = Path(__file__).parents[2]

_NOT_CODE = "csv", "json", "nginx", "text"
_SCHEDULER = re.compile(r"tcp://[\w.-]+:\d+")
_NUMBER = re.compile(r"\d(?:[\d,.]*\d)?")
_TYPED_PASSWORD = "several plain words\n"


class Example(NamedTuple):
    language: str
    code: str
    shown: list[str]


def examples_in(text):
    for language, block in re.findall(r"^ *```(\S*)\n(.*?)^ *```", text, re.M | re.S):
        block = re.sub(r"\\\n\s*", "", block) if language != "python" else block
        if language == "console" and re.match(r"\$ |>>> ", block):
            yield from _session(block)
        elif language in ("sh", "console"):
            yield from (Example("sh", code, []) for code in _commands(block))
        elif language == "python":
            yield Example("python", block, [])
        else:
            assert language in _NOT_CODE, f"nothing runs a block marked {language!r}:\n{block}"
            assert not re.search(r"^(\$|>>>|wirework) ", block, re.M), f"mark this as code:\n{block}"


def _commands(block):
    """One line after another, but for those that bash would want more of."""
    command = ""
    for line in block.splitlines(keepends=True):
        command += line
        opens = re.search(r"<<|^\s*(for|while|if) ", command)
        if not opens or not subprocess.run(["bash", "-nc", command], capture_output=True).stderr:
            if command.strip() and not command.startswith("#"):
                yield command.strip()
            command = ""
    assert not command, f"unfinished: {command}"


def _session(block):
    found = []
    for line in block.splitlines():
        if line.startswith("$ "):
            found.append(Example("sh", line[2:], []))
        elif line.startswith(">>> "):
            found.append(Example("python", line[4:], []))
        elif line.startswith("...") and found[-1].language == "python":
            found[-1] = found[-1]._replace(code=f"{found[-1].code}\n{line[4:]}")
        elif line.strip():
            found[-1].shown.append(line)
    return found


def not_printed(shown, output):
    """The lines of `shown` that `output` lacks. Numbers may differ, as they do between processors."""

    def plain(text):
        return " ".join(_NUMBER.sub("0", text).split())

    return [line for line in shown if not all(plain(part) in plain(output) for part in line.split("[...]"))]


class Reader:
    """Follows one page in the current folder. `fixture` gives a test's fixture by name."""

    def __init__(self, python, programs, fixture):
        self._python, self._fixture, self._cluster = python, fixture, None
        self._variables = {"__name__": "__main__"}
        (programs / "wirework").write_text(f'#!/bin/sh\nexec {shlex.join(python)} wirework "$@"\n')
        (programs / "wirework").chmod(0o755)
        folders = programs, Path(python[0]).parent, os.environ["PATH"]
        self._environment = {**os.environ, "PATH": os.pathsep.join(map(str, folders))}

    def follow(self, example):
        code = _SCHEDULER.sub(lambda _: self._scheduler(), example.code)
        if example.language == "python":
            exec(compile(code, "<example>", "exec"), self._variables)
            return
        rule = next((rule for start, rule in self._RULES.items() if re.match(start, code)), None)
        output = rule(self, shlex.split(code, comments=True)) if rule else self._run(code)
        if output is not None:
            assert not_printed(example.shown, output) == [], f"{code}\nprinted:\n{output}"

    def _run(self, code):
        if re.search(r"\bcreatedb\b|postgresql://", code) and "PGPORT" not in self._environment:
            self._use_postgres()
        done = subprocess.run(
            ["bash", "-ec", code],
            env=self._environment,
            input=_TYPED_PASSWORD,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert done.returncode == 0, f"{code}\n{done.stdout}"
        assert "Traceback" not in done.stdout, f"{code}\n{done.stdout}"
        return done.stdout

    def _use_postgres(self):
        """With PGHOSTADDR set, whatever host a URL names is the tests' own server."""
        with servers.connect(self._fixture("new_database")()) as admin:
            port = admin.info.port
            if not admin.execute("SELECT 1 FROM pg_roles WHERE rolname = 'ann'").fetchone():
                admin.execute(f"CREATE ROLE ann LOGIN CREATEDB PASSWORD '{servers.PASSWORD}'")
            admin.execute("DROP DATABASE IF EXISTS worm")
        self._environment |= {"PGHOST": "127.0.0.1", "PGHOSTADDR": "127.0.0.1", "PGPORT": str(port)}
        self._environment |= {"PGUSER": "ann", "PGPASSWORD": servers.PASSWORD}
        self._environment["PATH"] += f"{os.pathsep}{Path(servers.program('initdb')).parent}"

    def _scheduler(self):
        return self._cluster.address if self._cluster else self._fixture("scheduler")

    def _dask_scheduler(self, words):
        assert words == ["dask", "scheduler"]
        self._cluster = self._fixture("own_cluster")

    def _dask_worker(self, words):
        self._cluster.add_as_typed(*words[2:])

    def _serve(self, words):
        """Start it, fetch its page, and press Ctrl-C."""
        port = servers.free_port()
        command = [*self._python, *words, "--host", "127.0.0.1", "--port", str(port)]  # the last ones count
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        with subprocess.Popen(command, env=self._environment, **streams) as server:
            try:
                output = server.stdout.readline()
                assert output.startswith("Open "), output
                with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                    connection.request("GET", "/")
                    assert b"<title>Wirework" in connection.getresponse().read()
                server.send_signal(signal.SIGINT)
                output += server.communicate(timeout=60)[0]
            finally:
                server.kill()
        assert server.returncode == 0, output
        return output

    def _make(self, words):
        """.ci/run makes the targets. Later examples read the demo's files."""
        makefile = (ROOT / "Makefile").read_text()
        targets = [word for word in words[1:] if "=" not in word]
        assert all(re.search(rf"^{target}:", makefile, re.M) for target in targets), words
        return self._run("wirework demo") if targets == ["demo"] else None

    def _install(self, words):
        """scripts/check_install.py installs. The name alone would be fetched from a registry."""
        extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
        for word in words[words.index("install") + 1 :]:
            assert not re.fullmatch(r"wirework(\[.*\])?([<>=~!].*)?", word), words
            if ours := re.match(r"(?:\.|wirework|.*\.whl)\[(.*?)\]", word):
                assert set(ours[1].split(",")) <= set(extras), words

    def _benchmark(self, words):
        """They take minutes each."""
        assert all((ROOT / word).is_file() for word in words if word.startswith("benchmarks/")), words

    _RULES = {  # noqa: RUF012
        r"dask scheduler\b": _dask_scheduler,
        r"dask worker\b": _dask_worker,
        r"wirework trace serve\b": _serve,
        # These three are only checked, not run.
        r"make\b": _make,
        r"(python3? -m )?pip install\b": _install,
        r"(\w+=\S+ )*python benchmarks/": _benchmark,
    }
