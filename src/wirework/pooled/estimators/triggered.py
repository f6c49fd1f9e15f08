"""Triggered averages: the papers' simplest estimate, which needs very many trials."""

from dataclasses import dataclass

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.model.design import Design, blocks
from wirework.progress import Progress, silent

_ROUNDING = 1e-9


def solve(
    design: Design,
    signal: Floats,
    *,
    signed: bool = False,
    max_iterations: int | None = None,
    progress: Progress = silent,
) -> Fit:
    """Mean signal with both cells labelled, plus with neither, less the two means with only one.

    That contrast is the coefficient of `pre · post` when the signal is regressed on 1, `pre`, `post`
    and `pre · post`, which also defines it for counts and fractions. If one side is a single
    constant column, as under stimulation, it is the slope on the other side's label.

    Nothing is iterated and no sign is imposed, so `signed` and `max_iterations` change nothing.
    """
    pre, post = _Labels.of(design.pre), _Labels.of(design.post)
    centred = signal - signal.mean()
    weights: Floats
    if post.is_one_constant():
        weights, defined = pre.slopes(centred)[:, None] / post.mean, pre.varies[:, None]
    elif pre.is_one_constant():
        weights, defined = post.slopes(centred)[None, :] / pre.mean, post.varies[None, :]
    else:
        weights, defined = _interactions(pre, post, centred, progress)
    progress("Averaging trial", design.n_trials, design.n_trials)
    warning = (
        f"{np.count_nonzero(~defined):,} of {design.n_pairs:,} pairs have no triggered average and were set "
        "to 0: it needs trials with each of the two cells labelled and unlabelled, in every combination."
    )
    return Fit(weights, converged=True, iterations=1, warnings=() if defined.all() else (warning,))


@dataclass(frozen=True)
class _Labels:
    values: Floats
    mean: Floats
    sd: Floats
    varies: Mask

    @classmethod
    def of(cls, values: Floats) -> "_Labels":
        varies = np.ptp(values, axis=0) > 0
        sd = np.where(varies, values.std(axis=0, dtype=np.float64), 1)
        return cls(values, values.mean(axis=0, dtype=np.float64), sd, varies)

    def is_one_constant(self) -> bool:
        return len(self.mean) == 1 and not self.varies[0] and self.mean[0] != 0

    def standard(self, block: slice) -> Floats:
        return (self.values[block] - self.mean) / self.sd * self.varies

    def slopes(self, centred: Floats) -> Floats:
        total = sum(centred[block] @ self.standard(block) for block in blocks(slice(0, len(centred))))
        return total / len(centred) / self.sd


def _interactions(pre: _Labels, post: _Labels, centred: Floats, progress: Progress) -> tuple[Floats, Mask]:
    """Each pair's regression at once. Below, a and b are standardised labels and y is the signal."""
    n_trials = len(centred)
    moments = np.zeros((5, len(pre.sd), len(post.sd)))
    for block in blocks(slice(0, n_trials)):
        progress("Averaging trial", block.start, n_trials)
        a, b, y = pre.standard(block), post.standard(block), centred[block, None]
        factors = (a, b), (a**2, b), (a, b**2), (a**2, b**2), (a * y, b)
        for moment, (left, right) in zip(moments, factors, strict=True):
            moment += left.T @ right
    ab, aab, abb, aabb, aby = moments / n_trials
    ay, by = (pre.slopes(centred) * pre.sd)[:, None], post.slopes(centred) * post.sd

    tied = 1 - ab**2 < _ROUNDING
    apart = np.where(tied, 1, 1 - ab**2)
    on_a, on_b = (aab - ab * abb) / apart, (abb - ab * aab) / apart
    spread = aabb - ab**2 - on_a * aab - on_b * abb
    defined = ~tied & (spread > _ROUNDING * np.maximum(aabb, 1))
    contrast = np.divide(aby - on_a * ay - on_b * by, spread, out=np.zeros_like(ab), where=defined)
    # Where each cell's pre label fixes its post label, the contrast holds both directions of a pair.
    directions = 1 + np.outer(tied.any(axis=1), tied.any(axis=0))
    return contrast / np.outer(pre.sd, post.sd) / directions, defined
