"""Carry out the runs that are not yet in the journal."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass

import numpy as np

from wirework._version import __version__
from wirework.connectome import Connectome
from wirework.errors import WireworkWarning
from wirework.formats.journal import Journal, Outcome
from wirework.parallel import Workers
from wirework.pooled.planning.sweeps.runs import Run, measure
from wirework.progress import Progress, silent


@dataclass(frozen=True)
class Job:
    wiring: Connectome
    run: Run
    measure: Callable[[Connectome, Run], Outcome] = measure

    def do(self) -> Outcome:
        return self.measure(self.wiring, self.run)

    def key(self) -> str:
        """Differs if anything does that the outcome depends on, down to the cells' names and order."""
        weights = self.wiring.chemical
        described = __version__, self.measure.__qualname__, asdict(self.run), self.wiring.cells
        digest = hashlib.sha256(json.dumps(described, default=float).encode())
        for part in weights.indptr, weights.indices, weights.data:
            digest.update(np.ascontiguousarray(part, np.float64).tobytes())
        return digest.hexdigest()


def outcomes(
    jobs: Sequence[Job], workers: Workers, journal: Journal, progress: Progress = silent, label: str = "Run"
) -> list[Outcome]:
    """In the order of `jobs`, which is also the order in which they start."""
    keys = [job.key() for job in jobs]
    distinct = dict(zip(keys, jobs, strict=True))
    wanted = [key for key in distinct if key not in journal.outcomes]
    done = len(distinct) - len(wanted)
    progress(label, done, len(distinct))
    finished = workers.as_done(Job.do, [distinct[key] for key in wanted])
    for _ in wanted:
        with _without_doubts():
            number, outcome = next(finished)
        journal.add(wanted[number], outcome)
        progress(label, done := done + 1, len(distinct))
    return [journal.outcomes[key] for key in keys]


@contextmanager
def _without_doubts() -> Iterator[None]:
    """A run with too few animals warns of just that. Its score says it better."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?!A worker process)", WireworkWarning)
        yield
