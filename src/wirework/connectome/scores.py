"""How close an estimate is to the truth."""

import warnings
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wirework.connectome.assembly import merge_spellings
from wirework.connectome.wiring import Connectome, Kind, check_connectome
from wirework.errors import WireworkWarning


@runtime_checkable
class _HasConnectome(Protocol):
    def to_connectome(self) -> Connectome: ...


@dataclass(frozen=True)
class Score:
    """An estimate against the truth, over every ordered pair of the cells in either."""

    r2: float
    """The squared Pearson correlation of the weights; 0 if either side is constant."""
    precision: float
    """The share of the pairs found that are connected; 0 if none was found."""
    recall: float
    """The share of the connected pairs that were found; 0 if none is connected."""
    wrong_pairs: int
    """How many pairs do not round to their true weight."""


def score(estimate: Connectome | _HasConnectome, truth: Connectome, *, kind: Kind = "chemical") -> Score:
    """Compare weights, matching cells by name.

    A pair is found if its estimate is over half a unit from zero, and wrong if it is half a unit or
    more from the truth. The unit is 1, which is plain rounding, unless a true weight is smaller
    than that: then it is the smallest one, so that a perfect estimate scores perfectly at any scale.

    An estimate that lists no gap junctions, as none from `reconstruct` does, is taken to be of `kind`.
    """
    estimate = estimate.to_connectome() if isinstance(estimate, _HasConnectome) else estimate
    check_connectome("the estimate", estimate)
    check_connectome("the truth", truth)
    cells, _ = merge_spellings(estimate.cells + truth.cells)
    _warn_if_unalike(estimate, truth, len(cells), kind)
    # A reconstruction does not know which kind of edge its marker showed, and calls them all chemical.
    own_kind = kind if estimate.electrical.nnz else "chemical"
    estimated, true = _side_by_side(estimate.to_scipy(cells, kind=own_kind), truth.to_scipy(cells, kind=kind))
    connected = true != 0
    half_unit = np.abs(true[connected]).min(initial=1.0) / 2
    found = np.abs(estimated) > half_unit
    hits = int((found & connected).sum())
    error = np.abs(estimated - true)
    return Score(
        r2=_r2(estimated, true, len(cells) ** 2),
        precision=hits / max(int(found.sum()), 1),
        recall=hits / max(int(connected.sum()), 1),
        wrong_pairs=int(np.where(connected, error >= half_unit, found).sum()),
    )


def _warn_if_unalike(estimate: Connectome, truth: Connectome, n_cells: int, kind: Kind) -> None:
    sizes = len(estimate.cells), len(truth.cells)
    shared = sum(sizes) - n_cells
    if 2 * shared < min(sizes):
        doubt = f"Only {shared:,} of the estimate's {sizes[0]:,} cells are in the truth. Check their names."
    elif kind != "both" and not getattr(truth, kind).nnz:
        doubt = f"The truth has no {kind} edges. Choose the edges to compare with --kind."
    else:
        return
    warnings.warn(doubt, WireworkWarning, stacklevel=3)


def _side_by_side(
    first: sparse.csr_array, second: sparse.csr_array
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Both weights of every pair that has either."""
    both = (first + 1j * second).data
    return both.real, both.imag


def _r2(x: NDArray[np.float64], y: NDArray[np.float64], n_pairs: int) -> float:
    """The pairs that are not listed are zero on both sides."""
    unlisted = n_pairs - len(x)
    if any(not side.any() or (not unlisted and np.ptp(side) == 0) for side in (x, y)):
        return 0.0
    x, y = x / np.abs(x).max(), y / np.abs(y).max()  # so that squares neither overflow nor vanish

    def covariance(a: NDArray[np.float64], b: NDArray[np.float64]) -> float:
        mean_a, mean_b = a.sum() / n_pairs, b.sum() / n_pairs
        return float((a - mean_a) @ (b - mean_b) + unlisted * mean_a * mean_b)

    return min(covariance(x, y) ** 2 / (covariance(x, x) * covariance(y, y)), 1.0)
