"""The result of a comparison."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate, PerPair

COLUMNS = "pre", "post", "weight_a", "weight_b", "difference", "sd", "probability"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison:
    """`pairs` has `pre, post, weight_a, weight_b, difference, sd, probability, q, differs`, surest first.

    `difference` is b less a, and `probability` that of there being any; pairs under 0.01 are left out.
    `q` is the share of false discoveries to expect among a pair and all above it.
    """

    a: Estimate
    b: Estimate
    pairs: pd.DataFrame
    fdr: float
    together: bool
    """Whether the two were estimated as one problem, each informing the other."""
    warnings: tuple[str, ...]

    def differences(self) -> pd.DataFrame:
        """The pairs that are found to differ."""
        return self.pairs[self.pairs["differs"]].drop(columns="differs")

    def __repr__(self) -> str:
        return (
            f"<Comparison: {len(self.differences()):,} differences at a false discovery rate of {self.fdr:g}>"
        )


def posterior_of(estimate: Estimate) -> tuple[PerPair, PerPair, PerPair]:
    assert estimate.sd is not None
    assert estimate.probability is not None
    return estimate.weights, estimate.sd, estimate.probability


def with_discoveries(pairs: pd.DataFrame, fdr: float) -> pd.DataFrame:
    """Sure discoveries would leave room within the rate for doubtful ones. Those stay out."""
    pairs = pairs[pairs["probability"] >= LEAST_PROBABILITY]
    order = np.lexsort((-pairs["difference"].abs(), -pairs["probability"].round(6)))
    pairs = pairs.iloc[order].reset_index(drop=True)
    q = (1 - pairs["probability"]).cumsum() / np.arange(1, len(pairs) + 1)
    return pairs.assign(q=q, differs=(q <= fdr) & (1 - pairs["probability"] < min(2 * fdr, 0.5)))
