"""Time and memory of the default method against animals and against cells, on simulated experiments."""

import json
import statistics
import tempfile
from pathlib import Path

from common import Targets, random_graph, run_command

import wirework

EDGES_PER_CELL = 8  # as in the worm
ANIMALS_PER_EDGE = 4.5


def measure(truth: wirework.Connectome, animals: int, repeats: int = 1) -> tuple[float, str]:
    with tempfile.TemporaryDirectory() as folder:
        trials, result = Path(folder) / "trials", Path(folder) / "result"
        wirework.write_experiment(wirework.simulate(truth, animals=animals), trials)
        rounds = []
        for _ in range(repeats):
            whole, peak = run_command("reconstruct", trials, "-o", result, "--no-report", "--force")
            rounds.append((json.loads((result / "summary.json").read_text())["seconds"], whole, peak))
        wrong = wirework.score(wirework.read_connectome(result), truth).wrong_pairs
    solve, whole, peak = map(statistics.median, zip(*rounds, strict=True))
    return solve, f"solve {solve:.2f} s, command {whole:.1f} s, {peak:.2f} GB, {wrong} pairs wrong"


def main() -> None:
    targets, worm = Targets(), wirework.read_connectome("varshney2011")
    seconds = {}
    for animals in (10_000, 100_000):
        seconds[animals], shown = measure(worm, animals, repeats=3)
        targets.note(f"Worm, {animals:,} animals", shown)
    targets.check("Time for ten times the animals", seconds[100_000] / seconds[10_000], most=12)
    for cells in (100, 200, 400, 700, 1000):
        animals = round(cells * EDGES_PER_CELL * ANIMALS_PER_EDGE)
        _, shown = measure(random_graph(cells, cells * EDGES_PER_CELL), animals)
        targets.note(f"Random graph, {cells:,} cells, {animals:,} animals", shown)
    targets.finish()


if __name__ == "__main__":
    main()
