"""What the parts of the estimator pass to each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.model.design import Design


@dataclass(frozen=True)
class Problem:
    """`signal = design.forward(weights) + nuisance @ anything + noise`, for the pairs in `unknown`."""

    design: Design
    signal: Floats
    unknown: Mask
    """Other pairs are held at zero."""
    nuisance: Floats
    """Trials × terms whose coefficients are of no interest, such as each cell's output if `folded`."""
    times_labelled: int
    """The fewest trials that label any unknown pair."""
    signed: bool = False
    folded: bool = False
    """Directions cannot be told apart, so the upper triangle holds the sum of both."""
    may_be_whole: bool = True
    """False if the signal is not in its own units."""
    dose: bool = False
    """Whether a label between 0 and 1 is a known strength, and not a probability."""

    @classmethod
    def of(
        cls,
        design: Design,
        signal: Floats,
        times_labelled: Floats,
        unit: float,
        *,
        signed: bool,
        folded: bool,
        dose: bool,
    ) -> "Problem":
        unknown = times_labelled > 0
        nuisance: Floats = np.zeros((design.n_trials, 0))
        if folded:
            unknown, nuisance = np.triu(unknown | unknown.T, 1), _linear_terms(design)
            times_labelled = np.maximum(times_labelled, times_labelled.T)
        least = int(times_labelled[unknown].min(initial=design.n_trials))
        return cls(design, signal / unit, unknown, nuisance, least, signed, folded, unit == 1, dose)

    def label_doubt(self) -> Floats | None:
        """Per trial, the variance that unsure labels would add if all weights were 1."""
        pre, post = self.design.pre, self.design.post
        if self.dose or max(pre.max(), post.max()) > 1:
            return None
        n_pre, n_post = pre.sum(1), post.sum(1)
        doubt = (n_pre - np.vecdot(pre, pre)) * n_post**2 + (n_post - np.vecdot(post, post)) * n_pre**2
        return np.asarray(doubt.clip(0), np.float64) if doubt.max() > 0 else None

    @cached_property
    def distinct_trials(self) -> int:
        """Repeats of the same labels add no equation."""
        rng = np.random.default_rng(0)
        marks = (
            np.einsum("kc,c->k", x, rng.random(x.shape[1], np.float32))
            for x in (self.design.pre, self.design.post)
        )
        return len(np.unique(next(marks) + 1j * next(marks)))

    @cached_property
    def counted(self) -> bool:
        """Whether every signal is a whole number."""
        return self.may_be_whole and bool(np.all(self.signal == np.rint(self.signal)))


@dataclass(frozen=True)
class Evidence:
    """What the trials say of each pair, leaving its own prior out: a Gaussian about `value`."""

    value: Floats
    precision: Floats


@dataclass(frozen=True)
class Belief:
    """The posterior of each pair."""

    mean: Floats
    variance: Floats
    probability: Floats

    @property
    def squared_error(self) -> float:
        """The summed squared error that the posterior expects of its mean."""
        return float(self.variance.sum(dtype=np.float64))


def safe_unit(signal: Floats) -> float:
    """What to divide the signal by, for its squares and their inverses to be safe in single precision."""
    size = float(np.quantile(np.abs(signal[signal != 0]), 0.9))
    return 1.0 if 0.5 < size < 1e7 else size / 100


def _linear_terms(design: Design) -> Floats:
    """What a folded signal holds besides the pairs: each cell's own output, and the share labelled."""
    share = design.pre.mean(1, dtype=np.float64)
    terms = np.column_stack(
        [design.pre - design.pre.mean(0), np.ones_like(share), (share - share.mean()) ** 2]
    )
    varying: Mask = np.abs(terms).max(0) > 1e-9
    return terms[:, varying]
