"""The tables of `trace agree`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean
from typing import Any

import pandas as pd

from wirework.errors import WireworkError
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.tracing import values
from wirework.tracing.agreement.scorings import Match, Scoring, cells_in, match, people_in
from wirework.tracing.agreement.similarity import cosine, profiles, twins
from wirework.tracing.names import cell_key, plain
from wirework.tracing.outputs.cells import pieces_of
from wirework.tracing.outputs.tables import frame
from wirework.tracing.project import Project
from wirework.tracing.records import SYNAPSE_KINDS, Edge, Synapse
from wirework.tracing.synapses import edges_of

VERDICTS = "identical", "size", "partners", "only_one"
_BANDS = {"1-10": 10, "11-39": 39, "40+": float("inf")}

_COLUMNS = {
    "pairs": f"first second type synapses {' '.join(VERDICTS)} not_compared mean_difference similarity",
    "synapses": "first second type verdict section first_mark first_cells first_sections "
    "second_mark second_cells second_sections",
    "edges": "first second type pre post first_weight second_weight",
    "weights": "first second type weight edges mean_difference relative_difference",
    "twins": "project left right similarity",
}


@dataclass(frozen=True)
class Agreement:
    """Five tables. All but `twins` begin with the two scorers, `first` and `second`, and the `type`."""

    pairs: pd.DataFrame
    """How many synapses got each verdict, and how far the weights and the cells' profiles differ."""
    synapses: pd.DataFrame
    edges: pd.DataFrame
    weights: pd.DataFrame
    """The mean difference in sections between two scorers' edges, by the mean of their weights."""
    twins: pd.DataFrame

    def write(self, folder: StrPath, *, force: bool = False) -> None:
        with new_folder(folder, force=force) as output:
            for name in _COLUMNS:
                write_table(getattr(self, name), output / f"{name}.csv")


def agree(*projects: Project, cells: Iterable[str] | None = None, within_px: float = 150) -> Agreement:
    """Compare the people in one project, or several projects that trace the same images.

    Two synapses are the same one if they have marks `within_px` of each other, in the same or the next
    section, and share their presynaptic cell. `cells` keeps only those cells' synapses.
    """
    within_px = values.length(within_px, "within_px")
    if not projects:
        raise WireworkError("Give a project, or several that trace the same images.")
    names = None if cells is None else [cells] if isinstance(cells, str) else list(cells)
    keys = None if names is None else set(map(cell_key, names))
    rows: dict[str, list[Sequence[Any]]] = {name: [] for name in _COLUMNS}
    scorings = []
    for project in projects:
        with project.snapshot() as view:
            for name in names or () if project is projects[0] else ():
                pieces_of(view, name)
            synapses = view.synapses()
            spellings = {cell_key(piece.label): plain(piece.label) for piece in view.contins(search="")}
            scorings += [Scoring(project.name, synapses)] if len(projects) > 1 else people_in(view)
        paired = twins(edges_of(synapses), spellings)
        rows["twins"] += [
            (project.name, *row) for row in paired if not keys or keys & set(map(cell_key, row[:2]))
        ]
    for first, second in combinations(scorings, 2):
        matches, unseen = match(first, second, within_px)
        for kind in SYNAPSE_KINDS:
            if chosen := [pair for pair in matches if _is_wanted(pair, kind, keys)]:
                passed_over = sum(_is_wanted((synapse, None), kind, keys) for synapse in unseen)
                _compare((first.name, second.name, kind), chosen, passed_over, keys, rows)
    return Agreement(
        **{name: frame(rows[name], columns).convert_dtypes() for name, columns in _COLUMNS.items()}
    )


def verdict(one: Synapse | None, other: Synapse | None) -> str:
    """A difference in partners outranks one in size."""
    if one is None or other is None:
        return "only_one"
    if _wiring(one) != _wiring(other):
        return "partners"
    return "identical" if one.sections == other.sections else "size"


def _wiring(synapse: Synapse) -> object:
    if synapse.type == "electrical":
        return cells_in(synapse)
    return cell_key(synapse.pre or ""), set(map(cell_key, synapse.post))


def _is_wanted(pair: Match, kind: str, keys: set[str] | None) -> bool:
    present = [synapse for synapse in pair if synapse]
    return present[0].type == kind and (keys is None or any(keys & cells_in(synapse) for synapse in present))


def _compare(
    who: tuple[str, str, str],
    matches: Sequence[Match],
    passed_over: int,
    keys: set[str] | None,
    rows: dict[str, list[Any]],
) -> None:
    verdicts = [verdict(*pair) for pair in matches]
    for pair, word in zip(matches, verdicts, strict=True):
        section = next(round(synapse.middle.z) for synapse in pair if synapse)
        rows["synapses"].append((*who, word, section, *_described(pair[0]), *_described(pair[1])))

    edges = [
        _edges([synapse for pair in matches if (synapse := pair[side])], who[2], keys) for side in (0, 1)
    ]
    weights = _side_by_side(*edges)
    rows["edges"] += [(*who, *row) for row in weights]
    bands = [next(name for name, most in _BANDS.items() if (a + b) / 2 <= most) for *_, a, b in weights]
    for name in _BANDS:
        if band := [row[2:] for row, own in zip(weights, bands, strict=True) if own == name]:
            difference = fmean(abs(a - b) for a, b in band)
            rows["weights"].append((*who, name, len(band), difference, difference / fmean(map(fmean, band))))

    one, other = map(profiles, edges)
    shared = [
        cosine(one[cell], other[cell]) for cell in one.keys() & other.keys() if keys is None or cell in keys
    ]
    counts = Counter(verdicts)
    rows["pairs"].append(
        (
            *who,
            len(matches),
            *(counts[word] for word in VERDICTS),
            passed_over,
            fmean(abs(a - b) for *_, a, b in weights) if weights else None,
            fmean(shared) if shared else None,
        )
    )


def _edges(synapses: Sequence[Synapse], kind: str, keys: set[str] | None) -> list[Edge]:
    edges = [edge for edge in edges_of(synapses) if edge.type == kind]
    return [edge for edge in edges if keys is None or keys & {cell_key(edge.pre), cell_key(edge.post)}]


def _side_by_side(first: Sequence[Edge], second: Sequence[Edge]) -> list[tuple[str, str, int, int]]:
    rows: dict[tuple[str, ...], list[Any]] = {}
    for column, edges in (2, first), (3, second):
        for edge in edges:
            ends = [cell_key(edge.pre), cell_key(edge.post)]
            key = tuple(sorted(ends) if edge.type == "electrical" else ends)
            rows.setdefault(key, [edge.pre, edge.post, 0, 0])[column] = edge.weight
    return [(pre, post, a, b) for _, (pre, post, a, b) in sorted(rows.items())]


def _described(synapse: Synapse | None) -> tuple[int | None, str | None, int]:
    if synapse is None:
        return None, None, 0
    sign = ">" if synapse.type == "chemical" else "="
    return synapse.middle.id, f"{synapse.pre or '?'} {sign} {','.join(synapse.post)}", synapse.sections
