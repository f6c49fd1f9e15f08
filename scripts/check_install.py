"""Install Wirework outside the checkout, with no extras, and run every route.

First from a wheel, in a read-only folder; then from the git URL of the last commit. Last, each missing
extra is installed with the command that its error gives. Run it with a Python that has `build`.
"""

import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "src" / "wirework"

TOUR = """
wirework demo
test -s wirework-demo/result/report.html
printf 'pre,post,weight\\nA,B,3\\nB,C,1\\nC,D,2\\nD,E,5\\nE,A,1\\nA,D,2\\n' > circuit.csv
wirework simulate circuit.csv -o trials.xlsx --animals 100
wirework reconstruct trials.xlsx -o result --method lasso --truth circuit.csv
wirework convert result circuit.graphml
wirework compare trials.xlsx trials.xlsx -o changes
wirework sweep circuit.csv -o sweep.csv --animals 40
wirework optics resolve
wirework optics simulate -o tissue --instrument confocal --rate 0.9 --synapses 100 --depth-um 1
wirework optics detect tissue/stack.ome.tif --pre pre --post post -o found
wirework optics decode tissue/stack.ome.tif -o decoded
test -s found/report.html -a -s decoded/report.html
wirework optics simulate -o heads --connectome circuit.csv --heads --animals 3
wirework optics atlas heads/named -o atlas.json
wirework optics identify heads/named/head1.csv --atlas atlas.json -o named
wirework optics measure heads --atlas atlas.json --cells circuit.csv -o measured
test -s named/report.html -a -s measured/report.html
wirework trace new example --example
wirework trace align example --last 2
wirework trace export example -o traced
wirework trace import traced/skeletons.nml again
wirework trace backup again -o copy
wirework score traced traced
echo 'several plain words' | wirework trace account add lab.accounts Ann
"""
EXTRAS = {
    "dask": ("sweep circuit.csv -o none.csv --animals 40 --scheduler tcp://{}", "No Dask scheduler answers"),
    "mysql": ("trace import mysql://{}/lab none", "Check the URL"),
    "postgres": ("trace info postgresql://{}/lab", "Check the URL"),
}


def check(condition: object, complaint: object) -> None:
    if not condition:
        sys.exit(f"The install check failed: {complaint}")


def run(*command: object, status: int = 0, **options: object) -> str:
    words = list(map(str, command))
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    check(done.returncode == status and "Traceback" not in done.stdout, f"{shlex.join(words)}\n{done.stdout}")
    return done.stdout


class User:
    """Has an empty home and folder, and the environment on their PATH."""

    def __init__(self, folder: Path, venv: Path) -> None:
        (home := folder / "home").mkdir(parents=True)
        self.options = {"cwd": folder, "env": {"HOME": str(home), "PATH": f"{venv / 'bin'}:{os.defpath}"}}
        self.options["env"] |= {name: value for name, value in os.environ.items() if "OPENBLAS" in name}
        # Root would write in a read-only folder.
        self.start = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []

    def type(self, line: str, status: int = 0) -> str:
        return run(*self.start, "sh", "-c", line, status=status, **self.options)

    def tour(self) -> None:
        for line in TOUR.strip().splitlines():
            self.type(line)
        command = [*self.start, "wirework", "trace", "serve", "example", "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **self.options) as server:
            try:
                browse(int(server.stdout.readline().split()[1].rstrip("/").rpartition(":")[2]))
            finally:
                server.send_signal(signal.SIGINT)
        check(server.returncode == 0, f"the server ended with status {server.returncode}")


def browse(port: int) -> None:
    def get(path: str) -> bytes:
        with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
            connection.request("GET", path, headers={"Cookie": "wirework-name=ann"})
            answer = connection.getresponse()
            check(answer.status == 200, f"{path} gave status {answer.status}")
            return answer.read()

    for file in tracked("tracing/web"):
        get(f"/{file.removeprefix('tracing/')}")
    project = "/api/projects/example"
    version = json.loads(get(f"{project}/sections/1/image"))["version"]
    check(get(f"{project}/sections/1/tiles/{version}/0/0/0").startswith(b"\xff\xd8"), "a tile is no JPEG")
    for path in "/", "/plotly.js", f"{project}/map?cell=N1", f"{project}/3d?cell=N1":
        get(path)


def tracked(folder: str = ".") -> list[str]:
    return run("git", "ls-files", folder, cwd=PACKAGE).splitlines()


@contextmanager
def read_only(venv: Path) -> Iterator[None]:
    run("chmod", "-R", "a-w", venv)
    try:
        yield
    finally:
        run("chmod", "-R", "u+w", venv)


def follow_the_advice_on_extras(user: User) -> None:
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for extra, (arguments, further) in EXTRAS.items():
            line = f"wirework {arguments.format(f'127.0.0.1:{unused.getsockname()[1]}')}"
            said, _, advice = user.type(line, status=1).partition("Install it with: ")
            check(f"needs the extra {extra}" in said, said)
            run("sh", "-c", advice)
            check(further in (said := user.type(line, status=1)), said)


def main() -> None:
    started = time.monotonic()

    def passed(what: str) -> None:
        print(f"{what} ({time.monotonic() - started:.0f} s)", flush=True)

    with tempfile.TemporaryDirectory(prefix="wirework-install-") as name:
        elsewhere = Path(name)
        run(sys.executable, "-m", "build", "--outdir", elsewhere, ROOT)
        (wheel,) = elsewhere.glob("*.whl")
        with zipfile.ZipFile(wheel) as packed:
            left_out = {f"wirework/{file}" for file in tracked()}.difference(packed.namelist())
        check(not left_out, f"the wheel lacks {sorted(left_out)}")
        run(sys.executable, "-m", "venv", venv := elsewhere / "venv")
        install = venv / "bin" / "pip", "install", "--quiet", "--disable-pip-version-check"

        run(*install, wheel)
        with read_only(venv):
            user = User(elsewhere / "from the wheel", venv)
            user.type(f"! touch {shlex.quote(str(venv))}/written")
            user.tour()
        passed("Every route runs from a wheel, installed read-only")

        run(*install, "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
        user = User(elsewhere / "from git", venv)
        user.tour()
        passed("Every route runs from a git URL")

        follow_the_advice_on_extras(user)
        passed("Each missing extra gives a command that installs it")


if __name__ == "__main__":
    main()
