"""WormAtlas's NeuronConnect table, in which the type of a row gives its direction."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wirework.formats.connectomes.edge_columns import EdgeColumns
from wirework.formats.connectomes.found import warn
from wirework.formats.tables.numbers import read_numbers

_SENT, _RECEIVED, _JUNCTION, _MUSCLE = {"s", "sp"}, {"r", "rp"}, {"ej"}, {"nmj"}
_TYPES = _SENT | _RECEIVED | _JUNCTION | _MUSCLE


def has_its_types(columns: EdgeColumns) -> bool:
    return columns.type is not None and _rows_of(columns, _TYPES).any().item()


def sent_rows(columns: EdgeColumns, how: list[str]) -> tuple[EdgeColumns, NDArray[np.bool_]]:
    """The rows that run from neuron 1 to neuron 2, and which of them are gap junctions."""
    table = columns.table
    if (unknown := ~_rows_of(columns, _TYPES)).any():
        complaint = "the type is unknown. Write S, Sp, R, Rp, EJ or NMJ, or delete the row."
        table.refuse(complaint, int(unknown.argmax()), columns.type)
    sent, received, junction, muscle = (
        _rows_of(columns, types) for types in (_SENT, _RECEIVED, _JUNCTION, _MUSCLE)
    )
    how.append("S and Sp rows are chemical, and EJ rows electrical.")
    if received.any():
        how.append(
            f"Left out {received.sum():,} R and Rp rows, which are the synapses seen from the receiver."
        )
        weights = np.ones(len(sent))
        if columns.weight is not None:
            weights = read_numbers(table, [columns.weight], {}, "Give the number of synapses.", np.float64)[
                :, 0
            ]
        if weights[received].sum() > weights[sent].sum():
            warn(table, "R and Rp rows hold more synapses than S and Sp rows, but only S and Sp are counted.")
    if muscle.any():
        how.append(f"Left out {muscle.sum():,} NMJ rows, which name no partner.")
    kept = sent | junction
    return replace(columns, table=table.keep(kept)), junction[kept]


def _rows_of(columns: EdgeColumns, types: set[str]) -> NDArray[np.bool_]:
    grid, column = columns.table.grid, columns.table.codes[:, columns.type]
    codes = grid.distinct(column)
    return np.isin(column, codes[[word.casefold() in types for word in grid.spell(codes)]])
