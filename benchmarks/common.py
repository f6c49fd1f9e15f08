"""What the benchmarks share: data, quiet solves, a measured command, and targets."""

import os
import platform
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import psutil

import wirework

warnings.simplefilter("ignore", wirework.WireworkWarning)

DATA = Path(os.environ.get("WIREWORK_DATA", Path(__file__).parents[2] / "shared" / "data"))


def connectome(name: str) -> wirework.Connectome:
    path = DATA / "connectomes" / name
    if not path.exists():
        sys.exit(f"{path} is missing. Set WIREWORK_DATA to the folder that holds connectomes/.")
    return wirework.read_connectome(path)


def random_graph(cells: int, edges: int, seed: int = 0) -> wirework.Connectome:
    """Edges anywhere, with geometric weights of mean 3, and names that say nothing."""
    rng = np.random.default_rng(seed)
    weights = np.zeros(cells**2)
    weights[rng.choice(cells**2, edges, replace=False)] = rng.geometric(1 / 3, edges)
    return wirework.Connectome.from_matrix(weights.reshape(cells, cells), [f"#{n}#" for n in range(cells)])


_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run_command(*arguments: object) -> tuple[float, float]:
    """Seconds and peak GB of a `wirework` command."""
    # A child's peak starts from its parent's size, so a small process stands in between.
    command = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "wirework", *map(str, arguments)]
    started = time.perf_counter()
    peak = int(subprocess.run(command, check=True, capture_output=True).stdout)
    return time.perf_counter() - started, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


class Targets:
    """Prints a Markdown table as figures come in. The script fails if one was missed."""

    def __init__(self, data: str = "all experiments are simulated") -> None:
        self.missed = 0
        memory = psutil.virtual_memory().total / 2**30
        print(f"{platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB; {data}\n")
        print("| Figure | Measured | Target | |\n|---|---|---|---|")

    def note(self, figure: str, measured: str, target: str = "", verdict: str = "") -> None:
        print(f"| {figure} | {measured} | {target} | {verdict} |", flush=True)

    def check(
        self, figure: str, value: float, *, least: float = -np.inf, most: float = np.inf, form: str = ".3g"
    ) -> None:
        met = least <= value <= most
        self.missed += not met
        target = f"≥ {least:{form}}" if np.isfinite(least) else f"≤ {most:{form}}"
        self.note(figure, format(value, form), target, "met" if met else "MISSED")

    def finish(self) -> None:
        sys.exit(1 if self.missed else 0)
