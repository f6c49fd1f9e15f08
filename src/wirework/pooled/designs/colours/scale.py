"""What share of the synapses show as puncta with the right codes.

Counts alone give only weight × share. But weights are whole numbers, so the connections' mean counts
lie on the multiples of the share, and the spacing of that comb is the share itself.
"""

import numpy as np

from wirework.arrays import Floats

_LEAST_EDGES = 30
_TEETH = 6.0  # times the lightest connections: heavier ones are too blurred to show the comb
_SHARES = np.arange(200, 19, -1) / 200
_NARROWEST, _WIDEST = 0.02, 0.36  # sd of a tooth: in puncta, and as a share of the spacing
_TIE, _NO_COMB = 0.02, 0.25  # log likelihood per connection
_SLACK = 0.03
_NEAR = 0.2
_NOISELESS = 0.005


def share_seen(puncta: Floats, noise: float, scatter: float, trials: float, most: float) -> float | None:
    """From each connection's mean count over `trials`, whose variance is `noise + scatter × mean / trials`.

    The share is at most `most`. None if no comb can be made out.
    """
    if scatter < _NOISELESS and noise < 0.1**2:
        return 1.0 if np.median(np.abs(puncta - np.rint(puncta))) < 0.15 else None
    if len(puncta) < _LEAST_EDGES:
        return None
    reach = _TEETH + float(np.clip(np.quantile(puncta, 0.1), 0, 4 * _TEETH))
    counts, edges = np.histogram(puncta, 400, (0, reach))
    if counts.sum() < _LEAST_EDGES:
        return None
    values, mass = (edges[1:] - reach / 800)[counts > 0], counts[counts > 0] / counts.sum()

    def variance(mean: Floats) -> Floats:
        return _NARROWEST**2 + noise + scatter * mean / trials

    def fit(spacing: float) -> float:
        teeth = spacing * np.arange(1, reach / spacing + 1)
        density = np.exp(-0.5 * (values[:, None] - teeth) ** 2 / variance(teeth)) / np.sqrt(variance(teeth))
        density += 1e-3  # a few connections are off any comb
        heights = np.full(len(teeth), 1 / len(teeth))
        for _ in range(20):
            heights *= (mass / (density @ heights)) @ density
        return float(mass @ np.log(density @ heights))

    # Losing puncta at random scatters the counts, so little scatter means little loss.
    shares = _SHARES[(1 - 1.3 * scatter - 0.02 <= _SHARES) & (variance(_SHARES) < (_WIDEST * _SHARES) ** 2)]
    shares = shares[shares <= most + _SLACK]
    if not len(shares):
        return None
    fits = np.array([fit(share) for share in shares])
    if fits.max() < fit(_NARROWEST * 2) - _NO_COMB:
        return None
    # Half the spacing fits as well, with every other tooth empty: take the widest comb that fits.
    peaks = (fits >= np.r_[-np.inf, fits[:-1]]) & (fits >= np.r_[fits[1:], -np.inf])
    best = (peaks & (fits > fits.max() - _TIE)).argmax()
    # If animals are alike, the scatter is all from loss, and gives the share more sharply.
    binomial = np.abs(shares - (1 - scatter)).argmin()
    agrees = abs(shares[binomial] / shares[best] - 1) < _NEAR and fits[binomial] > fits[best] - _TIE
    return float(shares[binomial if agrees else best])
