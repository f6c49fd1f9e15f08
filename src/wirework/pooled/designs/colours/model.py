"""How bins bear on the candidates: message passing, with nothing stored for each link."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.designs.colours import loops
from wirework.pooled.designs.colours.candidates import Candidates
from wirework.pooled.designs.colours.noise import LEAST_NOISE, Noise, Strays
from wirework.pooled.designs.colours.prior import CountEvidence, DegreePrior
from wirework.pooled.estimators.bayes.model import Answer, Iterate, Messages, Model
from wirework.pooled.estimators.bayes.problem import Belief

_LEAST_DOUBT = 0.01  # of the mean uncertainty, added to every bin so that none counts as certain
_NOISELESS = 0.01  # scatter
_MOST_SCATTER = 2.0  # with more, a clump of strays in one trial would pass for a connection
_SURE = 0.01  # variance of a weight


@dataclass(frozen=True)
class Tally:
    """What the candidates put in the bins that hold puncta. All is in puncta seen, not in weights."""

    predicted: Floats
    doubt: Floats
    """The variance of `predicted`."""
    score: Floats
    """The error of a prediction from the other bins alone, over its variance."""
    strays: Strays
    noise: Noise
    error: float
    """The mean square of that error, over all bins."""

    @cached_property
    def least_noise(self) -> float:
        return LEAST_NOISE + _LEAST_DOUBT * float(self.doubt.sum()) / self.strays.bins.size

    @cached_property
    def felt_doubt(self) -> Floats:
        return self.strays.kept * self.doubt

    def ledger(self) -> Floats:
        strays = self.strays.in_bins
        noise = self.noise.scatter * self.predicted + self.noise.clumping * strays
        residual = self.strays.bins.counts - self.strays.offsets - self.predicted
        return np.stack([residual, self.felt_doubt, self.score, noise, self.strays.ceilings], 1)

    def held_out(self) -> tuple[Floats, Floats]:
        """Each bin's error when it is predicted from the others, and that error's variance."""
        strays = self.strays.in_bins
        error = self.strays.bins.counts - self.strays.offsets - self.predicted + self.felt_doubt * self.score
        noise = self.noise.scatter * self.predicted + self.noise.clumping * strays
        return error, noise + self.felt_doubt + self.least_noise


@dataclass(frozen=True)
class State(Messages):
    means: Floats
    """Of each candidate's puncta in its own bin."""
    variances: Floats
    tally: Tally

    @property
    def held_out_error(self) -> float:
        return self.tally.error + LEAST_NOISE


class ColourModel(Model[State]):
    def __init__(self, candidates: Candidates, seen: float) -> None:
        """`seen` is the chance that a synapse shows as a punctum with the right codes."""
        self.structure = self.candidates = candidates
        self.seen = seen

    def sweep(self, current: Iterate[State], step: float) -> State:
        last = current.messages
        assert isinstance(current.prior, DegreePrior)
        return self.advance(last.means, last.variances, last.tally, current.prior, step)

    def advance(
        self, means: Floats, variances: Floats, tally: Tally, prior: DegreePrior, step: float
    ) -> State:
        pairs, bins, noise, seen = self.candidates, self.candidates.bins, tally.noise, self.seen
        means, variances, ledger = means.copy(), variances.copy(), tally.ledger()
        whole, strays = prior.slab.whole, tally.strays
        lightest = seen * float(prior.slab.centres[0])
        tables = ledger, strays.rows, strays.columns
        settings = noise.scatter, noise.clumping, tally.least_noise, strays.kept
        said = np.empty((4, len(pairs)), np.float32)
        entries = ledger.copy() if bins.crowded else ledger  # in crowded bins, no turn sees another's move
        for turn, links in pairs.turns():
            apart = loops.set_apart(
                links, *pairs.groups(turn), means[turn], variances[turn], *tables, *settings
            )
            said[:, turn] = loops.weigh(
                apart, means[turn], noise.scatter, noise.absence, lightest, seen * whole
            )
            said[0, turn] /= seen
            said[1, turn] *= seen**2
            belief = prior.posterior(CountEvidence(*said[:3, turn]), turn)
            moved = step * (seen * belief.mean - means[turn])
            widened = step * (seen**2 * belief.variance - variances[turn])
            loops.enter(links, moved, strays.kept * widened, noise.scatter, entries)
            means[turn] += moved
            variances[turn] += widened
        score = tally.score
        if bins.crowded:  # a move is later discounted by the score that caused it
            score = score + step * (np.divide(*tally.held_out()) - score)
        tally = replace(
            tally,
            predicted=(bins.counts - strays.offsets - entries[:, loops.RESIDUAL]).clip(0),
            doubt=entries[:, loops.DOUBT].clip(0) / strays.kept,
            score=score,
        )
        evidence = CountEvidence(*said[:3])
        return State(evidence, evidence, means, variances, self._reviewed(tally, means, variances, said[3]))

    def _reviewed(self, tally: Tally, means: Floats, variances: Floats, empty_bins: Floats) -> Tally:
        """Learn the strays and the noise anew, and score each bin."""
        bins, noise = self.candidates.bins, tally.noise
        strays = noise.strays(bins, bins.margins(self.candidates.matrix(means)), tally.predicted)
        tally = replace(tally, strays=strays)
        error, variance = tally.held_out()
        surprise = error**2 / variance

        # Empty bins are not stored. Each is taken to hold one candidate, or strays alone.
        stray = max(strays.total - _sum(strays.in_bins), 0) / max(bins.size - len(error), 1)
        rest = noise.scatter * means + noise.clumping * stray + tally.least_noise
        misses = empty_bins * (means + stray) ** 2 * (1 + np.minimum(variances / rest, 1)) ** 2
        missed = misses / (rest + variances)
        predicted = _sum(tally.predicted) + _sum(empty_bins * means)
        stray_misses = (bins.size - len(error)) * stray**2
        among_predicted = (_sum(surprise * tally.predicted) + _sum(missed * means) + 1e-9) / (
            predicted + 1e-9
        )
        if among_predicted > 1:  # with few trials held-out errors run high, so plain residuals must agree
            residual, own = error - tally.felt_doubt * tally.score, variance - tally.felt_doubt
            plain = _sum((residual**2 / own + tally.felt_doubt / variance) * tally.predicted)
            plain += _sum(empty_bins * means**3 / rest)
            among_predicted = float(np.clip(plain / predicted, 1, among_predicted))
        noise = noise.learned(
            min(among_predicted, np.clip(bins.coverage.sum() / 2, 1, _MOST_SCATTER) / noise.scatter),
            (_sum(surprise * strays.in_bins) + stray_misses / noise.clumping) / strays.total,
        )
        mean_square = (_sum(error**2) + _sum(misses) + stray_misses) / len(error)
        return replace(
            tally, score=tally.score if bins.crowded else error / variance, noise=noise, error=mean_square
        )

    def answer(self, current: Iterate[State], predictor: Belief) -> Answer | None:
        belief, bins = current.belief, self.candidates.bins
        if not current.prior.slab.whole or self.seen != 1 or bins.unmatched.any() or not len(self.candidates):
            return None
        if current.messages.tally.noise.scatter > _NOISELESS or belief.variance.max() > _SURE:
            return None
        weights = np.rint(belief.mean)
        predicted, _ = self.candidates.in_bins(weights, 0 * weights)
        in_rows, _ = bins.margins(self.candidates.matrix(weights))
        if not (np.array_equal(predicted, bins.counts) and np.array_equal(in_rows, bins.row_totals)):
            return None
        return Answer(Belief(weights, 0 * weights, np.sign(weights)), whole_numbers=True)


def _sum(values: Floats) -> float:
    return float(values.sum(dtype=np.float64))
