"""How alike two cells are in their partners."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from wirework.tracing.names import cell_key
from wirework.tracing.records import Edge

Profile = Counter[tuple[str, str]]
"""A cell's weights, by the role and key of each partner."""

_SIDED = re.compile(r"(.+?)(left|right|l|r)(\d*)")
_OTHER_SIDE = {"l": "r", "r": "l", "left": "right", "right": "left"}


def profiles(edges: Iterable[Edge]) -> dict[str, Profile]:
    found: dict[str, Profile] = defaultdict(Counter)
    for edge in edges:
        pre, post = cell_key(edge.pre), cell_key(edge.post)
        roles = ("gap", "gap") if edge.type == "electrical" else ("output", "input")
        for cell, role, partner in {(pre, roles[0], post), (post, roles[1], pre)}:
            found[cell][role, partner] += edge.weight
    return found


def cosine(one: Profile, other: Profile) -> float:
    """1 for the same partners in the same proportions, and 0 for no partner in common."""
    shared = sum(weight * other[partner] for partner, weight in one.items())
    return shared and shared / math.sqrt(
        sum(w * w for w in one.values()) * sum(w * w for w in other.values())
    )


def twins(edges: Iterable[Edge], names: Mapping[str, str]) -> list[tuple[str, str, float]]:
    """Left and right cells that both have synapses, and their similarity with partners' sides swapped.

    `names` spells every cell by its key. A cell such as AVL is unpaired because there is no AVR.
    """
    sided = {key: found for key in names if (found := _SIDED.fullmatch(key))}
    mirrored = {key: found[1] + _OTHER_SIDE[found[2]] + found[3] for key, found in sided.items()}
    mirror = {key: twin for key, twin in mirrored.items() if twin in names}
    cells, rows = profiles(edges), []
    for left, right in sorted(mirror.items()):
        if sided[left][2].startswith("l") and left in cells and right in cells:
            swapped = Counter({(role, mirror.get(key, key)): w for (role, key), w in cells[right].items()})
            rows.append((names[left], names[right], float(cosine(cells[left], swapped))))
    return rows
