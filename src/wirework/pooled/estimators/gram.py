"""A stand-in for the trials × trials Gram matrix that is cheap to invert.

Labels are never negative, so every trial overlaps every other. A cell's summed input or output
therefore moves the signal far more than any other change of the weights, and a first-order solver
that must step gently along those directions stalls along the rest.
"""

import math
from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.baseline import BeyondBaseline
from wirework.pooled.model.design import Design, blocks
from wirework.threads import in_parts

_FEW_TRIALS = 512  # up to here the whole Gram matrix is diagonalised in a moment
_ROUNDING = 1e-11  # eigenvalues under this share of the largest are zero


@dataclass(frozen=True)
class Gram:
    """The matrix with eigenvalues `strong` along the columns of `basis`, and `rest` across them.

    `basis` lies among the signals that weights can produce, so weighing trials by a power of this
    matrix leaves every least-squares solution where it was.
    """

    basis: Floats
    strong: Floats
    rest: float

    def power(self, exponent: float, values: Floats, shift: float = 0.0) -> Floats:
        """`(gram + shift · identity) ** exponent @ values`."""
        across = (self.rest + shift) ** exponent
        along = (values.astype(self.basis.dtype) @ self.basis) * ((self.strong + shift) ** exponent - across)
        result: Floats = across * values + self.basis @ along.astype(self.basis.dtype)
        return result


def approximate_gram(design: Design) -> Gram:
    """Exact with few trials or one cell on a side; otherwise exact in the strong directions alone."""
    free = design.free if isinstance(design, BeyondBaseline) else np.zeros((design.n_trials, 0))
    if design.n_trials <= max(min(_FEW_TRIALS, design.n_pairs), sum(design.shape)):
        pre, post = design.pre.astype(np.float64), design.post.astype(np.float64)
        gram = (pre @ pre.T) * (post @ post.T)
        gram -= free @ (free.T @ gram)
        strong, basis = _spectrum(gram - (gram @ free) @ free.T)
        return Gram(basis, strong, _typical(strong))
    pre_level, pre_spread, _ = _split(design.pre)
    post_level, post_spread, post_axis = _split(design.post)

    def with_baseline(block: slice) -> Floats:
        across = design.post[block] - np.outer(post_level[block], post_axis)
        return np.hstack([design.pre[block] * post_level[block, None], across * pre_level[block, None]])

    every_block = blocks(slice(0, design.n_trials))
    along_free = sum(free[block].T @ with_baseline(block) for block in every_block) if free.size else None

    def strong_signals(block: slice) -> Floats:
        return with_baseline(block) if along_free is None else with_baseline(block) - free[block] @ along_free

    def overlaps(part: slice) -> Floats:
        return np.asarray(sum(signals.T @ signals for signals in map(strong_signals, blocks(part))))

    flops = 2.0 * design.n_trials * sum(design.shape) ** 2
    strong, rotation = _spectrum(np.sum(in_parts(overlaps, design.n_trials, flops), axis=0))
    rotation /= np.sqrt(strong)
    weak = _weak_strength(pre_spread * post_spread, (design.shape[0] - 1) * (design.shape[1] - 1))
    exact = weak <= _ROUNDING * strong.max(initial=0)
    basis = np.empty((design.n_trials, len(strong)), np.float64 if exact else design.pre.dtype)

    def fill(part: slice) -> None:
        for block in blocks(part):
            basis[block] = strong_signals(block) @ rotation

    in_parts(fill, design.n_trials, flops)
    return Gram(basis, strong, _typical(strong)) if exact else Gram(basis, strong + weak, weak)


def _split(labels: Floats) -> tuple[Floats, Floats, Floats]:
    """Per trial, the labels' length along their mean and their squared length across it; and that axis."""
    axis = np.abs(labels).mean(axis=0, dtype=np.float64)
    axis /= np.linalg.norm(axis) or 1.0
    level = np.einsum("ki,i->k", labels, axis)
    return level, np.maximum(np.einsum("ki,ki->k", labels, labels, dtype=np.float64) - level**2, 0), axis


def _weak_strength(diagonal: Floats, n_directions: int) -> float:
    """The largest eigenvalue that random labels would give: the Marchenko-Pastur edge."""
    if not n_directions:
        return 0.0
    return float(diagonal.mean()) * (1 + math.sqrt(len(diagonal) / n_directions)) ** 2


def _spectrum(matrix: Floats) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(matrix)
    kept = values > _ROUNDING * max(values[-1], 0)
    return values[kept], np.ascontiguousarray(vectors[:, kept])


def _typical(values: Floats) -> float:
    return float(np.median(values)) if len(values) else 1.0
