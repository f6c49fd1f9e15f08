"""What each channel of an animal's stack shows."""

import re
from dataclasses import dataclass

from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Stack
from wirework.optics.decoding.channels import Channels, choose_channels

_NONE = "none"
_NUCLEI = "nucle|dapi|hoechst|pan.?n|white|tag.?rfp"
_COLOURS = "red|m?neptune", "green|cy.?ofp", "blue|(m?tag.?)?bfp"
_PUNCTA = "punct|grasp|synapse"


@dataclass(frozen=True)
class Asked:
    """The channels that the user gave. Those left out are looked for by their names."""

    nuclei: Channels | None = None
    colours: Channels | None = None
    pre: Channels | None = None
    post: Channels | None = None
    puncta: Channels | None = None


@dataclass(frozen=True)
class Roles:
    """Places in the stack, from 0."""

    nuclei: list[int]
    """The channel that shows every nucleus, if there is one."""
    colours: list[int]
    """Red, green and blue, or none."""
    pre: list[int]
    post: list[int]
    puncta: list[int]

    @property
    def tags(self) -> list[int]:
        return self.pre + self.post

    @property
    def coded(self) -> bool:
        return len(self.tags) > 2

    @property
    def nuclear(self) -> list[int]:
        return self.nuclei + self.colours + self.tags


def choose_roles(stack: Stack, asked: Asked) -> Roles:
    given = {role: _places(stack, each) for role, each in vars(asked).items() if each is not None}
    claimed = {place for places in given.values() for place in places}

    def named(pattern: str) -> list[int]:
        found = (place for place, name in enumerate(stack.channels) if re.match(pattern, name, re.IGNORECASE))
        return [place for place in found if place not in claimed]

    colours = [named(pattern) for pattern in _COLOURS]
    places = {
        "nuclei": named(_NUCLEI),
        "colours": [each[0] for each in colours] if all(len(each) == 1 for each in colours) else [],
        "pre": named("pre"),
        "post": named("post"),
        "puncta": named(_PUNCTA),
    } | given
    if not places["puncta"] and len(places["pre"] + places["post"]) > 2:
        places["puncta"] = places["pre"] + places["post"]
    roles = Roles(**places)
    if complaint := _complaint(roles):
        listed = ", ".join(
            name if name == str(number) else f"{number} ({name})"
            for number, name in enumerate(stack.channels, 1)
        )
        raise WireworkError(f"{stack.name}: {complaint} The channels are {listed}.")
    return roles


def _places(stack: Stack, given: Channels) -> list[int]:
    if isinstance(given, str) and given.strip().casefold() == _NONE:
        return []
    return choose_channels(stack, given, None).places


def _complaint(roles: Roles) -> str | None:
    if not (roles.nuclei or roles.colours):
        return "say which channels show the nuclei, with --nuclei, --rgb or both."
    if len(roles.nuclei) > 1:
        return "give --nuclei the one channel that shows every nucleus."
    if len(roles.colours) not in (0, 3):
        return "give --rgb three channels: red, green and blue."
    if not (roles.pre and roles.post):
        return "say which channels show the nuclei's tags, with --pre and --post."
    if len(set(roles.nuclear)) < len(roles.nuclear):
        return "a channel can serve only one of --nuclei, --rgb, --pre and --post."
    if roles.coded and len(roles.puncta) != len(roles.tags):
        return f"give --puncta {len(roles.tags)} channels, in the order of --pre and then --post."
    if not roles.coded and len(roles.puncta) not in (1, 2):
        return "give --puncta the channel that shows the synapses, or two whose puncta pair."
    return None
