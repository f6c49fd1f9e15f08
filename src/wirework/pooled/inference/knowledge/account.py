"""Say what the trials made of each source of knowledge."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from wirework.pooled.inference.knowledge.sources import Knowledge, Source
from wirework.pooled.model.hints import Trust
from wirework.wording import listed

_CHANCE = 0.001  # that a useless source is called helpful


def account(
    knowledge: Knowledge, pre: Sequence[str], post: Sequence[str], found: Sequence[Mapping[str, Trust]]
) -> tuple[pd.DataFrame, list[str]]:
    """A row per source, and warnings. `found` has an entry for each region or recorded cell."""
    sources, n_cells = knowledge.sources(pre, post), len({*pre, *post})
    table = _table(sources, found, n_cells)
    return table, list(_notes(sources, table, n_cells))


def _table(sources: Sequence[Source], found: Sequence[Mapping[str, Trust]], n_cells: int) -> pd.DataFrame:
    from scipy.special import chdtrc

    rows = []
    for source in sources:
        each = [trust[source.hint.name] for trust in found if source.hint.name in trust]
        chi_squared, terms = sum(one.chi_squared for one in each), sum(one.terms for one in each)
        rows.append(
            {
                "source": source.hint.name,
                "cells_matched": n_cells - len(source.unmatched),
                "odds_factor": float(np.exp(np.mean([one.log_factor for one in each]))) if each else 1.0,
                "helpful": bool(terms and chdtrc(terms, chi_squared) < _CHANCE),
            }
        )
    return pd.DataFrame(rows)


def _notes(sources: Sequence[Source], table: pd.DataFrame, n_cells: int) -> Iterator[str]:
    for source, helpful in zip(sources, table["helpful"], strict=True):
        name, lacking = source.hint.name, source.unmatched
        if lacking:
            yield (
                f"{len(lacking):,} of {n_cells:,} cells are not in the {name}, and get no help from it: "
                f"{listed(lacking)}."
            )
        if not helpful:
            yield f"The trials show no clear gain from the {name}, so it was given little weight."
