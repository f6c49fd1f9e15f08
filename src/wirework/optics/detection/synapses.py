"""Synapses as paired pre and post puncta, or as the puncta of one channel."""

import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wirework.arrays import Floats
from wirework.checks import check_positive, check_range
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.stacks.stack import Channel, Stack
from wirework.optics.detection.pairing import chance_pairs, pair_up, pairing_reach
from wirework.optics.detection.peaks import Peaks
from wirework.optics.detection.spots import BLOCK_VOXELS, SDS_ALONE, Spots, find_spots
from wirework.optics.markers import POSITION
from wirework.parallel import Workers
from wirework.progress import Progress, silent

_SDS_PAIRED = 4.0  # noise seldom peaks in two channels at one place
_COARSE_PIXEL_UM = 0.5
_MOST_SATURATED = 0.05
_MOST_CHANCE = 0.7


@dataclass(frozen=True)
class Detection:
    """The synapses of one stack."""

    puncta: pd.DataFrame
    """A row per synapse: `z_um`, `y_um`, `x_um` from the first voxel's centre, then size and intensities."""
    chance_pairs: float | None
    """How many pairs the same puncta make when one channel is moved sideways. None for one channel."""
    channels: Mapping[str, str]
    """The name of the channel in each role: pre and post, or channel."""
    thresholds: Mapping[str, float]
    """By role, in the image's units."""
    warnings: tuple[str, ...]
    settings: Mapping[str, object]
    seconds: float
    stack: Stack
    _spots: Mapping[str, tuple[int, Spots]]

    def __repr__(self) -> str:
        return f"<Detection: {len(self.puncta):,} synapses>"


def detect(
    stack: Stack,
    *,
    pre: Channel | None = None,
    post: Channel | None = None,
    channel: Channel | None = None,
    diameter_um: float | None = None,
    max_distance_um: float | None = None,
    thresholds: Mapping[str, float] | None = None,
    block_megavoxels: float = BLOCK_VOXELS / 1e6,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Detection:
    """Find synapses as pairs of `pre` and `post` puncta, or as the puncta of one `channel`.

    A channel is a name, or a number from 1. The puncta's size and the thresholds come from the image,
    unless `diameter_um` or `thresholds` (by role, as in the result) are given. Blocks change nothing
    in the result. They run on this machine's cores, or on the Dask cluster at `scheduler`.
    """
    started = time.perf_counter()
    roles = _roles(stack, pre, post, channel)
    given = _checked(thresholds or {}, roles)
    check_positive("the block size", block_megavoxels)
    for name, length in ("the diameter", diameter_um), ("the greatest distance", max_distance_um):
        if length is not None:
            check_positive(name, length, most=20, unit="µm")
    with Workers(scheduler) as workers:
        found = find_spots(
            stack,
            list(roles.values()),
            workers,
            sds=_SDS_PAIRED if len(roles) == 2 else SDS_ALONE,
            diameter_um=None if diameter_um is None else diameter_um * np.array([1.5, 1, 1]),
            thresholds=[given.get(role) for role in roles],
            block_voxels=block_megavoxels * 1e6,
            progress=progress,
        )
    spots = dict(zip(roles, found, strict=True))
    voxel = np.array(stack.voxel_size_um)
    settings: dict[str, object] = {"shape": list(stack.shape), "voxel_size_um": voxel.tolist()}
    for role, each in spots.items():
        settings[f"{role}_puncta"] = len(each.kept)
        settings[f"{role}_diameter_um"] = float(each.diameter_um[-1])
    if "channel" in spots:
        peaks, chance = spots["channel"].kept, None
        puncta = _table(peaks.voxels * voxel, peaks, voxel, intensity=peaks.intensities)
    else:
        progress("Pairing the puncta", 0, None)
        reach = pairing_reach(stack, max_distance_um)
        puncta, chance = _paired(stack, spots["pre"].kept, spots["post"].kept, reach)
        settings["max_distance_um"] = float(reach[-1])
    doubts = _doubts(stack, spots, len(puncta), chance)
    for doubt in doubts:
        warnings.warn(doubt, WireworkWarning, stacklevel=2)
    return Detection(
        puncta,
        chance,
        {role: stack.channels[index] for role, index in roles.items()},
        {role: _least_height(each) for role, each in spots.items()},
        tuple(doubts),
        settings,
        time.perf_counter() - started,
        stack,
        {role: (roles[role], each) for role, each in spots.items()},
    )


def _roles(
    stack: Stack, pre: Channel | None, post: Channel | None, channel: Channel | None
) -> dict[str, int]:
    asked = {
        role: each for role, each in (("pre", pre), ("post", post), ("channel", channel)) if each is not None
    }
    if not asked and len(stack.channels) == 1:
        asked = {"channel": 1}
    if not asked or ("channel" in asked and len(asked) > 1):
        raise WireworkError(
            "Give --pre and --post to find pairs of puncta, or --channel to find the puncta of one. "
            f"The channels are {', '.join(stack.channels)}."
        )
    roles = {role: stack.index_of(each) for role, each in asked.items()}
    distinct = set(roles.values())
    return roles if len(distinct) == 2 else {"channel": distinct.pop()}


def _checked(thresholds: Mapping[str, float], roles: Mapping[str, int]) -> Mapping[str, float]:
    for role, threshold in thresholds.items():
        if role not in roles:
            raise WireworkError(f"There is no use for a {role} threshold. Give one for {' or '.join(roles)}.")
        check_range(f"the {role} threshold", threshold)
    return thresholds


def _least_height(spots: Spots) -> float:
    """Where only the local noise limits the peaks, the dimmest one stands for the threshold."""
    if spots.levels.threshold or not len(spots.peaks) or spots.levels.reason != "noise":
        return spots.levels.threshold
    return 0.999 * float(spots.peaks.heights.min())


def _paired(stack: Stack, pre: Peaks, post: Peaks, reach: Floats) -> tuple[pd.DataFrame, float]:
    voxel = np.array(stack.voxel_size_um)
    scale = voxel / reach
    first, second = pair_up(pre.voxels * scale, post.voxels * scale)
    chance = chance_pairs(pre.voxels * scale, post.voxels * scale, scale * stack.shape)
    pre, post = pre.take(first), post.take(second)
    table = _table(
        (pre.voxels + post.voxels) / 2 * voxel,
        post,
        voxel,
        pre_intensity=pre.intensities,
        post_intensity=post.intensities,
        distance_um=np.linalg.norm((pre.voxels - post.voxels) * voxel, axis=1).astype(np.float32),
    )
    return table, chance


def _table(positions: Floats, peaks: Peaks, voxel: Floats, **columns: Floats) -> pd.DataFrame:
    down, across = (peaks.widths[:, 1:] * voxel[1:]).T
    diameter = np.sqrt(np.fmax(down, across) * np.fmin(down, across))
    return pd.DataFrame(positions.round(6), columns=POSITION).assign(
        diameter_um=diameter.astype(np.float32), **columns
    )


def _doubts(stack: Stack, spots: Mapping[str, Spots], found: int, chance: float | None) -> list[str]:
    doubts = []
    if (pixel := max(stack.voxel_size_um[1:])) > _COARSE_PIXEL_UM:
        doubts.append(
            f"The pixels are {pixel:g} µm, wider than a synapse. If that is wrong, give --pixel-size-um."
        )
    for role, each in spots.items():
        name, kept = "The channel" if role == "channel" else f"The {role} channel", each.kept
        if not len(kept):
            doubts.append(f"{name} has no punctum above its threshold. Check that it is the right one.")
        elif kept.saturated.mean() > _MOST_SATURATED:
            share = f"{kept.saturated.mean():.0%} of its puncta"
            doubts.append(
                f"{name} is saturated in {share}, whose intensities are too low. Lower the exposure."
            )
    if chance is not None and found and chance > _MOST_CHANCE * found:
        doubts.append(
            f"Chance alone would give {chance:,.0f} pairs, against {found:,} found. The puncta may be too "
            "crowded for this resolution, or the channels unrelated or out of register."
        )
    return doubts
