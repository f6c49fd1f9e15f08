"""Accuracy over every combination of some settings."""

import math
from collections.abc import Iterable
from itertools import product
from typing import Any

import pandas as pd

from wirework.checks import check_count
from wirework.connectome import Connectome
from wirework.connectome.wiring import Kind, shown_edges
from wirework.errors import WireworkError
from wirework.formats.journal import Journal
from wirework.formats.output import StrPath
from wirework.parallel import Workers
from wirework.pooled.designs.plain import Construct
from wirework.pooled.inference.methods import Method
from wirework.pooled.planning.sweeps.runner import Job, outcomes
from wirework.pooled.planning.sweeps.runs import Noise, Run
from wirework.progress import Progress, silent

_MOST_RUNS = 100_000


def sweep(
    connectome: Connectome,
    *,
    animals: int | Iterable[int],
    method: Method | Iterable[Method] = "bayes",
    rate: float | Iterable[float] = 0.5,
    construct: Construct | Iterable[Construct] = "independent",
    variability: float | Iterable[float] = 0.0,
    relative_noise: float | Iterable[float] = 0.0,
    additive_noise: float | Iterable[float] = 0.0,
    misidentified: float | Iterable[float] = 0.0,
    repeats: int = 1,
    seed: int = 0,
    kind: Kind = "chemical",
    scheduler: str | None = None,
    resume: StrPath | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Simulate, reconstruct and score every combination of the settings: a row for each run.

    Each combination is run `repeats` times, with seeds from `seed` on. `scheduler` is the address of
    a Dask cluster. Finished runs are kept in the file `resume`, and those found there are not run again.
    """
    check_count("repeats", repeats, least=1)
    check_count("seed", seed, least=0)
    given = {
        "method": method,
        "construct": construct,
        "rate": rate,
        "variability": variability,
        "relative_noise": relative_noise,
        "additive_noise": additive_noise,
        "misidentified": misidentified,
        "animals": animals,
    }
    grid = {name: _values(name, values) for name, values in given.items()}
    if (total := repeats * math.prod(map(len, grid.values()))) > _MOST_RUNS:
        raise WireworkError(f"These settings make {total:,} runs. Give at most {_MOST_RUNS:,} at a time.")
    rows = [
        dict(zip([*grid, "seed"], values, strict=True))
        for values in product(*grid.values(), range(seed, seed + repeats))
    ]
    wiring = shown_edges(connectome, kind)
    jobs, journal = [Job(wiring, _run_of(row)) for row in rows], Journal(resume)
    with Workers(scheduler) as workers:
        measured = outcomes(jobs, workers, journal, progress)
    return pd.DataFrame([row | outcome for row, outcome in zip(rows, measured, strict=True)])


def _values(name: str, given: Any) -> list[Any]:
    values = (
        list(dict.fromkeys(given)) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if not values:
        raise WireworkError(f"No value was given for {name.replace('_', ' ')}. Give one or more.")
    return values


def _run_of(row: dict[str, Any]) -> Run:
    noise = {name: float(row[name]) for name in vars(Noise())}
    return Run(noise=Noise(**noise), **{name: value for name, value in row.items() if name not in noise})
