"""Grow the candidates in rounds: the puncta that they leave unexplained point to the next ones."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from wirework.arrays import Floats
from wirework.pooled.designs.colours import screen
from wirework.pooled.designs.colours.bins import Bins, Ints
from wirework.pooled.designs.colours.candidates import Candidates
from wirework.pooled.designs.colours.model import ColourModel, State, Tally
from wirework.pooled.designs.colours.noise import LEAST_SCATTER, Noise
from wirework.pooled.designs.colours.prior import DegreePrior, Population
from wirework.pooled.estimators.bayes.model import Iterate
from wirework.pooled.estimators.bayes.slab import Slab
from wirework.progress import Progress

FEW_TRIALS = 3.1
"""Fewer looks at a pair than this say too little of the noise."""
_MOST_ROUNDS = 60
_SWEEPS_PER_ROUND = 3
_FIRST_SHARINGS = 3
_FEW_UNEXPLAINED = 0.003
_LIGHTEST_RUNG = 0.25  # puncta
_FEW_PAIRS = 1000  # so few need no screen
_STEP = 0.9
_LEAST_PROBABILITY = 0.005
_LEAST_GAIN = 0.003  # new connections in a round, as a share of all
_LEAST_FALL = 0.95  # held-out error, against that of the round before
_QUIET = 0.02  # held-out error that is not worth another round
_FAINT = 0.22  # sd of a pair's evidence, in weights, beyond which a weight of 1 cannot stand out
_LEAST_INTAKE = 5000


def intake(bins: Bins) -> int:
    """The most pairs that a round takes in: about as many as an animal has synapses, or the bins can bear."""
    synapses = bins.trial_totals.sum() / bins.coverage.sum()
    return int(
        max(min(synapses, len(bins.counts) * max(4 / np.sqrt(bins.coverage.sum() + 1), 0.3)), _LEAST_INTAKE)
    )


def _first_guess(pairs: Candidates, edge: Floats) -> tuple[Floats, Floats]:
    """Each pair's chance of a connection, and its puncta if it has one: the fewest in any of its bins."""
    counts = pairs.bins.counts
    least, shown = pairs.gather(counts, 0, np.inf, np.minimum), pairs.gather(0 * counts + 1, 1, 0, np.add)
    edge = edge * (least > 0)
    # Puncta go to these pairs if they can: with few trials, calling all of them strays would fit too.
    for _ in range(_FIRST_SHARINGS):
        predicted, _ = pairs.in_bins(edge * least, 0 * least)
        edge = np.minimum(edge * pairs.gather(counts / (predicted + 1e-9), 0, 0, np.add) / shown, 1)
    return edge, least


def _slab(typical: float, largest: float, *, whole: bool) -> Slab:
    """Without the lightest rungs, which would only soak up noise."""
    slab = Slab.around(typical, 2 * largest, whole=whole, signed=False)
    kept = slab.centres > _LIGHTEST_RUNG
    rungs = slab.centres, slab.variances, slab.widths, slab.sizes
    masses = slab.first_masses[kept] / slab.first_masses[kept].sum()
    centres, variances, widths, sizes = (values[kept] for values in rungs)
    return Slab(centres, variances, widths, sizes, np.log(masses), masses, whole)


class Search:
    """Weights count the puncta that are seen, until `rescale` says what share of the synapses those are."""

    current: Iterate[State]

    def __init__(self, bins: Bins, most_sweeps: int | None, progress: Progress) -> None:
        self.bins, self._progress, self._most_sweeps = bins, progress, most_sweeps or np.inf
        self.sweeps, self.complete = 0, False
        self.model = ColourModel(Candidates(bins, np.zeros(0, np.int32), np.zeros(0, np.int32)), 1.0)
        self._means = self._variances = self._edge = np.zeros(0, np.float32)
        self._shuffle = np.random.default_rng(0)

        nothing = np.zeros_like(bins.counts)
        strays = Noise(1.0, 1.0).strays(bins, (0 * bins.row_totals, 0 * bins.column_totals), nothing)
        squares = float(np.sum(bins.counts * (bins.counts - 2 * strays.in_bins), dtype=np.float64))
        squares += float(bins.pre.by_trial(strays.rows**2) @ bins.post.by_trial(strays.columns**2))
        clumping = max(float(squares / strays.total), 1.0)
        self.tally = Tally(nothing, nothing, nothing, strays, Noise(1.0, clumping), squares / len(nothing))
        # Clumping is E[w²] / E[w], which is exp(1.5) medians for the slab's first log-normal.
        typical, largest = max(clumping / np.exp(1.5), 1.0), float(bins.counts.max())
        self.slab = _slab(typical, largest, whole=False)

    @property
    def spent(self) -> bool:
        """Whether the sweeps that were allowed are used up."""
        return self.sweeps >= self._most_sweeps

    def begin(self) -> None:
        """Take in the pairs whose bins are seldom empty, if empty bins are common enough to tell."""
        counts, most = self.bins.counts, 2 * intake(self.bins)
        if not self.bins.crowded:
            pre, post, odds = self._first_pairs(most)
            edge, least = _first_guess(Candidates(self.bins, pre, post), expit(odds))
            self._renew(pre, post, edge * least, edge * (1 - edge) * least**2, edge)
            predicted = self.tally.predicted
            scatter = float(
                np.sum((counts - predicted) ** 2, dtype=np.float64) / self.bins.trial_totals.sum()
            )
            noise = Noise(float(np.clip(scatter, LEAST_SCATTER, 1)), self.tally.noise.clumping)
            explained = np.mean(predicted == 0) < _FEW_UNEXPLAINED and not self.bins.unmatched.any()
            if explained and len(pre) < most and self.bins.coverage.sum() < FEW_TRIALS:
                noise = Noise(LEAST_SCATTER, 1.0, flawless=True)
            self.tally = replace(self.tally, noise=noise)
        self._settle(2 * _SWEEPS_PER_ROUND if len(self._edge) else 1)

    def _first_pairs(self, most: int) -> tuple[Ints, Ints, Floats]:
        if np.prod(self.bins.shape) > _FEW_PAIRS:
            self._progress("Screening the pairs", 0, None)
            return self._screen(screen.by_presence(self.bins), most)
        pre, post = np.nonzero(self.bins.pre.visible @ self.bins.post.visible.T)
        return pre.astype(np.int32), post.astype(np.int32), np.zeros(len(pre), np.float32)

    def grow(self) -> bool:
        """Whether the rounds ran until no more connections turned up."""
        for _ in range(_MOST_ROUNDS):
            if self.spent:
                break
            lightest = self.model.seen * (1 if self.slab.whole else min(self.slab.moment(1) / 3, 1))
            pre, post, _ = self._screen(screen.by_excess(self.tally, lightest), intake(self.bins))
            error, found = self.tally.error, self._edge.sum()
            self._renew(pre, post, *np.zeros((3, len(pre)), np.float32))
            self._settle(_SWEEPS_PER_ROUND)
            self.complete = screen.evidence_sd(self.tally) < _FAINT * lightest
            quiet = self.tally.error < _QUIET or self.tally.noise.scatter <= LEAST_SCATTER
            improving = not quiet and self.tally.error < _LEAST_FALL * error
            if not improving and self._edge.sum() - found <= _LEAST_GAIN * found:
                return True
        return False

    def rescale(self, seen: float, *, whole: bool) -> None:
        self.model = ColourModel(self.model.candidates, seen)
        typical = max(self.slab.moment(1) / np.exp(0.5) / seen, 1.0)
        self.slab = _slab(typical, float(self.bins.counts.max()) / seen, whole=whole)
        self._settle(1)

    def _population(self) -> Population:
        hidden = self.tally.strays.total / self.bins.coverage.sum() / self.model.seen / self.slab.moment(1)
        return Population(self.bins.shape, float(self._edge.sum()), float(hidden))

    def _screen(self, scores: screen.Scores, most: int) -> tuple[Ints, Ints, Floats]:
        pairs, population = self.model.candidates, self._population()
        outputs, inputs = pairs.degrees(self._edge)
        factors = population.log_factor(outputs, 0), population.log_factor(inputs, 1)
        return screen.screen(pairs, scores, factors, most)

    def _renew(self, pre: Ints, post: Ints, means: Floats, variances: Floats, edge: Floats) -> None:
        """Drop the hopeless candidates and add these, shuffled so that each turn is a fair sample."""
        old, kept = self.model.candidates, self._edge > _LEAST_PROBABILITY
        if kept.all() and not len(pre):
            return
        old.release()
        order = self._shuffle.permutation(int(kept.sum()) + len(pre))
        pairs = Candidates(self.bins, np.r_[old.pre[kept], pre][order], np.r_[old.post[kept], post][order])
        self._means, self._variances, self._edge = (
            np.r_[before[kept], new][order]
            for before, new in ((self._means, means), (self._variances, variances), (self._edge, edge))
        )
        self.model = ColourModel(pairs, self.model.seen)
        predicted, doubt = pairs.in_bins(self._means, self._variances)
        strays = self.tally.noise.strays(self.bins, self.bins.margins(pairs.matrix(self._means)), predicted)
        self.tally = replace(self.tally, predicted=predicted, doubt=doubt, strays=strays)

    def _settle(self, sweeps: int) -> None:
        pairs = self.model.candidates
        for _ in range(int(min(sweeps, self._most_sweeps - self.sweeps))):
            self._progress("Sweep", self.sweeps, None)
            population = self._population()
            log_odds = population.log_odds(*pairs.features(self._edge, self._means))
            prior = DegreePrior(
                self.slab, log_odds, 0 * log_odds, population=population, complete=self.complete
            )
            state = self.model.advance(self._means, self._variances, self.tally, prior, _STEP)
            self.current = Iterate.of(state, prior)
            self._means, self._variances, self.tally = state.means, state.variances, state.tally
            self._edge = self.current.belief.probability
            self.sweeps += 1
