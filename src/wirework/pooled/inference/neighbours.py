"""What the regions solved so far suggest of the next one."""

import numpy as np
from scipy import sparse

from wirework.arrays import Floats
from wirework.pooled.model.hints import Hint

_FAINT = 0.02  # of a region's largest weight; less is not kept


class Neighbours:
    """Regions whose counts rise and fall together hold the same cells, and often the same connections."""

    def __init__(self, signal: Floats, load: Floats) -> None:
        """`load` is the number of pairs labelled in each trial, which moves all regions alike."""
        known = np.isfinite(signal)
        counts, expected = np.where(known, signal, 0), known * load[:, None]
        rest = counts - expected * (counts.sum(0) / (expected.sum(0) + 1e-30))
        self._unit = rest / (np.linalg.norm(rest, axis=0) + 1e-30)
        self._solved: dict[int, sparse.coo_array] = {}

    def add(self, region: int, weights: Floats) -> None:
        size = np.abs(weights)
        self._solved[region] = sparse.coo_array(np.where(size > _FAINT * size.max(initial=0), size, 0))

    def hint(self, region: int, shape: tuple[int, int]) -> Hint:
        """How far it predicts this region is left to the prior to learn."""
        others = {other: found for other, found in self._solved.items() if other != region and found.nnz}
        if not others:
            return Hint("")
        likeness = self._unit[:, region] @ self._unit[:, list(others)]
        likeness = np.maximum(likeness - 1 / np.sqrt(len(self._unit)), 0)
        places = np.concatenate(
            [found.row.astype(np.intp) * shape[1] + found.col for found in others.values()]
        )
        sizes = np.concatenate([found.data for found in others.values()])
        sizes /= sizes.mean()
        nearness = np.repeat(likeness / (likeness.max() + 1e-9), [found.nnz for found in others.values()])
        found = []
        for values in (sizes, sizes * nearness**2):
            total = np.bincount(places, values, shape[0] * shape[1]).reshape(shape).astype(np.float32)
            outputs, inputs = total.sum(1, keepdims=True), total.sum(0, keepdims=True)
            found += [np.log1p(total), *(np.broadcast_to(np.log(x + 0.2), shape) for x in (outputs, inputs))]
        return Hint("", tuple(found))
