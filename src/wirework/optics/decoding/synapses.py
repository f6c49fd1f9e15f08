"""The synapses of a stack, and the markers that each carries."""

import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import get_args

import numpy as np
import pandas as pd

from wirework.checks import check_choice, check_count, check_positive, check_range
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.stacks.stack import Stack
from wirework.optics.decoding.channels import Channels, Chosen, choose_channels
from wirework.optics.decoding.reading import Measured, Method, Recipe, measure
from wirework.optics.detection.pairing import chance_pairs, pair_up, pairing_reach
from wirework.optics.detection.spots import find_spots
from wirework.optics.detection.thresholds import DIMMEST_PUNCTUM
from wirework.optics.markers import POSITION, marker_columns
from wirework.parallel import Workers
from wirework.progress import Progress, silent

BLOCK_MEGAVOXELS = 50.0
"""Counting every channel."""

_MOST_BLEED_THROUGH = 0.4  # beyond a half, the channels cannot be told apart
_LEAST_JOINED = 5


@dataclass(frozen=True)
class Decoding:
    """The synapses of one stack, with their markers."""

    puncta: pd.DataFrame
    """A row per synapse: its place, `pre_code` and `post_code` if both sides have channels, then
    `has_<channel>` as 0 or 1, and `intensity_<channel>`."""
    channels: tuple[str, ...]
    """The presynaptic ones first."""
    warnings: tuple[str, ...]
    settings: Mapping[str, object]
    seconds: float
    stack: Stack
    _chosen: Chosen
    _peaks: Mapping[int, float]
    """A typical synapse's, by the channel's place in the stack."""

    def __repr__(self) -> str:
        return f"<Decoding: {len(self.puncta):,} synapses in {len(self.channels)} channels>"


def decode(
    stack: Stack,
    *,
    pre: Channels | None = None,
    post: Channels | None = None,
    method: Method = "fit",
    threshold: float | None = None,
    least_voxels: int = 1,
    bleed_through: float = 0.0,
    block_megavoxels: float = BLOCK_MEGAVOXELS,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Decoding:
    """Find the synapses, and say which of the channels' markers each carries.

    `pre` and `post` list each side's channels; the first is a code's lowest bit. By default they are
    the channels whose names begin with pre and post. `threshold` is the share of a typical punctum's
    brightness from which one counts, and `least_voxels` is for the method `thresholds`.
    `bleed_through` is the share of each channel's light that shows in those listed next to it.
    """
    started = time.perf_counter()
    check_choice("method", method, get_args(Method))
    check_count("the least voxels", least_voxels, least=1)
    check_range("the bleed-through", bleed_through, most=1)
    check_positive("the block size", block_megavoxels)
    if threshold is not None:
        check_positive("the threshold", threshold, most=10)
    if bleed_through > _MOST_BLEED_THROUGH:
        raise WireworkError(
            f"Cannot undo a bleed-through of {bleed_through:g}. The most is {_MOST_BLEED_THROUGH}."
        )
    chosen = choose_channels(stack, pre, post)
    recipe = Recipe(method, chosen.places, threshold, least_voxels, bleed_through, block_megavoxels * 1e6)
    with Workers(scheduler) as workers:
        spots = find_spots(
            stack, chosen.places, workers, keep_from=threshold or DIMMEST_PUNCTUM, progress=progress
        )
        found = measure(stack, spots, recipe, workers, progress)
    settings: dict[str, object] = {"method": method, "threshold": threshold, "bleed_through": bleed_through}
    if method == "thresholds":
        settings["least_voxels"] = least_voxels
    if found.blur_um is not None:
        settings["blur_um"] = found.blur_um.round(3).tolist()
        found = _join_sides(stack, chosen, found)
    seen = found.carried.any(axis=1)
    puncta = pd.DataFrame(
        dict(zip(POSITION, found.centres_um[seen].round(4).T, strict=True))
        | marker_columns(chosen.names, found.carried[seen], chosen.pre, chosen.post)
        | {
            f"intensity_{name}": light
            for name, light in zip(chosen.names, found.light[seen].T.astype(np.float32), strict=True)
        }
    )
    doubts = []
    if weak := list(compress(chosen.names, found.gains.weak)):
        doubts.append(f"{stack.name}: few or no puncta stand out of the background in {', '.join(weak)}.")
        warnings.warn(doubts[-1], WireworkWarning, stacklevel=2)
    seconds, peaks = time.perf_counter() - started, dict(zip(chosen.places, found.gains.peaks, strict=True))
    return Decoding(puncta, tuple(chosen.names), tuple(doubts), settings, seconds, stack, chosen, peaks)


def _join_sides(stack: Stack, chosen: Chosen, found: Measured) -> Measured:
    """Markers that sit far apart across the cleft are fitted as two puncta, one of each side.

    They are joined only if such pairs are well over twice as many as chance gives.
    """
    centres, light, carried = found.centres_um.copy(), found.light.copy(), found.carried.copy()
    has_pre, has_post = carried[:, : chosen.pre].any(axis=1), carried[:, chosen.pre :].any(axis=1)
    pre, post = np.flatnonzero(has_pre & ~has_post), np.flatnonzero(has_post & ~has_pre)
    reach = pairing_reach(stack)
    first, second = pair_up(centres[pre] / reach, centres[post] / reach)
    extent = np.multiply(stack.shape, stack.voxel_size_um) / reach
    if len(first) < _LEAST_JOINED + 2 * chance_pairs(centres[pre] / reach, centres[post] / reach, extent):
        return found
    kept, gone = pre[first], post[second]
    centres[kept] = (centres[kept] + centres[gone]) / 2
    light[kept] += light[gone]
    carried[kept] |= carried[gone]
    carried[gone] = False
    return replace(found, centres_um=centres, light=light, carried=carried)
