"""Simulated colour-code experiments on a known connectome."""

import numpy as np

from wirework.arrays import Floats
from wirework.checks import check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.wiring import Kind, shown_edges
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.colours.experiment import Codes, ColourExperiment
from wirework.progress import Progress, silent

_MOST_COLOURS = 62  # both codes of a punctum share one integer


def simulate_colours(
    connectome: Connectome,
    *,
    animals: int,
    colours: int = 20,
    seed: int = 0,
    rate: float = 0.5,
    missed: float = 0.0,
    misread: float = 0.0,
    variability: float = 0.0,
    kind: Kind = "chemical",
    progress: Progress = silent,
) -> ColourExperiment:
    """Give each cell random colours in each animal, and count the puncta by pre and post code.

    Half of the `colours` mark the presynaptic side and the rest the postsynaptic one. A cell carries
    each with probability `rate`. A punctum is seen only if it has a colour on both sides. The share
    `variability` of a connection's puncta is drawn anew in each animal, as a Poisson count. Each
    punctum is then lost with probability `missed`, and each that is left has one of its colours
    flipped with probability `misread`.

    A seed gives the same codes whatever the noise, and more animals extend the same series.
    """
    check_count("animals", animals, least=1)
    check_count("colours", colours, least=2)
    check_count("seed", seed, least=0)
    check_range("rate", rate, most=1, inclusive=False)
    for name, share in ("missed", missed), ("misread", misread), ("variability", variability):
        check_range(name, share, most=1)
    if colours > _MOST_COLOURS:
        raise WireworkError(f"Cannot simulate {colours} colours. Give at most {_MOST_COLOURS}.")
    wiring = shown_edges(connectome, kind)
    edges, cells = wiring.chemical.tocoo(), wiring.cells
    if (odd := (edges.data < 0) | (edges.data != np.rint(edges.data))).any():
        raise WireworkError(
            f"Puncta are counted, so weights must be whole numbers of 0 or more, not {edges.data[odd][0]:g}. "
            "Round them, or use a connectome of synapse counts."
        )
    strays = misread * edges.data.sum()
    require_memory(
        animals * (70.0 * min(edges.nnz + strays, 2.0**colours) + 50.0 * len(cells)) + 80.0 * strays,
        f"Simulating {animals:,} animals of {len(cells):,} cells",
        "Use fewer animals or cells.",
    )

    labelling, chance = np.random.default_rng(seed).spawn(2)
    weights, post_colours = edges.data.astype(np.int64), colours // 2
    codes, tables = np.empty((animals, len(cells)), np.int64), []
    for animal in range(animals):
        progress("Simulating animal", animal, animals)
        codes[animal] = (labelling.random((len(cells), colours)) < rate) @ (1 << np.arange(colours))
        pre, post = np.divmod(codes[animal], 1 << post_colours)
        pairs = pre[edges.row] << post_colours | post[edges.col]
        counts = weights * _visible(pairs, post_colours)
        if variability:
            counts = chance.binomial(counts, 1 - variability) + chance.poisson(variability * counts)
        if missed:
            counts = chance.binomial(counts, 1 - missed)
        if misread:
            wrong = chance.binomial(counts, misread)
            flipped = np.repeat(pairs, wrong) ^ 1 << chance.integers(colours, size=wrong.sum())
            pairs, counts = np.r_[pairs, flipped], np.r_[counts - wrong, _visible(flipped, post_colours)]
        tables.append(_tally(animal, pairs[counts > 0], counts[counts > 0], post_colours))
    return ColourExperiment(
        pre_codes=codes >> post_colours,
        post_codes=codes % (1 << post_colours),
        puncta=np.concatenate(tables),
        pre_cells=cells,
        post_cells=cells,
        trials=[f"animal{number}" for number in range(1, animals + 1)],
    )


def _visible(pairs: Codes, post_colours: int) -> Codes:
    pre, post = np.divmod(pairs, 1 << post_colours)
    return np.asarray((pre > 0) & (post > 0), np.int64)


def _tally(animal: int, pairs: Codes, counts: Codes, post_colours: int) -> Floats:
    distinct, which = np.unique(pairs, return_inverse=True)
    pre, post = np.divmod(distinct, 1 << post_colours)
    return np.column_stack([np.full(len(distinct), animal), pre, post, np.bincount(which, counts)])
