"""Edge lists: a row per edge, per edge and region, or per synapse."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wirework.connectome import Connectome
from wirework.connectome.assembly import Codes, is_electrical, merge_spellings, summed
from wirework.formats.connectomes import neuron_connect
from wirework.formats.connectomes.edge_columns import CAVE, NEUPRINT, NEURON_CONNECT, EdgeColumns
from wirework.formats.connectomes.found import Reading, names_gap_junctions, titles_of, warn
from wirework.formats.connectomes.junctions import describe_junctions
from wirework.formats.tables.grid import look_up
from wirework.formats.tables.numbers import YES_NO, are_values, read_numbers
from wirework.formats.tables.table import Table, heading_key

_REGIONS = {"roi", "neuropil", "region"}
# Regions of neuPrint's fly brains that are made of primary ones, and those that are parts of one.
_NOT_PRIMARY = re.compile(
    r"(CX|INP|VMNP|PENP|CentralBrain|(MB|MB\(\+ACA\)|SNP|VLNP|LX|OL|Optic)\([LR]\))"
    r"|FBl\d|FB-column\d|EBr\w+|PB\([LR]\d\)|NO\d?\([LR]\)|AL-\w+\([LR]\)"
)


def read_edge_list(columns: EdgeColumns) -> Reading:
    how: list[str] = []
    if columns.layout == CAVE:
        columns = _without_root_zero(columns, how)
    if columns.layout == NEURON_CONNECT and neuron_connect.has_its_types(columns):
        columns, gap = neuron_connect.sent_rows(columns, how)
    else:
        columns, gap = _types(columns, how)
    columns, weights = _weights(columns)
    how.insert(0, _describe(columns))
    table = columns.table
    cells, pre, post = _ends(columns)
    chemical, electrical = (
        summed(pre[rows], post[rows], weights[rows], len(cells))
        for rows in ((~gap, gap) if gap.any() else (slice(None), slice(0)))
    )
    if (pairs := chemical.nnz + electrical.nnz) < len(table.rows):
        how.append(f"Rows for the same pair were added: {len(table.rows):,} rows for {pairs:,} pairs.")
        _check_repeats(columns, pre, post, gap)
    how += describe_junctions(table, electrical)
    if others := [table.headings[column] for column in columns.others()]:
        how.append(f"Not used: {', '.join(others[:12])}{', …' * (len(others) > 12)}.")
    return Reading(Connectome(cells, chemical, electrical), how)


def _describe(columns: EdgeColumns) -> str:
    names = columns.table.headings
    weight = "each row counts 1" if columns.weight is None else f"weight is {names[columns.weight]!r}"
    return (
        f"Layout: {columns.layout}; pre is {names[columns.pre]!r}, post is {names[columns.post]!r}, {weight}."
    )


def _ends(columns: EdgeColumns) -> tuple[tuple[str, ...], Codes, Codes]:
    table = columns.table
    codes, spellings = table.names([columns.pre, columns.post], "cell")
    # Tables joined end to end, without weights to give it away.
    if all(table.headings[end] in spellings for end in (columns.pre, columns.post)) and table.heading_row:
        first, second = (codes[spellings.index(table.headings[end])] for end in (columns.pre, columns.post))
        again = (table.codes[:, columns.pre] == first) & (table.codes[:, columns.post] == second)
        if again.any() and columns.weight is None:
            table.refuse("the header is repeated here. Delete this row.", int(again.argmax()))
    cells, positions = merge_spellings(spellings, table.where())
    cell_of = np.zeros(len(table.grid.texts), np.int32)
    cell_of[codes] = positions
    return (
        cells,
        look_up(cell_of, table.codes[:, columns.pre]),
        look_up(cell_of, table.codes[:, columns.post]),
    )


def _weights(columns: EdgeColumns) -> tuple[EdgeColumns, NDArray[np.float64]]:
    table = columns.table
    if columns.weight is None and columns.layout != CAVE and len(table.rows):
        numeric = [column for column in columns.others() if are_values(table.column(column, 100)).any()]
        listed = ", ".join(repr(table.headings[column]) for column in numeric[:6])
        if len(numeric) == len(columns.others()) == 1:
            warn(table, f"no column is called weight, so {listed} was used. If that is wrong, delete it.")
            columns = replace(columns, weight=numeric[0])
        elif numeric:
            warn(table, f"each row counts as one synapse. If one of {listed} is the weight, call it weight.")
    if columns.weight is None:
        return columns, np.ones(len(table.rows))
    remedy = "Give the edge's weight, or delete the row."
    return columns, read_numbers(table, [columns.weight], YES_NO, remedy, np.float64)[:, 0]


def _types(columns: EdgeColumns, how: list[str]) -> tuple[EdgeColumns, NDArray[np.bool_]]:
    """Which rows are gap junctions."""
    table = columns.table
    if columns.type is not None and len(table.rows):
        codes = table.grid.distinct(table.codes[:, columns.type])
        words = table.grid.spell(codes)
        meanings = [is_electrical(word) for word in words]
        unknown = codes[[meaning is None for meaning in meanings]]
        if not len(unknown):
            how.append(f"Column {table.headings[columns.type]!r} tells chemical from electrical edges.")
            return columns, np.isin(table.codes[:, columns.type], codes[np.array(meanings, bool)])
        row, column, word = table.locate(unknown, [columns.type])
        if len(unknown) < len(codes):
            table.names([columns.pre, columns.post], "cell")  # a row of units or totals is better told so
            table.refuse(
                f"the type {word!r} is unknown. Write chemical or electrical, or delete the row.", row, column
            )
        warn(table, f"types such as {word!r} say neither chemical nor electrical, and were not used.")
        columns = replace(columns, type=None)
    weight_heading = "" if columns.weight is None else table.headings[columns.weight]
    electrical = names_gap_junctions([weight_heading, *titles_of(table)])
    how.append(f"All edges are {'electrical, as its title says' if electrical else 'taken as chemical'}.")
    return columns, np.full(len(table.rows), electrical)


def _without_root_zero(columns: EdgeColumns, how: list[str]) -> EdgeColumns:
    table = columns.table
    zero = table.grid.texts.index("0").as_py()
    orphans = (table.codes[:, [columns.pre, columns.post]] == zero).any(axis=1)
    if orphans.any():
        how.append(f"Left out {orphans.sum():,} rows with root id 0, which is no cell.")
    return replace(columns, table=table.keep(~orphans))


def _check_repeats(columns: EdgeColumns, pre: Codes, post: Codes, gap: NDArray[np.bool_]) -> None:
    """Warn of repeated pairs that neither a region nor the layout explains."""
    table = columns.table
    regions = [column for column in columns.others() if heading_key(table.headings[column]) in _REGIONS]
    if regions and columns.layout == NEUPRINT:
        _check_overlap(table, regions[0])
    if regions or columns.weight is None or columns.layout == NEURON_CONNECT:
        return
    edges = (pre.astype(np.int64) << 32) + (post.astype(np.int64) << 1) + gap
    order = np.argsort(edges, kind="stable")
    first = int((np.diff(edges[order]) == 0).argmax())
    rows = table.rows[order[first : first + 2]]
    pair = " → ".join(table.grid.spell(table.codes[order[first], [columns.pre, columns.post]]))
    warn(
        table,
        f"repeated pairs were added, such as {pair} in rows {rows[0]} and {rows[1]}. "
        "If they are copies, delete them.",
    )


def _check_overlap(table: Table, column: int) -> None:
    regions = table.grid.spell(table.grid.distinct(table.codes[:, column]))
    if len(regions) > 1 and (overlapping := list(filter(_NOT_PRIMARY.fullmatch, regions))):
        warn(
            table,
            f"regions such as {overlapping[0]!r} overlap others, so adding them may count synapses twice. "
            "Export primary regions only.",
        )
