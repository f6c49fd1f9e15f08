"""The posterior of each pair under a spike at zero and a mixture of Gaussians: one fused loop."""

import numpy as np

from wirework.arrays import Floats
from wirework.compiled import compiled, inlined

f32 = np.float32

_TILE = 256  # pairs handled together: their components fit the first-level cache
_NEGLIGIBLE = f32(-30.0)
_HOPELESS = f32(-22.0)  # a component this far behind for every pair of a tile is skipped
TILT_LIMIT = 4.0


@inlined
def _exp(x: np.float32) -> np.float32:
    """exp(x) for x ≤ 0 to five digits, in arithmetic that vectorises as the library's call does not."""
    y = max(x, _NEGLIGIBLE) * f32(1 / 64)
    e = f32(1 / 24) + y * (f32(1 / 120) + y * f32(1 / 720))
    e = f32(1) + y * (f32(1) + y * (f32(1 / 2) + y * (f32(1 / 6) + y * e)))
    for _ in range(6):
        e *= e
    return e if x > _NEGLIGIBLE else f32(0)


@compiled("f8[::1](f4[::1], f4[::1], f4[::1], f4[::1], f4[:, ::1], f4[:, ::1], i8, i8)")
def denoise(
    value: Floats, precision: Floats, log_odds: Floats, tilt: Floats, components: Floats, out: Floats,
    start: int, stop: int,
) -> Floats:  # fmt: skip
    """Fill `out[:, start:stop]` and return the expected number of pairs in each component.

    Component g has the columns of `components`: mean, variance, size and log mass. Its prior odds
    against zero are `exp(log_odds + log mass + tilt * size)`. The rows of `out` are the posterior
    mean, variance and probability, the expectation of size (0 without an edge), and two parts of
    the log of the unnormalised evidence, which is `out[4] + log(out[5])`.
    """
    n_components = len(components)
    counts = np.zeros(n_components)
    share = np.empty((n_components, _TILE), f32)
    kept = np.empty((n_components, _TILE), f32)
    zero, alive = np.empty(_TILE, f32), np.empty(n_components, np.bool_)
    for first in range(start, stop, _TILE):
        last = min(first + _TILE, stop)
        n = last - first
        r, sharp, odds, lean = (
            value[first:last],
            precision[first:last],
            log_odds[first:last],
            tilt[first:last],
        )
        mean, variance, edge = out[0, first:last], out[1, first:last], out[2, first:last]
        sized, top, total = out[3, first:last], out[4, first:last], out[5, first:last]

        for k in range(n):
            zero[k] = f32(-0.5) * sharp[k] * r[k] * r[k]
        for k in range(n):
            top[k] = zero[k]
        mean[:], variance[:], edge[:], sized[:] = 0, 0, 0, 0
        for g in range(n_components):
            centre, spread, size, log_mass = (
                components[g, 0],
                components[g, 1],
                components[g, 2],
                components[g, 3],
            )
            log_share, keep = share[g], kept[g]
            for k in range(n):
                keep[k] = f32(1) / (f32(1) + sharp[k] * spread)
            for k in range(n):
                gap = r[k] - centre
                log_share[k] = odds[k] + log_mass + lean[k] * size - f32(0.5) * sharp[k] * keep[k] * gap * gap
            for k in range(n):
                top[k] = log_share[k] if log_share[k] > top[k] else top[k]

        for g in range(n_components):
            centre, size = components[g, 0], components[g, 2]
            part, keep = share[g], kept[g]
            hopeful = 0
            for k in range(n):
                hopeful += part[k] - top[k] > _HOPELESS
            alive[g] = hopeful > 0
            if not alive[g]:
                continue
            for k in range(n):
                part[k] = _exp(part[k] - top[k]) * np.sqrt(keep[k])
            for k in range(n):
                edge[k] += part[k]
                sized[k] += part[k] * size
                mean[k] += part[k] * (centre * keep[k] + r[k] * (f32(1) - keep[k]))
        for k in range(n):
            zero[k] = _exp(zero[k] - top[k])
        for k in range(n):
            total[k] = zero[k] + edge[k]
        for k in range(n):
            edge[k] /= total[k]
        for k in range(n):
            sized[k] /= total[k]
        for k in range(n):
            mean[k] /= total[k]

        # The variance is summed about the mean: float32 cannot subtract squares of large weights.
        for g in range(n_components):
            if not alive[g]:
                continue
            centre, spread = components[g, 0], components[g, 1]
            part, keep = share[g], kept[g]
            count = f32(0)
            for k in range(n):
                gap = centre * keep[k] + r[k] * (f32(1) - keep[k]) - mean[k]
                variance[k] += part[k] * (gap * gap + spread * keep[k])
                count += part[k] / total[k]
            counts[g] += count
        for k in range(n):
            variance[k] = (variance[k] + zero[k] * mean[k] * mean[k]) / total[k]
    return counts
