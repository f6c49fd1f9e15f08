"""The result of a reconstruction."""

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from wirework.arrays import Floats, Indices
from wirework.connectome import Connectome

LEAST_PROBABILITY = 0.01

PerPair: TypeAlias = Floats | sparse.csr_array
"""Pre cells × post cells."""


def values_at(values: PerPair, rows: Indices, columns: Indices) -> Floats:
    return np.asarray(values[rows, columns]).ravel() if len(rows) else np.zeros(0)


@dataclass(frozen=True)
class Variation:
    """As a share of the noise variance: by the simplest account that fits, and its 95% range."""

    share: float
    least: float
    most: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Estimate:
    """A reconstructed wiring diagram, and how far to trust it.

    `weights`, `sd` and `probability` are pre cells × post cells; the last two are None for methods
    without a posterior, unless a bootstrap gave `sd`. Colour codes give SciPy sparse arrays, and other
    experiments dense ones. `predicted` and `misfit` have the shape of the experiment's signal, or a value
    per row of its puncta.
    """

    pre_cells: tuple[str, ...]
    post_cells: tuple[str, ...]
    weights: PerPair
    sd: PerPair | None
    probability: PerPair | None
    predicted: Floats
    misfit: Floats
    """Measured less predicted signal, in standard deviations; NaN where the signal is missing."""
    method: str
    converged: bool
    iterations: int
    seconds: float
    """Time for the solve alone."""
    noise_sd: float | None
    exact: bool
    """The weights reproduce every signal, and no other plausible weights do."""
    whole_numbers: bool
    directed: bool
    """False if only the sum of a pair's two directions is known. Each direction then holds half."""
    expected_r2: float | None
    """The r² with the truth that the posterior itself expects."""
    held_out_r2: float | None = None
    """The share of the signal's variance that other trials predict, beyond what the counts of labels do."""
    held_out_error: float | None = None
    """The root mean square error of those predictions."""
    animal_variation: Variation | None = None
    """The `share` of the noise variance that is variation between animals, from `least` to `most`."""
    ruined_trials: tuple[str, ...] = ()
    """Those that the weights do not explain, worst first."""
    settings: dict[str, float | bool | str | None] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """What some kinds of experiment add, such as `edges_by_region`. Each is written as a CSV file."""

    def edges(self) -> pd.DataFrame:
        """`pre, post, weight, sd, probability`, strongest first, without pairs of probability under 0.01."""
        listed = self.weights != 0 if self.probability is None else self.probability >= LEAST_PROBABILITY
        rows, columns = listed.nonzero()
        order = np.argsort(-np.abs(values_at(self.weights, rows, columns)), kind="stable")
        pairs = rows[order], columns[order]
        return pd.DataFrame(
            {
                "pre": np.array(self.pre_cells, object)[pairs[0]],
                "post": np.array(self.post_cells, object)[pairs[1]],
                "weight": values_at(self.weights, *pairs),
                "sd": np.nan if self.sd is None else values_at(self.sd, *pairs),
                "probability": np.nan if self.probability is None else values_at(self.probability, *pairs),
            }
        )

    def to_connectome(self) -> Connectome:
        """The weights that `edges` lists."""
        return Connectome.from_pandas(self.edges())

    def __repr__(self) -> str:
        ending = "exact" if self.exact else "converged" if self.converged else "not converged"
        return f"<Estimate by {self.method}: {len(self.pre_cells)} × {len(self.post_cells)} cells, {ending}>"
