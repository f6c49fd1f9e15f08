"""The default method: fit overlapping puncta together, trying each as one synapse and as two."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from wirework.arrays import Floats
from wirework.optics.blocks import Image
from wirework.optics.decoding.mixture import Mixture, Puncta, Shapes, least_blur
from wirework.optics.detection.thresholds import typical_of

_ROUNDS = 15
_SPLITS, _MERGES = 2, 4
_APART_RADII, _APART_SIGMAS = 1.4, 1.0
"""Two equal discs that touch are 1.4 times as far apart as the radius of one with their joint area.
Along an axis where the blur is wider than that, less than one sigma of it proves nothing."""
_ALIKE = 0.3  # the cosine between two puncta's colours
_ENOUGH_TO_LEARN = 8


def first_guess(sigma_um: Floats, voxel_um: Floats, thresholds: Floats) -> Shapes:
    """From the puncta's measured width, of which half is put down to the synapse."""
    extent = float(sigma_um.min() ** 2 / 2)
    blur = np.maximum(sigma_um**2 - extent, least_blur(voxel_um))
    level = math.prod(np.sqrt(2 * math.pi * (blur + extent)) / voxel_um)
    return Shapes(blur, extent, level, thresholds * level)


def fit_puncta(image: Image, voxel_um: Floats, seeds: Floats, shapes: Shapes) -> Puncta:
    """`seeds` are places in µm, brightest first, that may hold puncta."""
    mixture = Mixture(image, voxel_um, shapes)
    puncta = _settle(mixture, _sown(image, voxel_um, seeds, shapes), shapes)
    for _ in range(_SPLITS):
        overlooked = _sown(image, voxel_um, _overlooked(mixture, puncta, shapes, voxel_um), shapes)
        puncta = _settle(mixture, _split(puncta, shapes).plus(overlooked), shapes)
    return mixture.improve(puncta, shapes, _ROUNDS)


def learn(image: Image, voxel_um: Floats, seeds: Floats, guess: Shapes) -> tuple[Shapes, Floats]:
    """From one block: the puncta's shapes, and the sd that noise gives a punctum's light in each channel."""
    mixture = Mixture(image, voxel_um, guess)
    puncta = _settle(mixture, _sown(image, voxel_um, seeds, guess), guess)
    loose = replace(
        guess, blur=np.maximum(guess.blur / 3, least_blur(voxel_um)), extent=float(guess.blur.max())
    )
    # Faint ones are left out, or they would spread to take in the background's unevenness.
    peaks = puncta.levels / np.sqrt(np.linalg.det(puncta.spreads))
    bright = np.flatnonzero(peaks > (typical_of(peaks) / 3 if len(puncta) else 0))
    puncta = mixture.improve(puncta.take(bright), loose, _ROUNDS)
    # Stray molecules clump, so it is the upper tail that counts.
    tails = [np.percentile(light[:, ::2, ::2], [50, 97.7]) for light in mixture.left_over(puncta)]
    noise = np.diff(tails)[:, 0].astype(np.float64) / 2
    level = typical_of(puncta.levels) if len(puncta) else guess.level
    spreads = puncta.spreads[puncta.levels > level / 3]
    if len(spreads) < _ENOUGH_TO_LEARN:
        return replace(guess, level=level), noise
    # A synapse is flat, so one seen edge on is as thin as the blur.
    lateral = np.percentile(np.linalg.eigvalsh(spreads[:, -2:, -2:])[:, 0], 20)
    usual = np.median(spreads.diagonal(axis1=1, axis2=2), axis=0)
    extent = float(usual[-2:].mean() - lateral)
    blur = np.maximum(np.maximum(usual - extent, lateral), least_blur(voxel_um))
    return replace(guess, blur=blur, extent=extent, level=level), noise


def _sown(image: Image, voxel_um: Floats, seeds: Floats, shapes: Shapes) -> Puncta:
    """One punctum for each cluster of seeds."""
    scaled = seeds / np.sqrt(shapes.spread.diagonal())
    free, kept = np.ones(len(seeds), bool), np.zeros(len(seeds), bool)
    tree = KDTree(scaled)
    for seed in range(len(seeds)):
        if free[seed]:
            kept[seed], free[tree.query_ball_point(scaled[seed], 1.5)] = True, False
    count = int(kept.sum())
    light = np.full((count, image.shape[3]), shapes.level / 4)
    return Puncta(seeds[kept], np.tile(shapes.spread, (count, 1, 1)), light)


def _settle(mixture: Mixture, puncta: Puncta, shapes: Shapes) -> Puncta:
    puncta = mixture.improve(puncta, shapes, _ROUNDS)
    for _ in range(_MERGES):
        bright = np.flatnonzero((puncta.light > shapes.faintest).any(axis=1))
        fewer = _merge(puncta.take(bright), shapes)
        if len(fewer) == len(puncta):
            break
        puncta = mixture.improve(fewer, shapes, _ROUNDS // 3)
    return puncta


def _overlooked(mixture: Mixture, puncta: Puncta, shapes: Shapes, voxel_um: Floats) -> Floats:
    """Places in µm where enough light for a punctum is left over, as beside a brighter one."""
    excess = np.zeros(mixture.image.shape[:3], np.float32)
    for light, faintest in zip(mixture.left_over(puncta), shapes.faintest, strict=True):
        np.maximum(excess, light / np.float32(faintest), out=excess)
    voxels = np.argwhere(excess > 1)
    return np.asarray(voxels[np.argsort(-excess[excess > 1], kind="stable"), -len(voxel_um) :] * voxel_um)


def _split(puncta: Puncta, shapes: Shapes) -> Puncta:
    """Cut in two, across its length, each punctum that is longer than its light accounts for."""
    due = np.diag(shapes.blur) + 1.5 * shapes.extents(puncta)[:, None, None] * np.eye(len(shapes.blur))
    values, vectors = np.linalg.eigh(puncta.spreads - due)
    long = (values[:, -1] > 0) & ((puncta.light / shapes.faintest).sum(axis=1) > 2)
    cut, axis = puncta.take(long), vectors[long, :, -1]
    step = 0.8 * axis * np.sqrt(np.einsum("ni,nij,nj->n", axis, cut.spreads, axis))[:, None]
    usual = np.tile(shapes.spread, (len(cut), 1, 1))
    first, second = (Puncta(cut.centres + way * step, usual, cut.light / 2) for way in (-1, 1))
    return puncta.take(~long).plus(first).plus(second)


def _merge(puncta: Puncta, shapes: Shapes) -> Puncta:
    """Join the pairs that are too close to be two synapses, each punctum at most once."""
    if len(puncta) < 2:
        return puncta
    widest = _apart(2 * shapes.extents(puncta).max(keepdims=True), shapes)[0]
    first, second = KDTree(puncta.centres / widest).query_pairs(1.0, output_type="ndarray").T
    joined = _joined(puncta.take(first), puncta.take(second))
    # Puncta with hardly a colour in common are no halves of one disc, however large.
    ours, theirs = (
        each / np.linalg.norm(each, axis=1, keepdims=True)
        for each in (puncta.light[first], puncta.light[second])
    )
    extents = shapes.extents(joined) * ((ours * theirs).sum(axis=1) > _ALIKE)
    gaps = (puncta.centres[first] - puncta.centres[second]) / _apart(extents, shapes)
    distances = np.linalg.norm(gaps, axis=1)
    free, chosen = np.ones(len(puncta), bool), np.zeros(len(first), bool)
    for pair in np.argsort(distances)[: np.count_nonzero(distances < 1)]:
        if free[first[pair]] and free[second[pair]]:
            chosen[pair], free[first[pair]], free[second[pair]] = True, False, False
    return shapes.plausible(puncta.take(free).plus(joined.take(chosen)))


def _apart(extents: Floats, shapes: Shapes) -> Floats:
    """A disc of radius r that faces any way adds r² / 6 along each axis."""
    return np.sqrt(_APART_RADII**2 * 6 * extents[:, None] + _APART_SIGMAS**2 * shapes.blur)


def _joined(first: Puncta, second: Puncta) -> Puncta:
    light = first.light + second.light
    share, gap = (second.light.sum(axis=1) / light.sum(axis=1))[:, None], second.centres - first.centres
    between = (share * (1 - share) * gap)[:, :, None] * gap[:, None, :]
    spreads = first.spreads + share[:, :, None] * (second.spreads - first.spreads) + between
    return Puncta(first.centres + share * gap, spreads, light)
