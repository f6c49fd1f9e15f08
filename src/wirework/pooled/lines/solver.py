"""Solve noiseless trials exactly, and leave the rest to the chosen method."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wirework.memory import available_bytes
from wirework.pooled.arrays import Floats
from wirework.pooled.designs import Design
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.identifiability import Identifiable
from wirework.pooled.lines.solutions import Solutions
from wirework.pooled.methods import Solver
from wirework.progress import Progress

EXACT, SAMPLED = "exact equations", "sampled solutions"

_MOST_EQUATIONS = 4_000, 10_000  # the second takes minutes, so the first is tried before it
_LEAST_SAMPLES, _MOST_SAMPLES = 3, 24
_ENOUGH_STEPS = 1500  # after so many, the least samples will do
_BYTES_PER_SQUARE = 30.0
_ZERO = 1e-6  # of the largest weight
_SAME = 1e-4  # of the largest weight
_UNCHECKED = (
    "No trial repeats or follows from the others, so noise would not show. The signals are taken as exact. "
    "Repeat some combinations of lines to check that."
)


@dataclass(frozen=True, kw_only=True)
class LineSolver(Solver):
    sizes: Mapping[str, int]
    """Cells in each group."""

    def fit(
        self, labels: Identifiable, signal: Floats, progress: Progress, covariates: tuple[Floats, ...] = ()
    ) -> Fit:
        direct = self.method == "bayes" and not labels.folded and labels.times_labelled.any() and signal.any()
        fit = self._without_noise(labels, signal, progress) if direct else None
        return fit or super().fit(labels, signal, progress, covariates)

    def _without_noise(self, labels: Identifiable, signal: Floats, progress: Progress) -> Fit | None:
        # In these units, what the trials leave open is spread evenly over cells and not over groups.
        pre, post = (np.sqrt([self.sizes[name] for name in side.names]) for side in (labels.pre, labels.post))
        design = Design(labels.design.pre * pre, labels.design.post * post, np.float64)
        counted = bool((signal == np.rint(signal)).all())
        for most in _MOST_EQUATIONS:
            if _BYTES_PER_SQUARE * min(most, design.n_trials, design.n_pairs) ** 2 > available_bytes():
                break
            progress("Finding the independent trials", 0, None)
            solutions = Solutions(design, signal, labels.times_labelled > 0, most)
            if solutions.contradictory:
                return None
            noiseless = counted or solutions.cross_checked
            found = self._sample(solutions, progress, beyond_one=noiseless)
            if len(found) == 1 or (found and solutions.equations.implied.all()):
                return _fit(solutions, found, np.outer(pre, post), labels.design)
            if solutions.equations.implied.all() or not noiseless:
                break
        return None

    def _sample(self, solutions: Solutions, progress: Progress, *, beyond_one: bool) -> list[Floats]:
        """The only solution, or several if there are several and they are wanted, or none."""
        if solutions.full_rank:
            only = solutions.least_norm if self.signed else np.maximum(solutions.least_norm, 0)
            return [only] if solutions.reproduces(only) else []
        if self.signed:
            return []
        found: list[Floats] = []
        for weights in solutions.non_negative(self.seed, self.max_iterations, progress):
            found.append(weights)
            alike = np.ptp(found, axis=0).max() <= _SAME * weights.max() and solutions.reproduces(weights)
            if not (alike or (beyond_one and solutions.equations.implied.all())):
                break
            costly = solutions.cramped or solutions.steps > _ENOUGH_STEPS
            if len(found) >= (_LEAST_SAMPLES if costly else _MOST_SAMPLES):
                return [weights] if alike else found
        return []


def _fit(solutions: Solutions, found: list[Floats], units: Floats, design: Design) -> Fit:
    samples = np.array(found) * units
    samples[np.abs(samples) < _ZERO * np.abs(samples).max()] = 0
    weights, exact = samples.mean(axis=0), len(samples) == 1
    whole = exact and np.abs(weights - np.rint(weights)).max() < _SAME * np.abs(weights).max()
    if whole := whole and solutions.reproduces(np.rint(weights) / units):
        weights = np.rint(weights) + 0.0
    notes = [] if solutions.cross_checked or (exact and not solutions.full_rank) else [_UNCHECKED]
    sd = samples.std(axis=0)
    if not exact:
        still_open = np.ptp(samples, axis=0) > _SAME * samples.max()
        spread = "and sd is their spread, which can understate the error"
        if solutions.cramped:
            sd[weights != 0], spread = np.nan, "which are too alike to give an sd"
        notes.append(
            f"The trials do not decide the weights of about {int(still_open.sum()):,} of the "
            f"{weights.size:,} pairs of groups: they hold only {solutions.equations.rank:,} independent "
            f"measurements, and many matrices reproduce them all. Each weight is the mean of {len(samples)} "
            f"such matrices, {spread}. Add animals with new combinations of lines."
        )
    return Fit(
        weights=weights,
        converged=True,
        iterations=solutions.steps,
        sd=sd,
        probability=(samples != 0).mean(axis=0),
        noise_variance=np.zeros(design.n_trials),
        predicted=Design(design.pre, design.post, np.float64).forward(weights),
        exact=exact,
        whole_numbers=bool(whole),
        settings={"solver": EXACT if exact else SAMPLED},
        warnings=tuple(notes),
    )
