"""Search for the animal's pose: many starts at once, under a cheap model, of which the best go on."""

import numpy as np
from numpy.typing import NDArray

from wirework.arrays import Floats
from wirework.optics.naming.animal import Animal
from wirework.optics.naming.atlas import Atlas
from wirework.optics.naming.frames import girth, nearest_rotations
from wirework.optics.naming.modes import shape_fields
from wirework.optics.naming.presence import expected_strays, first_presence
from wirework.optics.naming.starts import Starts

Singles = NDArray[np.float32]

_WARPS = 8
_BLUR = (0.9, 0.75, 0.65, 0.55, 0.5, 0.45, 0.4, 0.37, 0.35, 0.33, 0.33)  # in girths, round by round
_SURVIVORS = {4: 60, 8: 30}  # after so many rounds
_SAME_POSE = 0.25  # in girths
_PAIRS_AT_ONCE = 200_000  # stays in the cache
_STIFFNESS = 2.0  # a blurred pairing says less about the warp than its blur suggests


def search(animal: Animal, atlas: Atlas, starts: Starts, most: int) -> list[Floats]:
    """Nuclei × cells of probabilities, for each of up to `most` different poses, best first."""
    means = atlas._shape.means
    size, fields = girth(means), shape_fields(means, _WARPS)
    odds = _odds_before_position(animal, atlas)
    nuclei, log_scales = starts
    cells = np.tile(means, (len(nuclei), 1, 1))
    for round_, blur in enumerate(size * np.array(_BLUR), 1):
        pairing = _Pairing(odds, blur)
        weights, targets, scores = pairing.summaries(nuclei, cells, log_scales)
        nuclei, cells, strains = _refit(nuclei, targets, weights, means, fields, blur)
        if survivors := most if round_ == len(_BLUR) else _SURVIVORS.get(round_):
            best = _distinct(nuclei, scores - strains, size, survivors)
            nuclei, cells, log_scales = nuclei[best], cells[best], log_scales[best]
    return list(pairing.probabilities(nuclei, cells, log_scales).astype(float))


def _odds_before_position(animal: Animal, atlas: Atlas) -> Floats:
    count = len(animal.positions)
    strays = expected_strays(count, len(atlas.cells))
    logs = first_presence(atlas, count - strays) - np.log(strays) - animal.log_crowding[:, None]
    if animal.levels is not None and atlas._colour is not None:
        colour = atlas._colour.unseen().compare(animal.levels)[0] - animal.log_commonness[:, None]
        logs += np.nan_to_num(colour)
    odds: Floats = np.exp(logs)
    return odds


class _Pairing:
    """Soft one-to-one pairing by Sinkhorn's scaling, with the same blur for every cell."""

    def __init__(self, odds: Floats, blur: float) -> None:
        self._odds, self._blur = (odds / (2 * np.pi * blur**2) ** 1.5).astype(np.float32), blur

    def _scaled(self, nuclei: Floats, cells: Floats, log_scales: Floats) -> tuple[Singles, Singles, Singles]:
        nuclei, cells = nuclei / self._blur, cells / self._blur
        heights = 3 * log_scales[:, None] - (nuclei**2).sum(2) / 2
        left = np.dstack([nuclei, heights, np.ones_like(heights)]).astype(np.float32)
        right = np.dstack([cells, np.ones(cells.shape[:2]), -(cells**2).sum(2) / 2]).astype(np.float32)
        odds = left @ right.mT
        np.exp(np.maximum(odds, -30, out=odds), out=odds)  # denormal numbers are slow
        odds *= self._odds
        columns = np.ones((*cells.shape[:2], 1), np.float32)
        for _ in range(5):
            rows = 1 / (1 + odds @ columns)
            columns = 1 / (1 + rows.mT @ odds).mT
        return odds, rows, columns

    def probabilities(self, nuclei: Floats, cells: Floats, log_scales: Floats) -> Singles:
        odds, rows, columns = self._scaled(nuclei, cells, log_scales)
        return rows * odds * columns.mT

    def summaries(self, nuclei: Floats, cells: Floats, log_scales: Floats) -> tuple[Floats, Floats, Floats]:
        """For each pose: how much of a nucleus each cell has, where that lies, and the pose's score."""
        weights, sums, scores = np.empty(cells.shape[:2]), np.empty_like(cells), np.empty(len(cells))
        step = max(_PAIRS_AT_ONCE // self._odds.size, 1)
        for part in (slice(start, start + step) for start in range(0, len(cells), step)):
            odds, rows, columns = self._scaled(nuclei[part], cells[part], log_scales[part])
            sums[part] = odds.mT @ (rows * nuclei[part]).astype(np.float32) * columns
            weights[part] = 1 - columns[..., 0]
            spare = (rows * (1 + odds @ columns)).sum((1, 2))
            scores[part] = (
                spare - np.log(rows).sum((1, 2)) - np.log(columns).sum((1, 2)) - weights[part].sum(1)
            )
        weights = np.maximum(weights, 1e-4)
        return weights, sums / weights[..., None], scores


def _refit(
    nuclei: Floats, targets: Floats, weights: Floats, means: Floats, fields: Floats, blur: float
) -> tuple[Floats, Floats, Floats]:
    """Turn the nuclei onto the atlas, and warp the atlas onto them. The last result is the warp's cost."""
    shares = (weights / weights.sum(1, keepdims=True))[:, None]
    centres, atlas_centres = shares @ targets, shares @ means
    rotations = nearest_rotations((targets - centres).mT * shares @ (means - atlas_centres))
    nuclei, targets = ((points - centres) @ rotations + atlas_centres for points in (nuclei, targets))
    weighted = fields.T * (weights / (_STIFFNESS * blur**2))[:, None]
    amounts = np.linalg.solve(weighted @ fields + np.eye(fields.shape[1]), weighted @ (targets - means))
    return nuclei, means + fields @ amounts, (amounts**2).sum((1, 2)) / 2


def _distinct(nuclei: Floats, scores: Floats, size: float, most: int) -> list[int]:
    kept: list[int] = []
    for pose in np.argsort(-scores):
        gaps = ((nuclei[kept] - nuclei[pose]) ** 2).sum(2).mean(1)
        if len(kept) < most and (gaps > (_SAME_POSE * size) ** 2).all():
            kept.append(int(pose))
    return kept
