"""The colour codes that cells carry: read from tables, and matched with decoded synapses."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from wirework.arrays import Indices
from wirework.connectome import Connectome
from wirework.connectome.names import match_key
from wirework.errors import WireworkError, WireworkWarning
from wirework.pooled.designs.colours.experiment import CODE_REMEDY, Codes, ColourExperiment

SIDES = "pre_code", "post_code"

_MOST_UNKNOWN = 0.5
_NO_SIDES = "Codes need channels on both sides. Say which are which with --pre and --post."


@dataclass(frozen=True)
class Assignment:
    """Decoded synapses, given to the cells whose codes they show."""

    experiment: ColourExperiment
    """The puncta counted by their codes, for `reconstruct`, which also untangles cells that share a code."""
    connectome: Connectome
    """A pair's mean count, over the animals in which both its cells had a code to themselves."""
    synapses: pd.DataFrame
    """Every synapse, with its `trial`, and its `pre` and `post` cell where only one has that code."""
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Assignment: {len(self.synapses):,} synapses in {len(self.experiment.trials):,} trials>"


def with_puncta(
    codes: ColourExperiment, puncta: ArrayLike, rows: Sequence[int] | None = None
) -> ColourExperiment:
    """These trials' codes, or all, with other puncta."""
    kept = list(range(len(codes.trials)) if rows is None else rows)
    return ColourExperiment(
        pre_codes=codes.pre_codes[kept],
        post_codes=codes.post_codes[kept],
        puncta=puncta,
        pre_cells=codes.pre_cells,
        post_cells=codes.post_cells,
        trials=[codes.trials[row] for row in kept],
    )


def trial_rows(names: Sequence[str], codes: ColourExperiment) -> list[int]:
    """Each name's row of the codes. One stack goes with one row whatever they are called."""
    if len(names) == len(codes.trials) == 1:
        return [0]
    known = {match_key(trial): row for row, trial in enumerate(codes.trials)}
    if unknown := [name for name in names if match_key(name) not in known]:
        raise WireworkError(
            f"The codes have no trial {unknown[0]!r}; their first is {codes.trials[0]!r}. "
            "Name each stack after its trial, as in <trial>.tif."
        )
    rows = [known[match_key(name)] for name in names]
    if len(set(rows)) < len(rows):
        raise WireworkError("Two stacks name the same trial. Give each trial one stack.")
    return rows


def check_codes_fit(
    codes: ColourExperiment, trials: Sequence[str], pre_colours: int, post_colours: int
) -> None:
    """Refuse, before any stack is decoded, codes that these trials and channels could not show."""
    rows = trial_rows(trials, codes)
    if not (pre_colours and post_colours):
        raise WireworkError(_NO_SIDES)
    for side, values, colours in (
        ("pre", codes.pre_codes, pre_colours),
        ("post", codes.post_codes, post_colours),
    ):
        if (needed := int(values[rows].max()).bit_length()) > colours:
            raise WireworkError(
                f"The {side} code {values[rows].max()} needs {needed} colours, and --{side} lists {colours}. "
                + CODE_REMEDY
            )


def assign_cells(puncta: Mapping[str, pd.DataFrame], codes: ColourExperiment) -> Assignment:
    """Name the cells of each trial's decoded `puncta`. Trials of `codes` that have none are left out."""
    if not puncta or not all(set(SIDES) <= set(table) for table in puncta.values()):
        raise WireworkError(_NO_SIDES)
    codes = with_puncta(codes, [], trial_rows(list(puncta), codes))
    tables, tallies, ends, doubts = [], [], [], []
    for trial, table in enumerate(puncta.values()):
        shown = table[list(SIDES)].to_numpy(np.int64)
        pairs, counts = np.unique(shown[shown.all(axis=1)], axis=0, return_counts=True)
        tallies.append(np.column_stack([np.full(len(pairs), trial), pairs, counts]))
        doubts += _strangers(codes, trial, pairs, counts)
        pre, post = (
            _owners(codes.pre_codes[trial], shown[:, 0]),
            _owners(codes.post_codes[trial], shown[:, 1]),
        )
        ends.append(np.column_stack([pre, post])[(pre >= 0) & (post >= 0)])
        cells = {
            "trial": codes.trials[trial],
            "pre": np.array([*codes.pre_cells, None])[pre],
            "post": np.array([*codes.post_cells, None])[post],
        }
        tables.append(
            pd.concat(
                [
                    pd.DataFrame(cells, dtype="string"),
                    table.drop(columns=list(cells), errors="ignore").reset_index(drop=True),
                ],
                axis=1,
            )
        )
    for doubt in doubts:
        warnings.warn(doubt, WireworkWarning, stacklevel=2)
    return Assignment(
        with_puncta(codes, np.concatenate(tallies)),
        _read_off(codes, np.concatenate(ends)),
        pd.concat(tables, ignore_index=True),
        tuple(doubts),
    )


def _owners(carried: Codes, shown: Codes) -> Indices:
    """The one cell that carries each code, or -1."""
    distinct, first, counts = np.unique(carried, return_index=True, return_counts=True)
    place = np.searchsorted(distinct, shown).clip(max=len(distinct) - 1)
    return np.where((distinct[place] == shown) & (counts[place] == 1) & (shown > 0), first[place], -1)


def _read_off(codes: ColourExperiment, ends: Indices) -> Connectome:
    pairs, counts = np.unique(ends, axis=0, return_counts=True)
    pre, post = pairs.T
    chances = sum(
        (_owners(ours, ours) >= 0)[pre].astype(int) * (_owners(theirs, theirs) >= 0)[post]
        for ours, theirs in zip(codes.pre_codes, codes.post_codes, strict=True)
    )
    weights = sparse.coo_array(
        (counts / chances, (pre, post)), shape=(len(codes.pre_cells), len(codes.post_cells))
    )
    return Connectome.from_matrix(weights, codes.pre_cells, codes.post_cells)


def _strangers(codes: ColourExperiment, trial: int, pairs: Codes, counts: Indices) -> list[str]:
    known = np.isin(pairs[:, 0], codes.pre_codes[trial]) & np.isin(pairs[:, 1], codes.post_codes[trial])
    if counts[~known].sum() <= _MOST_UNKNOWN * counts.sum():
        return []
    return [
        f"In {codes.trials[trial]!r}, {counts[~known].sum() / counts.sum():.0%} of the synapses show a code "
        "that no cell carries. Check the order of the channels: the first on each side is worth 1, "
        "the second 2, the third 4."
    ]
