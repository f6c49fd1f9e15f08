"""What a user's hints say about each pair, leaving the pair itself out."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from wirework.arrays import Floats, Indices
from wirework.pooled.model.hints import Hint

_PSEUDO_PAIRS = 3.0
_MOST_TYPES = 12
_FOLDS = 5


def hint_features(hint: Hint, heft: Floats, symmetric: bool) -> Iterator[Floats]:
    yield from hint.fixed
    if hint.types is not None:
        yield from _of_types(heft, *hint.types, symmetric)
    if hint.ranks:
        yield from _of_low_ranks(heft, hint.ranks, symmetric)


def of_one_column(hint: Hint, n_cells: int) -> Floats:
    """Features × cells, standardised, for the inputs of one recorded cell."""
    rows = [each[:, 0] for each in hint.fixed]
    if hint.types is not None:
        kinds, counts = np.unique(hint.types[0], return_counts=True)
        rows += [hint.types[0] == kind for kind in kinds[np.argsort(-counts, kind="stable")[:_MOST_TYPES]]]
    table = np.array([row for row in rows if row.min() < row.max()], np.float64).reshape(-1, n_cells)
    return np.asarray((table - table.mean(1, keepdims=True)) / table.std(1, keepdims=True))


def _of_types(heft: Floats, pre: Indices, post: Indices, symmetric: bool) -> Iterator[Floats]:
    """The wiring from the pre cell's type to the post cell, from the cell to the type, and between types."""
    usual = heft.mean() + np.float32(1e-12)
    by_pre, n_pre = _sums_by_type(heft, pre)
    by_post, n_post = _sums_by_type(heft.T, post)
    by_both = _sums_by_type(by_pre.T, post)[0].T
    own = 1 + symmetric * np.equal.outer(pre, post)
    for sums, count, itself in (by_pre, n_pre, 1), (by_post.T, n_post.T, 1), (by_both, n_pre * n_post.T, own):
        others = np.maximum(sums - itself * heft, 0) / usual + _PSEUDO_PAIRS
        yield np.log(others / (np.maximum(count - itself, 0) + _PSEUDO_PAIRS), dtype=np.float32)


def _sums_by_type(values: Floats, types: Indices) -> tuple[Floats, Floats]:
    """For each row, the sum of the rows of its type, and their number."""
    members = sparse.csr_array((np.ones(len(types), np.float32), (types, np.arange(len(types)))))
    return (members @ values)[types], np.bincount(types)[types, None].astype(np.float32)


def _of_low_ranks(heft: Floats, ranks: tuple[int, ...], symmetric: bool) -> Floats:
    """Truncated singular value decompositions. Each fold of the pairs is predicted from the others."""
    rng, usual = np.random.default_rng(0), heft.mean() + np.float32(1e-12)
    folds = rng.integers(0, _FOLDS, heft.shape)
    if symmetric:
        folds = (folds + folds.T) % _FOLDS
    start = rng.standard_normal((heft.shape[1], min(2 * max(ranks), *heft.shape)), np.float32)
    guesses = np.zeros((len(ranks), *heft.shape), np.float32)
    for held in (folds == fold for fold in range(_FOLDS)):
        rest, right = (heft / usual - 1) * ~held, start
        for _ in range(4):  # subspace iteration, whose cost grows only as the pairs do
            left = np.linalg.qr(rest @ right)[0]
            right = rest.T @ left
        turn, sizes, right = np.linalg.svd(right.T, full_matrices=False)
        for guess, rank in zip(guesses, ranks, strict=True):
            guess += held * ((left @ turn[:, :rank] * sizes[:rank]) @ right[:rank])
    return np.arcsinh(guesses)
