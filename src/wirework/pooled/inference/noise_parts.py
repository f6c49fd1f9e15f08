"""How much of the noise is variation between animals.

Synapses that come and go independently add a variance in proportion to the signal. A background adds a
constant one, and an uneven gain one in proportion to its square.
"""

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.model.estimate import Variation

_STEPS = np.linspace(0, 1, 51)
_WITHIN = 3.84  # chi-squared of a 95% range
_COST_OF_A_PART = 4.0
_LEAST_TRIALS = 100


def between_animals(level: Floats, error: Floats, uncertainty: Floats, noise: Floats) -> Variation | None:
    """From each held-out trial's predicted `level` and its `error`, whose variance is the other two's sum.

    None if the noise is too small, beside the doubt in the weights, to be taken apart.
    """
    if len(level) < _LEAST_TRIALS or not noise.sum() > 0.5 * uncertainty.sum() or not level.mean() > 0:
        return None
    level = np.maximum(level, 0) / level.mean()
    causes = np.stack([np.ones_like(level), level / level.mean(), level**2 / np.mean(level**2)])
    unit = noise.mean()
    weights = 0.5 / ((uncertainty + noise) / unit) ** 2
    gram, right = (causes * weights) @ causes.T, causes @ (weights * (error**2 - uncertainty) / unit)
    share, gain = np.meshgrid(_STEPS, _STEPS)
    mixes = np.stack([(1 - share) * (1 - gain), share, (1 - share) * gain], -1).reshape(-1, 3)
    explained = np.maximum(mixes @ right, 0) ** 2 / np.vecdot(mixes @ gram, mixes)
    simplest = mixes[np.argmax(explained - _COST_OF_A_PART * np.count_nonzero(mixes, axis=1)), 1]
    allowed = [simplest, *mixes[explained > explained.max() - _WITHIN, 1]]
    return Variation(*(round(float(x), 2) for x in (simplest, min(allowed), max(allowed))))
