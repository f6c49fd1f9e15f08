"""From bins to the candidates' posterior, and the rates of missed and misread puncta."""

from dataclasses import dataclass, replace

import numpy as np

from wirework.pooled.designs.colours.bins import Bins
from wirework.pooled.designs.colours.candidates import Candidates
from wirework.pooled.designs.colours.model import Tally
from wirework.pooled.designs.colours.noise import UNCLAIMED
from wirework.pooled.designs.colours.scale import share_seen
from wirework.pooled.designs.colours.search import FEW_TRIALS, Search
from wirework.pooled.estimators.bayes import solver
from wirework.pooled.estimators.bayes.problem import Belief
from wirework.progress import Progress

_MOST_SWEEPS = 60
_WILD_SCATTER, _MOSTLY_STRAY = 1.5, 0.7
_LEAST_SEEN = 0.1


@dataclass(frozen=True)
class ColourFit:
    candidates: Candidates
    belief: Belief
    tally: Tally
    seen: float
    """The share of the synapses that show as puncta with the right codes."""
    misread: float
    whole_numbers: bool
    """If not, the missed puncta cannot be told, and are taken to be none."""
    complete: bool
    """Whether even the lightest connections stand out."""
    converged: bool
    exact: bool
    sweeps: int

    @property
    def missed(self) -> float | None:
        """The share of the synapses that show as no punctum at all."""
        return max(1 - self.seen / max(1 - self.misread, 1e-9), 0.0) if self.whole_numbers else None

    @property
    def unfounded(self) -> bool:
        """Whether the puncta look as if the codes were not theirs: what is found then is found by chance."""
        wild = self.tally.noise.scatter > _WILD_SCATTER and not self.candidates.bins.crowded
        return wild and self.misread > _MOSTLY_STRAY

    @property
    def few_trials(self) -> bool:
        return bool(self.candidates.bins.coverage.sum() < FEW_TRIALS)

    @property
    def hidden_squares(self) -> float:
        """The summed squared weights of the connections that do not stand out."""
        strays, clumping = self.tally.strays, max(self.tally.noise.clumping, 1)
        return (
            0.0
            if self.complete
            else clumping * strays.total / float(strays.bins.coverage.sum()) / self.seen**2
        )


def explore(bins: Bins, most_sweeps: int | None, progress: Progress) -> Search:
    search = Search(bins, most_sweeps, progress)
    search.begin()
    search.grow()
    return search


def _rescale(search: Search) -> bool:
    """Turn puncta into synapses, and say whether those could be seen to be whole numbers."""
    seen = _share_seen(search)
    if seen is None and not search.complete and not search.spent:
        # Whole numbers cost nothing while they are blurred, and may be what sharpens them.
        search.rescale(1.0, whole=True)
        search.grow()
        seen = _share_seen(search)
    if search.spent:
        return False
    if seen is None and search.complete:
        search.rescale(max(1 - _misread(search, search.current.belief), _LEAST_SEEN), whole=False)
    else:
        search.rescale(seen or 1.0, whole=True)
    return seen is not None


def finish(search: Search, most_sweeps: int | None, progress: Progress) -> ColourFit:
    whole = _rescale(search)
    exhausted = bool(search.model.answer(search.current, search.current.belief)) or search.grow()
    model, left = search.model, _MOST_SWEEPS if most_sweeps is None else most_sweeps - search.sweeps
    outcome = solver.Outcome(search.current, 1, converged=not len(model.candidates))
    if len(model.candidates) and left > 0:
        outcome = solver.run(
            model, search.current, left + 1, lambda task, done, _: progress(task, search.sweeps + done, None)
        )
    belief, tally = outcome.iterate.belief, outcome.iterate.messages.tally
    if outcome.exact:
        tally = replace(tally, predicted=search.bins.counts)
    return ColourFit(
        model.candidates,
        belief,
        tally,
        model.seen,
        misread=0.0 if outcome.exact else _misread(search, belief),
        whole_numbers=whole or outcome.exact,
        complete=search.complete or outcome.exact,
        converged=outcome.exact or (outcome.converged and exhausted),
        exact=outcome.exact,
        sweeps=search.sweeps + outcome.sweeps - 1,
    )


def _share_seen(search: Search) -> float | None:
    evidence, sure = search.current.messages.evidence, search.current.belief.probability > 0.5
    sure &= evidence.value > 1.001 * search.slab.centres[0] * (
        not search.slab.whole
    )  # lighter ones were moved
    if not sure.any():
        return None
    seen, scatter, trials = search.model.seen, search.tally.noise.scatter, search.bins.coverage.sum()
    puncta = seen * evidence.value[sure]
    most = 1 - _misread(search, search.current.belief) if search.complete else 1.0
    light = puncta <= np.median(puncta)
    noise = np.median(seen**2 / (evidence.precision[sure][light] + 1e-9) - scatter * puncta[light] / trials)
    return share_seen(puncta, max(float(noise), 0), scatter, float(trials), most)


def _misread(search: Search, belief: Belief) -> float:
    """The share of the puncta that are not in their connection's bin."""
    bins, model = search.bins, search.model
    in_rows, _ = bins.margins(model.candidates.matrix(belief.mean))
    unclaimed = float(bins.counts[search.tally.predicted < UNCLAIMED].sum())
    strays = max(bins.trial_totals.sum() - model.seen * in_rows.sum(), unclaimed) + bins.unmatched.sum()
    return float(strays / (bins.trial_totals.sum() + bins.unmatched.sum()))
