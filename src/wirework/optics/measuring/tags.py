"""Whether each nucleus carries a tag, as a probability that is learned from all animals together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, expit

from wirework.arrays import Floats, Indices

LEAST_SEPARATION = 4.0
"""In standard deviations. One heap that is cut in two gives about three."""

_KNEE = 0.15  # of a tagged nucleus's brightness: above it scatter is relative, and below it absolute
_NOISE_KNEE = 5.0  # the same, in sds of the noise, if that is more
_FREEDOMS = np.array([[2.0, 30.0], [4.0, 15.0], [8.0, 10.0], [30.0, 8.0]])[..., None]
"""That each heap's Student's t may have. Neighbours and puncta give the untagged one a long tail."""
_LEAST_SD = 0.03
_ROUNDS = 40
_OWN_LEVEL = 2.0  # nuclei's worth of belief that an animal is as bright as the others


@dataclass(frozen=True)
class Tags:
    """Those of one channel."""

    probabilities: list[Floats]
    """For each animal, of each of its nuclei."""
    levels: Floats
    """Every nucleus's brightness, where 0 is a typical untagged one of its animal, and 1 a tagged one."""
    separation: float
    """Of the two kinds, in standard deviations."""


def read_tags(brightness: Sequence[Floats]) -> Tags:
    """Fit two heaps by expectation-maximisation. Each animal may shift both, as its exposure does."""
    values, counts = np.concatenate(brightness), [len(each) for each in brightness]
    # The brightest few are taken for debris, unless they are the only ones that stand out.
    for capped in np.minimum(values, 2 * abs(np.quantile(values, 0.98))), values:
        ordered = np.sort(capped)
        # One start finds a few tagged nuclei among much noise, and the other a few untagged ones.
        cuts = {ordered[_otsu(scale)] for scale in (ordered, np.sqrt(ordered.clip(0)))}
        fits = [_fit(capped, counts, cut) for cut in sorted(cuts)]
        if clear := [fit for fit in fits if fit.separation >= LEAST_SEPARATION]:
            return max(clear, key=lambda fit: sum(map(np.sum, fit.probabilities)))
    return max(fits, key=lambda fit: fit.separation)


def _fit(values: Floats, counts: Sequence[int], cut: float) -> Tags:
    owners = np.repeat(np.arange(len(counts)), counts)
    level = float(np.median(values[values >= cut]))
    noise = float(np.sqrt(np.mean(values[values < 0] ** 2))) if (values < 0).any() else 0.0
    scaled = np.arcsinh(values / max(_KNEE * level, _NOISE_KNEE * noise, 1e-12))
    tagged, trusts = (values > cut).astype(np.float64), np.ones((2, len(values)))
    freedoms = _FREEDOMS[0]
    for done in range(_ROUNDS):
        shares = np.array([1 - tagged, tagged])
        (low, low_sd), (high, high_sd) = (
            _heap(scaled, *each, owners) for each in zip(shares, trusts, strict=True)
        )
        means, sds = np.array([low, high]), np.array([[low_sd], [high_sd]])
        squares = ((scaled - means) / sds) ** 2
        if done % 5 == 4:
            best = np.argmax([np.vecdot(shares, _log_density(squares, each)) for each in _FREEDOMS], axis=0)
            freedoms = _FREEDOMS[best, [0, 1]]
        trusts = (freedoms + 1) / (freedoms + squares)
        # Beyond either heap the wider tail would win, and the brightest nuclei would be in doubt.
        between = np.clip(scaled, low, np.maximum(low, high))
        fits = _log_density(((between - means) / sds) ** 2, freedoms) - np.log(sds)
        tagged = expit(fits[1] - fits[0] + np.log((tagged.sum() + 1) / (len(tagged) - tagged.sum() + 1)))
    gap = np.maximum(high - low, 1e-9)
    variance = np.mean(np.vecdot(shares, (scaled - means) ** 2) / (shares.sum(axis=1) + 1e-6))
    separation = float(np.median(gap) / max(np.sqrt(variance), _LEAST_SD))
    return Tags(np.split(tagged, np.cumsum(counts)[:-1]), (scaled - low) / gap, separation)


def _log_density(squares: Floats, freedom: Floats) -> Floats:
    """Of Student's t."""
    height = -betaln(freedom / 2, 0.5) - np.log(freedom) / 2
    return np.asarray(height - (freedom + 1) / 2 * np.log1p(squares / freedom))


def _otsu(ordered: Floats) -> int:
    """The last of the lower part, by Otsu's method."""
    below = np.arange(1, len(ordered))
    return int(np.argmax(np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * below[::-1])))


def _heap(values: Floats, shares: Floats, trust: Floats, owners: Indices) -> tuple[Floats, float]:
    """For each nucleus, the heap's centre in its animal; and the heap's scale."""
    weights = shares * trust + 1e-12
    common = np.average(values, weights=weights)
    own = np.bincount(owners, weights * (values - common)) / (np.bincount(owners, weights) + _OWN_LEVEL)
    centres = common + own[owners]
    return centres, max(float(np.sqrt(weights @ (values - centres) ** 2 / (shares.sum() + 1e-6))), _LEAST_SD)
