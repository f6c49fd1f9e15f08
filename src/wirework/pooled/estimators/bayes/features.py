"""What the rest of the graph says about each pair, leaving the pair itself out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.pooled.estimators.bayes.hint_features import hint_features
from wirework.pooled.estimators.bayes.problem import Problem
from wirework.pooled.model.kinship import Kinship


@dataclass(frozen=True)
class Graph:
    """The weights as one pre × post matrix."""

    problem: Problem
    kinship: Kinship

    @property
    def unknown(self) -> Mask:
        return self.problem.unknown.ravel()

    def features(self, edge: Floats, strength: Floats) -> Iterator[Floats]:
        edge, strength = (values.reshape(self.problem.design.shape) for values in (edge, strength))
        if not self.problem.folded:
            return graph_features(edge, strength, self.kinship, symmetric=False)
        both_ways = graph_features(edge + edge.T, strength + strength.T, self.kinship, symmetric=True)
        return (feature + feature.T for feature in both_ways)


def graph_features(edge: Floats, strength: Floats, kinship: Kinship, symmetric: bool) -> Iterator[Floats]:
    """Pre × post arrays, from each pair's probability and its weight in typical edges."""
    heft = np.log1p(strength)
    for axis in (0, 1):
        yield np.log1p(np.maximum(edge.sum(axis, keepdims=True) - edge, 0))
    if min(edge.shape) > 2:
        # Only likely edges vote. One trial's error spreads over a block, which would vote for itself.
        root = np.sqrt(strength * np.maximum(2 * edge - 1, 0))
        yield _votes_of_like_cells(root)
        yield _votes_of_like_cells(root.T).T
    if symmetric:
        # A pair is its own reverse here, and so is the link between two relatives.
        yield np.log1p(edge @ edge)
    elif len(kinship.shared_pre):
        yield from _cells_on_both_sides(edge, heft, kinship)
    for pre, post in kinship.relatives:
        yield from _relatives(heft, pre, post, symmetric)
    for hint in kinship.hints:
        yield from hint_features(hint, heft, symmetric)


def _votes_of_like_cells(values: Floats) -> Floats:
    """Cells that share many partners tend to share more."""
    power = np.vecdot(values, values)[:, None] + 1
    unit = values / np.sqrt(power)
    own = unit * values
    votes: Floats = np.linalg.multi_dot([unit, unit.T, values])
    votes -= np.vecdot(unit, unit)[:, None] * values + unit * (own.sum(0) - own)
    votes *= np.sqrt(power / np.maximum(power - values**2, 1))
    return np.asarray(np.log(votes.clip(0) + np.float32(0.1)))


def _cells_on_both_sides(edge: Floats, heft: Floats, kinship: Kinship) -> Iterator[Floats]:
    """Self-connections, reverse edges, paths of two steps, and a cell's degree in its other role."""
    rows, columns = kinship.shared_pre, kinship.shared_post
    aligned = edge.shape == (len(rows),) * 2 and np.array_equal(rows, columns)

    def among_shared(values: Floats) -> Floats:
        np.fill_diagonal(values, 0)
        if aligned:
            return values
        full = np.zeros_like(edge)
        full[np.ix_(rows, columns)] = values
        return full

    itself = np.zeros_like(edge)
    itself[rows, columns] = 1
    yield itself
    outputs, inputs = (edge, edge) if aligned else (edge[rows], edge[:, columns])
    reverse = (edge if aligned else outputs[:, columns]).T.copy()
    yield among_shared(reverse.copy())
    yield among_shared((heft if aligned else heft[np.ix_(rows, columns)]).T.copy())
    yield among_shared(np.log1p(np.maximum(inputs.sum(0)[:, None] - reverse, 0)))
    yield among_shared(np.log1p(np.maximum(outputs.sum(1)[None, :] - reverse, 0)))
    outputs, inputs = ((edge * (1 - itself))[index] for index in (rows, np.s_[:, columns]))
    yield np.log1p(inputs @ outputs) * (1 - itself)
    yield among_shared(np.log1p(outputs @ outputs.T))
    yield among_shared(np.log1p(inputs.T @ inputs))


def _relatives(heft: Floats, pre: Any, post: Any, symmetric: bool) -> Iterator[Floats]:
    """The same connection made by the pre cell's relatives, onto the post cell's, and by both."""
    usual = heft.mean()
    centred = heft - usual
    by_pre = pre @ centred
    yield by_pre
    yield (post @ centred.T).T
    by_both = (post @ by_pre.T).T
    yield by_both - (pre * post.T).toarray() * centred if symmetric else by_both
