"""The posterior of the weights between groups, by sampling.

Animals that share lines are too alike for message passing, whose sd is then far too small. Markov chains
assume nothing of the design, and where several of them disagree, that goes into the sd.
"""

from functools import partial

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.memory import require_memory
from wirework.pooled.designs.lines.prior import GroupPrior
from wirework.pooled.designs.lines.sweeps import sweep
from wirework.pooled.estimators.bayes.noise import Noise
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.inference.methods import Solver
from wirework.pooled.model.design import Design
from wirework.pooled.model.identifiability import Identifiable
from wirework.progress import Progress
from wirework.threads import in_parts

_CHAINS = 4
_STRETCH = 25  # sweeps between fresh residuals, and between reports of progress
_FIRST_LOOK, _NOISELESS_SWEEPS, _MOST_SWEEPS = 200, 800, 3200
_MOST_WORK = 5e10  # sweeps times pairs times distinct trials, for each chain
_AGREED, _ROUGHLY_AGREED = 0.2, 0.5  # variance between the chains' means, as a share of the posterior's
_NEGLIGIBLE = 0.01  # variance between the chains' means, as a share of that between pairs
_LEAST_NOISE, _NOISE_TO_MOVE = 1e-4, 1e-3  # of the signal; without any, no one weight could change
_TOLERANCE = 0.05  # of the signal; a smaller error may be the chain's fault, and does not ruin a trial
_NOT_CONVERGED = (
    "The bayes method did not converge: independent runs of its sampler disagree on the weights. Each sd "
    "includes that disagreement, but is rough. More animals, or a higher --max-iterations, may help."
)


class _Trials:
    """The signal in units of its own size. Animals with the same labels are pooled for the sweeps."""

    def __init__(self, design: Design, signal: Floats, seen: Mask, least_noise: float) -> None:
        self.seen, self.floor = seen, least_noise**2
        self.unit = float(np.abs(signal).mean())
        self.signal = signal / self.unit
        marks = np.packbits(np.c_[design.pre, design.post] > 0, axis=1)
        _, first, self.pattern = np.unique(marks, axis=0, return_index=True, return_inverse=True)
        self.distinct = Design(design.pre[first], design.post[first])
        groups, trials = map(np.ascontiguousarray, np.nonzero(self.distinct.pre.T))
        work = f"Sampling {design.shape[0]:,} × {design.shape[1]:,} groups from {len(signal):,} trials"
        require_memory(len(trials) * design.shape[1] + 1000.0 * design.n_pairs, work, "Use --method lasso.")
        post = np.ascontiguousarray(self.distinct.post.T, np.uint8).take(trials, axis=1)
        self.labels = np.searchsorted(groups, np.arange(design.shape[0] + 1)), trials, post
        """As `sweep` takes them."""

    def predicted(self, weights: Floats) -> Floats:
        return self.distinct.forward(weights)[self.pattern]

    def pooled(self, residual: Floats, precision: Floats) -> tuple[Floats, Floats]:
        total = np.bincount(self.pattern, precision) + 1e-12
        mean = np.bincount(self.pattern, precision * residual) / total
        return mean.astype(np.float32), total.astype(np.float32)


class _Chain:
    def __init__(self, trials: _Trials, prior: GroupPrior, rng: np.random.Generator) -> None:
        self._trials, self._prior, self._rng = trials, prior, rng
        self.weights = prior.draw_weights(rng)
        error = trials.signal - trials.predicted(self.weights)
        variance = np.full(len(error), np.mean(error**2) + trials.floor)
        self.noise = Noise(variance, np.ones(len(error)), trials.floor, _TOLERANCE)
        self.forget()

    def forget(self) -> None:
        self.sums = np.zeros((3, *self.weights.shape))
        """Of the weights, their squares and their being nonzero, over the sweeps since `forget`."""

    def advance(self, sweeps: int) -> None:
        trials, prior, weights = self._trials, self._prior, self.weights
        for count in range(sweeps):
            if count % 5 == 0:
                error = trials.signal - trials.predicted(weights)
                self.noise = self.noise.learned(trials.signal, error, np.zeros(len(error)))
                residual, precision = trials.pooled(error, self.noise.sound / self.noise.variance)
                heard = trials.distinct.adjoint(precision) * trials.seen
                prior.redraw(weights, self._rng)
                per_pair = np.stack([heard, prior.log_odds, prior.centre])
            seed = int(self._rng.integers(1 << 32))
            sweep(weights, residual, precision, *trials.labels, per_pair, prior.width, prior.positive, seed)
            self.sums += weights, weights**2, weights != 0


def sample(
    labels: Identifiable,
    signal: Floats,
    seen: Mask,
    cell_pairs: Floats,
    solver: Solver,
    progress: Progress,
    *,
    noiseless: bool,
) -> Fit:
    """Only pairs of groups that are `seen` may be connected. `cell_pairs` counts their pairs of cells."""
    trials = _Trials(labels.design, signal, seen, _NOISE_TO_MOVE if noiseless else _LEAST_NOISE)
    level = 1 / trials.predicted(cell_pairs * seen).mean()
    chains = [
        _Chain(trials, GroupPrior(cell_pairs, seen, labels.kinship, level, solver.signed), rng)
        for rng in np.random.default_rng(solver.seed).spawn(_CHAINS)
    ]
    affordable = _MOST_WORK / (trials.distinct.n_trials * trials.distinct.n_pairs)
    enough = _NOISELESS_SWEEPS if noiseless else _MOST_SWEEPS
    most = solver.max_iterations or int(np.clip(affordable, 2 * _FIRST_LOOK, enough))

    # Each run is as long as all before it, which serve as its warm-up.
    done = min(_FIRST_LOOK, most) // 2
    _run(chains, 0, done, progress)
    while True:
        kept = most - done if most < 3 * done + 2 else done
        _run(chains, done, kept, progress)
        done += kept
        moments = np.array([chain.sums for chain in chains]) / kept
        mean, square, probability = moments.mean(axis=0)
        between = moments[:, 0].var(axis=0, ddof=1)
        # The mean of a few chains is itself uncertain, and their spread about it too small.
        variance = np.maximum(square - mean**2, 0) + 2 * between / _CHAINS
        disagreement = between.sum() / (variance.sum() or 1.0)
        if (disagreement < _AGREED and not solver.max_iterations) or done >= most:
            break

    agreed = disagreement < _ROUGHLY_AGREED or between.mean() < _NEGLIGIBLE * mean.var()
    converged = bool(agreed and done >= _FIRST_LOOK)
    noise, predicted = np.mean([chain.noise.variance for chain in chains], axis=0), trials.predicted(mean)
    return Fit(
        weights=trials.unit * mean,
        converged=converged,
        iterations=done,
        sd=trials.unit * np.sqrt(variance),
        probability=probability,
        noise_variance=trials.unit**2 * noise,
        predicted=trials.unit * predicted,
        held_out_error=(trials.signal - predicted) / np.sqrt(noise),
        settings={"solver": "sampling"},
        warnings=() if converged else (_NOT_CONVERGED,),
    )


def _run(chains: list[_Chain], done: int, sweeps: int, progress: Progress) -> None:
    def advance(count: int, part: slice) -> None:
        for chain in chains[part]:
            chain.advance(count)

    for chain in chains:
        chain.forget()
    for start in range(0, sweeps, _STRETCH):
        progress("Sweep", done + start, None)
        in_parts(partial(advance, min(_STRETCH, sweeps - start)), len(chains), np.inf)
