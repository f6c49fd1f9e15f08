"""Which channels are read, and which side of the synapse each marks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Channel, Stack
from wirework.pooled.designs.colours.experiment import MOST_COLOURS

Channels = Channel | Sequence[Channel]
"""A channel, a list of them, or text such as "1-10" or "GFP,mCherry"."""

_MOST_CHANNELS = 62


@dataclass(frozen=True)
class Chosen:
    """The presynaptic channels come first, then the postsynaptic ones."""

    places: list[int]
    names: list[str]
    pre: int
    post: int


def choose_channels(stack: Stack, pre: Channels | None, post: Channels | None) -> Chosen:
    """Without `pre` and `post`, channels whose names begin so; and without those, all, on no side."""
    if pre is None and post is None:
        sides = [
            [place for place, name in enumerate(stack.channels) if re.match(side, name, re.IGNORECASE)]
            for side in ("pre", "post")
        ]
        sides = sides if all(sides) else [list(range(len(stack.channels))), []]
    else:
        sides = [[] if side is None else _places(stack, side) for side in (pre, post)]
    places = sides[0] + sides[1]
    if repeated := [place for number, place in enumerate(places) if place in places[:number]]:
        raise WireworkError(
            f"The channel {stack.channels[repeated[0]]!r} is given twice. A colour marks one side."
        )
    if not 0 < len(places) <= _MOST_CHANNELS or (all(sides) and max(map(len, sides)) > MOST_COLOURS):
        raise WireworkError(
            f"Cannot decode {len(places)} channels. Give up to {_MOST_CHANNELS}, "
            f"with at most {MOST_COLOURS} on a side."
        )
    names = [stack.channels[place] for place in places]
    if len(set(names)) < len(names):
        names = [f"{place + 1}_{name}" for place, name in zip(places, names, strict=True)]
    return Chosen(places, names, len(sides[0]), len(sides[1]))


def shared_channels(stacks: Sequence[Stack], pre: Channels | None, post: Channels | None) -> Chosen:
    """Those of the first stack, if every other has the same."""
    first, *others = (choose_channels(stack, pre, post) for stack in stacks)
    for stack, chosen in zip(stacks[1:], others, strict=True):
        if chosen.names != first.names:
            raise WireworkError(
                f"{stack.name} has the channels {', '.join(chosen.names)}, where {stacks[0].name} has "
                f"{', '.join(first.names)}. Give stacks whose channels are the same."
            )
    return first


def _places(stack: Stack, given: Channels) -> list[int]:
    if isinstance(given, str) and given.strip() not in stack.channels:
        if "," in given:
            return _places(stack, given.split(","))
        if span := re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\s*", given):
            first, last = (stack.index_of(int(end)) for end in span.groups())
            return list(range(first, last + 1) if first <= last else range(first, last - 1, -1))
    if isinstance(given, Sequence) and not isinstance(given, str):
        return [place for part in given for place in _places(stack, part)]
    return [stack.index_of(given)]
