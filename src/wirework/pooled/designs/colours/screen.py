"""Look through all pairs, a few post cells at a time, for those that deserve to be candidates."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.designs.colours import loops
from wirework.pooled.designs.colours.bins import Bins, Ints
from wirework.pooled.designs.colours.candidates import Candidates
from wirework.pooled.designs.colours.model import Tally
from wirework.threads import in_parts

WIDTH = 64  # post cells
_FIRST_MISS_RATE = 0.05
_DENSITY_STEPS = 5
_LEAST_EVIDENCE, _LEAST_LOG_ODDS = 1.0, -4.0
_SOUGHT = 2.5  # standard deviations of a pair's evidence: lighter connections cannot stand out yet


@dataclass(frozen=True)
class Scores:
    """The log likelihood ratio that each bin gives to a connection in it."""

    filled: Floats
    empty: float


def by_presence(bins: Bins) -> Scores:
    """Before any weight is known: a connection's bins are seldom empty."""
    pre, post = (side.by_group(side.visible).astype(np.float32) for side in (bins.pre, bins.post))
    pairs, all_pairs = pre[bins.rows] * post[bins.columns], bins.coverage.sum() * np.prod(bins.shape)
    density = len(pairs) / all_pairs
    for _ in range(_DENSITY_STEPS):  # a bin that holds puncta holds at least one connection
        filled = -np.expm1(-np.float32(density) * pairs)
        density *= float(np.sum(pairs / filled, dtype=np.float64) / all_pairs)
    return Scores(np.log((1 - _FIRST_MISS_RATE * (1 - filled)) / filled), float(np.log(_FIRST_MISS_RATE)))


def by_excess(tally: Tally, lightest: float) -> Scores:
    """A connection that is still missing leaves its bins with more puncta than predicted."""
    noise, sought = tally.noise, max(lightest, _SOUGHT * evidence_sd(tally))
    stray = np.full(1, tally.strays.total / tally.strays.bins.size, np.float32)
    empty = loops.log_ratios(-stray, noise.clumping * stray + tally.least_noise, sought, noise.scatter)
    filled = np.minimum(loops.log_ratios(*tally.held_out(), sought, noise.scatter), tally.strays.ceilings)
    return Scores(filled, max(float(empty[0]), -noise.absence * sought))


def evidence_sd(tally: Tally) -> float:
    """How well the trials measure the puncta of a typical pair that is not a candidate."""
    bins = tally.strays.bins
    sample = np.random.default_rng(0).integers(bins.shape, size=(500, 2), dtype=np.int32)
    pairs = Candidates(bins, *np.ascontiguousarray(sample.T))
    empty = tally.noise.clumping * tally.strays.total / bins.size + tally.least_noise
    each = pairs.gather(1 / tally.held_out()[1], 1 / empty, 0, np.add)
    return float(np.median(each[each > 0]) ** -0.5) if each.any() else 0.0


def screen(
    known: Candidates, scores: Scores, factors: tuple[Floats, Floats], most: int
) -> tuple[Ints, Ints, Floats]:
    """The pre cells, post cells and log odds of the `most` likeliest pairs beside the `known` ones.

    `factors` are the pre and the post cells' parts of the prior log odds.
    """
    bins = known.bins
    (n_pre, n_post), taken = bins.shape, known.matrix(np.ones(len(known), np.float32)).tocsc()
    table = bins.pre.firsts, bins.starts, bins.rows, scores.filled.astype(np.float32), scores.empty

    def search(blocks: slice) -> Floats:
        scratch, sums = (np.empty((length, WIDTH), np.float32) for length in (len(bins.pre.codes), n_pre))
        found: list[Floats] = []
        count, bar = 0, _LEAST_LOG_ODDS
        for first in range(blocks.start * WIDTH, blocks.stop * WIDTH, WIDTH):
            cells = slice(first, min(first + WIDTH, n_post))
            loops.sum_scores(bins.pre.groups, bins.post.groups[cells], *table, scratch, sums)
            sums[taken[:, cells].nonzero()] = sums[:, cells.stop - first :] = 0
            places = np.flatnonzero(sums > _LEAST_EVIDENCE)
            pre, post = places // WIDTH, places % WIDTH + first
            odds = sums.ravel()[places] + factors[0][pre] + factors[1][post]
            found.append(np.stack([values[odds > bar] for values in (pre, post, odds)], dtype=np.float64))
            count += found[-1].shape[1]
            if count > 2 * most:
                found, count = [_best(found, most)], most
                bar = found[0][2].min()
        return _best(found, most)

    flops = float(n_pre) * n_post * len(bins.coverage)
    pre, post, odds = _best(in_parts(search, -(-n_post // WIDTH), flops), most)
    return pre.astype(np.int32), post.astype(np.int32), odds.astype(np.float32)


def _best(found: list[Floats], most: int) -> Floats:
    """Ties go to the earlier pair, so that the number of threads changes nothing."""
    pairs = np.concatenate(found, axis=1)
    return pairs if pairs.shape[1] <= most else pairs[:, np.sort(np.argsort(-pairs[2], kind="stable")[:most])]
