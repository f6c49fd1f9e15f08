"""Recognise an edge list by its headings."""

from dataclasses import dataclass

from wirework.formats.tables.grid import Grid
from wirework.formats.tables.labelled import HEADER_SEARCH_ROWS
from wirework.formats.tables.numbers import are_values
from wirework.formats.tables.table import Table, heading_key

CAVE = "CAVE synapse table"
NEURON_CONNECT = "WormAtlas NeuronConnect table"
NEUPRINT = "neuPrint edge list"

_SIDES = [
    ("pre", "post"),
    ("presynaptic", "postsynaptic"),
    ("presyn", "postsyn"),
    ("source", "target"),
    ("from", "to"),
    ("origin", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("sending", "receiving"),
    ("sender", "receiver"),
    ("upstream", "downstream"),
]
_THINGS = [
    "",
    "id",
    "rootid",
    "bodyid",
    "body",
    "cell",
    "cellid",
    "neuron",
    "neuronid",
    "name",
    "skid",
    "node",
]

_LAYOUTS = {
    ("preptrootid", "postptrootid"): CAVE,
    ("prerootid", "postrootid"): "FlyWire Codex edge list",
    ("bodyidpre", "bodyidpost"): NEUPRINT,
    ("neuron1", "neuron2"): NEURON_CONNECT,
}
_ENDS = [
    *_LAYOUTS,
    *((pre + thing, post + thing) for thing in _THINGS for pre, post in _SIDES),
    *((thing + pre, thing + post) for thing in _THINGS[1:] for pre, post in _SIDES),
]
WEIGHT_HEADINGS = [
    *("weight", "weights", "syncount", "synapses", "nbr", "synapsecount", "nsynapses", "numsynapses"),
    *("numberofsynapses", "numberofconnections", "nsyn", "numsyn", "syn", "count", "connections"),
    *("strength", "sections", "value", "n", "w"),
]
_TYPES = ["type", "synapsetype", "edgetype", "connectiontype", "kind"]


@dataclass(frozen=True)
class EdgeColumns:
    table: Table
    layout: str
    pre: int
    post: int
    weight: int | None
    type: int | None

    def others(self) -> list[int]:
        """The named columns that have no role."""
        roles = self.pre, self.post, self.weight, self.type
        return [column for column, name in enumerate(self.table.headings) if name and column not in roles]


def find_edge_header(grid: Grid) -> tuple[int, tuple[str, str]] | None:
    """The row that has headings for both ends of an edge, and their keys."""
    found = None
    for index in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
        keys = set(map(heading_key, grid.row(index)))
        ends = next((ends for ends in _ENDS if keys.issuperset(ends)), None)
        if ends and (found is None or keys.intersection(WEIGHT_HEADINGS)):
            found = index, ends
            if keys.intersection(WEIGHT_HEADINGS):
                break
    return found


def edge_columns(grid: Grid, index: int, ends: tuple[str, str]) -> EdgeColumns:
    table = Table.under(grid, index)
    if table.find(["trial"]) is not None and table.find(["signal"]) is not None:
        table.refuse("this is an experiment, not a connectome. Give it to `wirework reconstruct`.")
    pre, post = (table.find([end]) or 0 for end in ends)
    weight = table.find(WEIGHT_HEADINGS)
    if weight is None:  # with a unit, as in "weight (synapses)"
        weight = table.find([heading_key(name) for name in table.headings if _is_weight_with_unit(name)])
    return EdgeColumns(table, _LAYOUTS.get(ends, "edge list"), pre, post, weight, table.find(_TYPES))


def bare_edge_columns(grid: Grid) -> EdgeColumns | None:
    """An edge list without a header, as networkx writes it: two names and a number in every row."""
    if grid.codes.shape[1] != 3 or not grid.codes.all():
        return None
    pre, post, weight = (grid.spell(grid.codes[:1000, column]) for column in range(3))
    # In a table of other things, the two columns would not be alike or would share no entry.
    alike = are_values(pre).all() == are_values(post).all() and not set(pre).isdisjoint(post)
    if not (alike and are_values(weight).all()) or (are_values(pre).any() and len(pre) <= 3):
        return None
    table = Table(grid, ["pre", "post", "weight"], 0, grid.codes, grid.rows)
    return EdgeColumns(table, "edge list without a header", 0, 1, 2, None)


def _is_weight_with_unit(heading: str) -> bool:
    return heading_key(heading.replace("[", "(").partition("(")[0]) in WEIGHT_HEADINGS
