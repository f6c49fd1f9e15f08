"""What is assumed of the weights between groups, itself drawn along with them.

The log odds of a connection, and its log weight, are each a sum: of terms for the groups' sizes, for a
group with itself and for the way back, and of an effect of each group.
"""

import numpy as np
from scipy.special import expit, logit

from wirework.arrays import Floats, Mask
from wirework.pooled.model.kinship import Kinship

_DENSITY = 0.06  # a guess at the share of the pairs of single cells that are connected
_LEVEL_SD, _SLOPE_SD, _ITSELF_SD, _EFFECT_SD = 0.7, 0.7, 1.5, 0.5
_WIDTH = 0.9  # of a log weight about its centre
_WIDEST = 1.0  # a wider one would let specks of weight, which no trial can refute, stand in for zeros
_SURENESS = 10  # as many observations as a guess at a spread is worth


class GroupPrior:
    def __init__(self, cell_pairs: Floats, seen: Mask, kinship: Kinship, level: float, signed: bool) -> None:
        """`cell_pairs` counts those in each pair of groups, and `level` is a guess at their mean weight."""
        self._seen, self._signed = seen, signed
        self._shared = np.ix_(kinship.shared_pre, kinship.shared_post)
        self._itself = np.zeros(seen.shape)
        self._itself[kinship.shared_pre, kinship.shared_post] = 1
        self._size = np.log(cell_pairs) - np.log(cell_pairs).mean()
        # At first a total grows as its number of pairs does, both by being likelier and by being heavier.
        self.log_odds = logit(_DENSITY) + 0.5 * np.log(cell_pairs)
        self.centre = np.log(level * cell_pairs / expit(self.log_odds)) - _WIDTH**2 / 2
        self.width, self.positive = _WIDTH, 0.5 if signed else 1.0
        self._odds, self._centre = _Regression(self.log_odds), _Regression(self.centre)

    def draw_weights(self, rng: np.random.Generator) -> Floats:
        connected = self._seen & (rng.random(self._seen.shape) < expit(self.log_odds))
        signs = np.where(rng.random(connected.shape) < self.positive, 1, -1)
        return np.asarray(connected * signs * rng.lognormal(self.centre, self.width))

    def redraw(self, weights: Floats, rng: np.random.Generator) -> None:
        connected = weights != 0
        logs = np.log(np.abs(weights), where=connected, out=np.zeros(weights.shape))
        back = np.zeros(weights.shape)
        back[self._shared] = connected[self._shared].T
        back *= 1 - self._itself
        features = np.stack([np.ones(weights.shape), self._size, self._itself, back])

        chance = expit(self._odds.value(features))
        curvature = self._seen * np.maximum(chance * (1 - chance), 0.02)
        self.log_odds = self._odds.redrawn(features, self._seen * (connected - chance), curvature, rng)
        curvature = connected / self.width**2
        pull = curvature * (logs - self._centre.value(features))
        self.centre = self._centre.redrawn(features, pull, curvature, rng)
        self.width = min(_spread((logs - self.centre)[connected], _WIDTH, rng), _WIDEST)
        if self._signed:
            self.positive = rng.beta(1 + (weights > 0).sum(), 1 + (weights < 0).sum())


class _Regression:
    """A first guess, plus coefficients times features, plus an effect of the row and one of the column."""

    def __init__(self, guess: Floats) -> None:
        self._guess = guess
        self._ridge = np.array([_LEVEL_SD, _SLOPE_SD, _ITSELF_SD, _SLOPE_SD]) ** -2
        self._coefficients = np.zeros(len(self._ridge))
        self._effects = [np.zeros((1, guess.shape[1])), np.zeros((guess.shape[0], 1))]

    def value(self, features: Floats) -> Floats:
        return np.asarray(self._guess + np.tensordot(self._coefficients, features, 1) + sum(self._effects))

    def redrawn(self, features: Floats, pull: Floats, curvature: Floats, rng: np.random.Generator) -> Floats:
        """Draw each part in turn, given the slope and curvature of the log likelihood at `value`."""
        table = features.reshape(len(features), -1)
        hessian = (table * curvature.ravel()) @ table.T + np.diag(self._ridge)
        jolt = np.linalg.cholesky(hessian) @ rng.standard_normal(len(hessian))
        change = np.linalg.solve(hessian, table @ pull.ravel() - self._ridge * self._coefficients + jolt)
        self._coefficients += change
        pull = pull - curvature * np.tensordot(change, features, 1)
        for axis, effects in enumerate(self._effects):
            ridge = _spread(effects, _EFFECT_SD, rng) ** -2
            precision = curvature.sum(axis, keepdims=True) + ridge
            jolt = np.sqrt(precision) * rng.standard_normal(effects.shape)
            change = (pull.sum(axis, keepdims=True) - ridge * effects + jolt) / precision
            effects += change
            self._coefficients[0] += effects.mean()
            effects -= effects.mean()
            pull -= curvature * change
        return self.value(features)


def _spread(values: Floats, guess: float, rng: np.random.Generator) -> float:
    """A draw of the sd of values whose mean is zero."""
    return float(np.sqrt((np.sum(values**2) + _SURENESS * guess**2) / rng.chisquare(values.size + _SURENESS)))
