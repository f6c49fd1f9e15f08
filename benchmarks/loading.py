"""Time and memory to load a simulated FlyWire-sized edge list, beside `pandas.read_csv`.

Each load runs in a process of its own, so that its peak memory is its own. Imports are not timed.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from wirework.formats import read_connectome, write_table

READERS = {"pandas.read_csv": pd.read_csv, "read_connectome": read_connectome}


def simulate_table(path: Path, cells: int, rows: int) -> int:
    """Write a table in the layout of Codex's bulk file, in random order. Return its synapses."""
    random = np.random.default_rng(0)
    ids = 720575940600000000 + random.choice(60_000_000, cells, replace=False)
    pairs = random.integers(cells, size=(rows * 9 // 10, 2), dtype=np.int32)
    pairs = random.permutation(np.resize(pairs, (rows, 2)))  # some pairs meet in two neuropils

    def one_of(names: list[str]) -> pd.Categorical:
        return pd.Categorical.from_codes(random.integers(len(names), size=rows, dtype=np.int8), names)

    table = {
        "pre_root_id": ids[pairs[:, 0]],
        "post_root_id": ids[pairs[:, 1]],
        "neuropil": one_of([f"NP{number}_{side}" for number in range(39) for side in "LR"]),
        "syn_count": random.geometric(0.3, rows),
        "nt_type": one_of(["ACH", "GABA", "GLUT", "DA", "SER", "OCT"]),
    }
    write_table(pd.DataFrame(table), path)
    return int(table["syn_count"].sum())


def load(reader: str, path: str) -> dict[str, float]:
    start = time.perf_counter()
    loaded = READERS[reader](path)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    weights = loaded["syn_count"] if isinstance(loaded, pd.DataFrame) else loaded.chemical
    return {"seconds": seconds, "peak_gb": peak / 1e9, "synapses": int(weights.sum())}


def in_own_process(*arguments: object) -> dict[str, float]:
    command = [sys.executable, __file__, "--step", *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def compare(path: Path, cells: int, rows: int, repeats: int) -> bool:
    synapses = in_own_process("simulate", path, cells, rows)["synapses"]
    print(f"{path.name}: simulated, {cells:,} cells, {rows:,} rows, {path.stat().st_size / 1e6:,.0f} MB")
    runs = {reader: [] for reader in READERS}
    for _ in range(repeats):
        for reader in READERS:
            runs[reader].append(in_own_process(reader, path))
    seconds, peaks = {}, {}
    for reader, results in runs.items():
        if any(result["synapses"] != synapses for result in results):
            sys.exit(f"{reader} did not find the {synapses:,} synapses that were written.")
        seconds[reader] = statistics.median(result["seconds"] for result in results)
        peaks[reader] = max(result["peak_gb"] for result in results)
        print(f"  {reader:<16} {seconds[reader]:6.1f} s  {peaks[reader]:5.2f} GB")
    ratio = seconds["read_connectome"] / seconds["pandas.read_csv"]
    print(f"  time ratio {ratio:.2f} (target: at most 2, in under 3 GB)")
    return ratio <= 2 and peaks["read_connectome"] < 3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=140_000)
    parser.add_argument("--rows", type=int, default=15_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--formats", nargs="+", choices=["csv", "csv.gz"], default=["csv", "csv.gz"])
    parser.add_argument("--step", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    match options.step:
        case ["simulate", path, cells, rows]:
            print(json.dumps({"synapses": simulate_table(Path(path), int(cells), int(rows))}))
        case [reader, path]:
            print(json.dumps(load(reader, path)))
        case _:
            with tempfile.TemporaryDirectory() as folder:
                paths = [Path(folder, f"connections.{suffix}") for suffix in options.formats]
                met = [compare(path, options.cells, options.rows, options.repeats) for path in paths]
            sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
