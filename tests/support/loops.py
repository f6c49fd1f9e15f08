"""Compile the Numba loops, each once and on all cores. Left to the tests, every worker compiles them all."""

import re
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

import wirework

_PACKAGE = Path(wirework.__file__).parent


def modules_with_loops():
    """Those with most loops first."""
    counts = {
        ".".join(file.relative_to(_PACKAGE.parent).with_suffix("").parts): count
        for file in sorted(_PACKAGE.rglob("*.py"))
        if (count := len(re.findall(rb"^@compiled", file.read_bytes(), re.M)))
    }
    return sorted(counts, key=counts.get, reverse=True)


def _load(module):
    import_module(module)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(_load, modules_with_loops()))
