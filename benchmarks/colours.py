"""Colour codes on the larval fly and on a large random graph. Name cases to run only those.

Each case runs the whole command, from reading the tables to writing the report.
"""

import json
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import Targets, connectome, run_command
from scipy import sparse

import wirework


def larva() -> wirework.Connectome:
    return connectome("winding2023_larva.csv.gz")


def large_graph(cells: int = 30_000, edges: int = 1_000_000) -> wirework.Connectome:
    """Edges anywhere, with geometric weights of mean 3."""
    rng = np.random.default_rng(0)
    pairs = np.divmod(rng.choice(cells**2, edges, replace=False), cells)
    weights = sparse.coo_array((rng.geometric(1 / 3, edges), pairs), shape=(cells, cells))
    return wirework.Connectome.from_matrix(weights, [f"cell{number}" for number in range(cells)])


# The connectome, the simulation's settings, and the targets.
CASES = {
    "few": (larva, {"colours": 20, "animals": 6}, {"wrong pairs": 10, "CPU seconds": 60}),
    "misread": (larva, {"colours": 20, "animals": 20, "misread": 0.05}, {"r²": 0.95}),
    "missed": (larva, {"colours": 20, "animals": 20, "misread": 0.05, "missed": 0.2}, {}),
    "crowded": (larva, {"colours": 10, "animals": 500}, {"r²": 0.95, "CPU seconds": 600}),
    "large": (large_graph, {"colours": 20, "animals": 20}, {"r²": 0.99, "GB": 8}),
}


def cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(truth: wirework.Connectome, settings: dict[str, float]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        experiment, result = Path(scratch, "experiment"), Path(scratch, "result")
        wirework.write_experiment(wirework.simulate_colours(truth, **settings), experiment)
        before = cpu_seconds()
        _, peak = run_command("reconstruct", experiment, "-o", result)
        seconds = cpu_seconds() - before
        score = wirework.score(wirework.read_connectome(result / "edges.csv"), truth)
        learned = json.loads((result / "summary.json").read_text(encoding="utf-8"))["settings"]
    rates = {f"learned {name}": learned[name] for name in ("missed", "misread") if name in settings}
    return {"r²": score.r2, "wrong pairs": score.wrong_pairs, "CPU seconds": seconds, "GB": peak, **rates}


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"There is no case {unknown.pop()}. Choose from {', '.join(CASES)}.")
    targets = Targets()
    for case in sys.argv[1:] or CASES:
        source, settings, limits = CASES[case]
        title = f"{source.__name__}, " + ", ".join(f"{name} {value}" for name, value in settings.items())
        for figure, value in measure(source(), settings).items():
            if figure in limits:
                limit = {"least" if figure == "r²" else "most": limits[figure]}
                targets.check(f"{title}: {figure}", value, **limit, form=".4g")
            else:
                targets.note(f"{title}: {figure}", f"{value:.4g}")
    targets.finish()
