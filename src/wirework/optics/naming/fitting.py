"""From a rough pose to names: warp the atlas to the matched nuclei, match again, and repeat."""

import numpy as np

from wirework.arrays import Floats
from wirework.optics.naming.animal import Animal
from wirework.optics.naming.atlas import Atlas
from wirework.optics.naming.frames import girth, superpose
from wirework.optics.naming.matching import match
from wirework.optics.naming.presence import expected_strays, learned_presence
from wirework.optics.naming.spread import Spread, trust

_MATCHING_ROUNDS = 5


class Fit:
    """One pose, improved step by step. `score` is its log odds against a cloud of stray nuclei."""

    def __init__(self, animal: Animal, atlas: Atlas, probabilities: Floats) -> None:
        self._animal, self._atlas = animal, atlas
        self.probabilities, self.score = probabilities, -np.inf
        self.positions, self.scale = animal.positions, 1.0  # in the atlas's frame, once a step is taken
        self._messages: Floats | None = None
        self._shape_trust: Floats | float = 1.0
        self._colour_trust: Floats | float = 1.0

    def lies_like(self, other: "Fit") -> bool:
        gaps = self.positions - other.positions
        return bool(np.sqrt((gaps**2).sum(1).mean()) < girth(self.positions))

    def step(self, sharpness: float) -> None:
        """A `sharpness` under 1 flattens the evidence, which lets names move."""
        animal, atlas = self._animal, self._atlas
        count = len(animal.positions)
        paired = self.probabilities * self._shape_trust
        targets, weights = _averages(paired, animal.positions)
        move = superpose(targets, atlas._shape.means, weights)
        self.positions, self.scale = move(animal.positions), move.scale
        logs, self._shape_trust, strain = _evidence(atlas._shape, self.positions, paired)
        logs += 3 * np.log(move.scale) - animal.log_crowding[:, None]
        if animal.levels is not None and atlas._colour is not None:
            known = np.isfinite(animal.levels[:, :1])
            paired = self.probabilities * self._colour_trust * known
            colour, self._colour_trust, tint = _evidence(atlas._colour, np.nan_to_num(animal.levels), paired)
            logs += known * (colour - animal.log_commonness[:, None])
            strain += tint
        found = self.probabilities.sum(0)
        presence = learned_presence(atlas, found)
        strays = (max(count - found.sum(), 0) + expected_strays(count, len(found))) / 2
        odds = np.exp(np.clip(sharpness * logs + presence - np.log(strays), -60, 25))
        self.probabilities, total, self._messages = match(odds, _MATCHING_ROUNDS, self._messages)
        priors = count * np.log(strays / count) + count - strays - np.logaddexp(0, presence).sum()
        self.score = total + priors - sharpness * strain


def _averages(paired: Floats, values: Floats) -> tuple[Floats, Floats]:
    weights = paired.sum(0) + 1e-9
    return paired.T @ values / weights[:, None], weights


def _evidence(spread: Spread, values: Floats, paired: Floats) -> tuple[Floats, Floats, float]:
    """The log density of each nucleus as each cell, the trust in each pairing, and the warp's cost."""
    targets, weights = _averages(paired, values)
    amounts = spread.amounts(targets, weights)
    logs, distances = spread.from_others(targets, weights, amounts).compare(values)
    return logs, trust(distances), float(amounts.mean @ amounts.mean) / 2
