"""Solve trials exactly where they allow it, and sample the posterior where they do not."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.memory import available_bytes
from wirework.pooled.designs.lines.solutions import Solutions
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.inference.methods import Solver
from wirework.pooled.model.design import Design
from wirework.pooled.model.hints import Hint
from wirework.pooled.model.identifiability import Identifiable
from wirework.progress import Progress

EXACT, UNDECIDED = "exact equations", "undecided equations"

_MOST_EQUATIONS = 4_000, 10_000  # the second takes minutes, so the first is tried before it
_LEAST_SAMPLES, _MOST_SAMPLES = 3, 24
_ENOUGH_STEPS = 1500  # after so many, the least samples will do
_BYTES_PER_SQUARE = 30.0
_FEW_OPEN = 0.05  # undecided pairs per equation
_ZERO = 1e-6  # of the largest weight
_SAME = 1e-4  # of the largest weight
_UNCHECKED = (
    "No trial repeats or follows from the others, so noise would not show. The signals are taken as exact. "
    "Repeat some combinations of lines to check that."
)
_OPEN = (
    "The trials do not decide {}: they hold only {:,} independent measurements for {:,} pairs of groups, and "
    "many matrices reproduce them all. Go by each sd, or add animals with new combinations of lines."
)


@dataclass(frozen=True, kw_only=True)
class LineSolver(Solver):
    sizes: Mapping[str, int]
    """Cells in each group."""

    def fit(
        self, labels: Identifiable, signal: Floats, progress: Progress, hints: tuple[Hint, ...] = ()
    ) -> Fit:
        design, seen = labels.design, labels.times_labelled > 0
        same_lines = labels.pre.complete and np.array_equal(design.pre, design.post)
        if not (self.method == "bayes" and seen.any() and signal.any() and (same_lines or not labels.folded)):
            return super().fit(labels, signal, progress, hints)
        if labels.folded:  # one triangle holds the sum of both directions
            shared = super().fit(labels, signal, progress, hints)
            return shared if shared.exact else self._posterior(labels, signal, np.triu(seen), progress)
        noiseless = self._without_noise(labels, signal, progress)
        return noiseless or self._posterior(labels, signal, seen, progress)

    def _sizes(self, labels: Identifiable) -> list[Floats]:
        return [np.array([self.sizes[name] for name in x.names], float) for x in (labels.pre, labels.post)]

    def _posterior(
        self, labels: Identifiable, signal: Floats, seen: Mask, progress: Progress, *, noiseless: bool = False
    ) -> Fit:
        from wirework.pooled.designs.lines.posterior import sample

        cell_pairs = np.outer(*self._sizes(labels))
        return sample(labels, signal, seen, cell_pairs, self, progress, noiseless=noiseless)

    def _without_noise(self, labels: Identifiable, signal: Floats, progress: Progress) -> Fit | None:
        # In these units, what the trials leave open is spread evenly over cells and not over groups.
        pre, post = map(np.sqrt, self._sizes(labels))
        design = Design(labels.design.pre * pre, labels.design.post * post, np.float64)
        counted, seen = bool((signal == np.rint(signal)).all()), labels.times_labelled > 0
        for most in _MOST_EQUATIONS:
            if _BYTES_PER_SQUARE * min(most, design.n_trials, design.n_pairs) ** 2 > available_bytes():
                break
            progress("Finding the independent trials", 0, None)
            solutions = Solutions(design, signal, seen, most)
            if solutions.contradictory:
                return None
            all_used = solutions.equations.implied.all()
            found = self._nearly_alike(solutions, progress)
            if len(found) == 1 or (found and all_used):
                return _fit(solutions, found, np.outer(pre, post), labels.design)
            if all_used and solutions.cross_checked and not solutions.full_rank:
                likely = self._posterior(labels, signal, seen, progress, noiseless=True)
                return _on_equations(likely, solutions, np.outer(pre, post), self.signed, progress)
            if all_used or not (counted or solutions.cross_checked):
                break
        return None

    def _nearly_alike(self, solutions: Solutions, progress: Progress) -> list[Floats]:
        """The only solution, or several if they differ in few pairs, or none."""
        if solutions.full_rank:
            only = solutions.least_norm if self.signed else np.maximum(solutions.least_norm, 0)
            return [only] if solutions.reproduces(only) else []
        if self.signed:
            return []
        found: list[Floats] = []
        for weights in solutions.non_negative(self.seed, self.max_iterations, progress):
            found.append(weights)
            still_open = np.count_nonzero(np.ptp(found, axis=0) > _SAME * weights.max())
            if still_open > _FEW_OPEN * solutions.equations.rank or not solutions.reproduces(weights):
                break
            costly = solutions.cramped or solutions.steps > _ENOUGH_STEPS
            if len(found) >= (_LEAST_SAMPLES if costly else _MOST_SAMPLES):
                return found if still_open else [weights]
        return []


def _on_equations(likely: Fit, solutions: Solutions, units: Floats, signed: bool, progress: Progress) -> Fit:
    """The posterior, with its mean moved to a matrix nearby that reproduces the signals."""
    near = solutions.near(likely.weights / units, signed, progress)
    if near is None:
        return likely
    return replace(
        likely,
        weights=near * units,
        converged=True,
        noise_variance=np.zeros(len(solutions.signal)),
        predicted=solutions.design.forward(near),
        held_out_error=None,
        settings={"solver": UNDECIDED},
        warnings=(_OPEN.format("the weights", solutions.equations.rank, units.size),),
    )


def _fit(solutions: Solutions, found: list[Floats], units: Floats, design: Design) -> Fit:
    samples = np.array(found) * units
    samples[np.abs(samples) < _ZERO * np.abs(samples).max()] = 0
    weights, exact = samples.mean(axis=0), len(samples) == 1
    whole = exact and np.abs(weights - np.rint(weights)).max() < _SAME * np.abs(weights).max()
    if whole := whole and solutions.reproduces(np.rint(weights) / units):
        weights = np.rint(weights) + 0.0
    notes = [] if solutions.cross_checked or (exact and not solutions.full_rank) else [_UNCHECKED]
    spread = np.ptp(samples, axis=0)
    if not exact:
        still_open = f"about {np.count_nonzero(spread > _SAME * samples.max()):,} of the weights"
        notes.append(_OPEN.format(still_open, solutions.equations.rank, weights.size))
    return Fit(
        weights=weights,
        converged=True,
        iterations=solutions.steps,
        sd=spread / 2,  # the truth is often at an end of the range, which the solutions seldom reach
        probability=(samples != 0).mean(axis=0),
        noise_variance=np.zeros(design.n_trials),
        predicted=Design(design.pre, design.post, np.float64).forward(weights),
        exact=exact,
        whole_numbers=bool(whole),
        settings={"solver": EXACT if exact else UNDECIDED},
        warnings=tuple(notes),
    )
