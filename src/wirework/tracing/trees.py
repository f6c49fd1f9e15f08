"""Walk a set of points along its links."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

Tree = dict[int, int | None]
"""Each point with its parent, parents first. The root has None."""


def spanning_trees(points: Iterable[int], links: Iterable[Sequence[Any]]) -> Iterator[Tree]:
    """One for each connected piece, rooted at the first of `points` that is in it."""
    beside = defaultdict(list)
    for link in links:
        beside[link[0]].append(link[1])
        beside[link[1]].append(link[0])
    seen: set[int] = set()
    for root in points:
        tree: Tree = {}
        waiting: list[tuple[int, int | None]] = [(root, None)]
        while waiting:
            point, parent = waiting.pop()
            if point not in seen:
                seen.add(point)
                tree[point] = parent
                for other in beside.get(point, ()):
                    if other != parent:
                        waiting.append((other, point))
        if tree:
            yield tree


def paths(points: Iterable[int], links: Sequence[Sequence[Any]]) -> list[list[int]]:
    """Long runs of points that between them cover every link, and every point."""
    runs: list[list[int]] = []
    parents: Tree = {}
    for tree in spanning_trees(points, links):
        parents.update(tree)
        for point, parent in tree.items():
            if parent is None:
                runs.append([point])
            elif runs[-1][-1] == parent:
                runs[-1].append(point)
            else:
                runs.append([parent, point])
    return runs + [[link[0], link[1]] for link in links if closes_loop(link, parents)]


def closes_loop(link: Sequence[Any], parents: Tree) -> bool:
    return bool(parents[link[0]] != link[1] and parents[link[1]] != link[0])
