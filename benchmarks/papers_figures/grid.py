"""The runs behind the figures: one seed each, and few enough for about 20 minutes of one core."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import wirework
from papers_figures.measuring import by_region, in_total
from wirework.formats.journal import Outcome
from wirework.pooled.planning.sweeps.runner import Job
from wirework.pooled.planning.sweeps.runs import Noise, Run

FULL = 10_000  # the papers' "minimal K"
MAIN = "bayes", "lasso", "projections"
LEVELS = 0.01, 0.03, 0.06, 0.09
ITERATIONS = 300  # of the papers' methods; r² has settled long before they converge


def jobs(worm: wirework.Connectome) -> list[Job]:
    found = [Job(worm, run, in_total) for run in _on_the_worm()]
    regions = [_run("bayes", animals) for animals in (100, 200, 600)]
    regions += [_run("lasso", 200), _run("lasso", 600).but(max_iterations=ITERATIONS // 3)]
    found += [Job(worm, run, by_region) for run in regions]
    for cells in 70, 100, 140, 200:
        kept = np.sort(np.random.default_rng(0).permutation(len(worm.cells))[:cells])
        part = wirework.Connectome([worm.cells[cell] for cell in kept], worm.chemical[kept][:, kept])
        animals = round(FULL * (cells / len(worm.cells)) ** 2)
        found += [Job(part, _run(method, animals), in_total) for method in (*MAIN, "least-norm")]
    return found


def _on_the_worm() -> Iterator[Run]:
    for method, counts in {
        "bayes": (500, 1000, 2000, 3000, 4000, 5000, 8000, FULL),
        "lasso": (1000, 2000, 3000, 5000, 8000, FULL),
        "projections": (1000, 2000, 3000, 4000, 5000, 6000, 8000, FULL),
        "least-norm": (3000, FULL, 30_000, 60_000),
        "triggered": (FULL, 30_000, 100_000, 300_000),
    }.items():
        yield from (_run(method, animals) for animals in counts)
    for method in MAIN:
        yield from (_run(method, relative_noise=level) for level in LEVELS)
        yield from (_run(method, misidentified=level) for level in LEVELS)
        yield from (_run(method, variability=level) for level in (0.3, 1.0))
        yield from (_run(method, animals, relative_noise=0.03) for animals in (5000, 20_000))
    for method in "bayes", "projections":
        yield from (_run(method, animals).but(construct="exclusive") for animals in (2000, 5000, FULL))
        for rate in 0.1, 0.2:
            yield from (_run(method, relative_noise=level).but(rate=rate) for level in (0.03, 0.09, 0.2))


def _run(method: str, animals: int = FULL, **noise: float) -> Run:
    limit = None if method == "bayes" else ITERATIONS
    return Run(animals=animals, method=method, noise=Noise(**noise), max_iterations=limit)


class Results:
    def __init__(self, worm: wirework.Connectome, done: list[Job], outcomes: list[Outcome]) -> None:
        self._plain = {"animals": FULL, "rate": 0.5, "construct": "independent", "regions": False}
        self._plain |= {"cells": len(worm.cells), **vars(Noise())}
        self._table = pd.DataFrame(
            vars(job.run)
            | vars(job.run.noise)
            | {"cells": len(job.wiring.cells), "regions": job.measure is by_region}
            | outcome
            for job, outcome in zip(done, outcomes, strict=True)
        )

    def along(self, *free: str, **settings: object) -> pd.DataFrame:
        """The runs in which `free` may be anything, and what is not in `settings` is as in the plain case."""
        wanted = pd.Series(
            {name: value for name, value in (self._plain | settings).items() if name not in free}
        )
        return self._table[(self._table[wanted.index] == wanted).all(axis=1)].sort_values(list(free))

    def one(self, method: str, **settings: object) -> pd.Series:
        ((_, row),) = self.along(method=method, **settings).iterrows()
        return row

    def by_size(self, method: str) -> pd.DataFrame:
        """Parts of the worm, and the whole, each with the same animals per pair of cells."""
        runs = self.along("cells", "animals", method=method)
        return runs[(runs["cells"] < self._plain["cells"]) | (runs["animals"] == FULL)]
