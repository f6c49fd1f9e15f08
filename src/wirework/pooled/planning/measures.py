"""The score of one simulated experiment: with one total, with regions, or with colours."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from wirework.connectome import Connectome
from wirework.errors import WireworkError
from wirework.formats.journal import Outcome
from wirework.memory import NotEnoughMemory
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment
from wirework.pooled.planning.sweeps.runs import Run, is_signed, outcome_of

REGIONS, CROWDED_SHARE = 144, 1 / 24
"""The papers' cylinder. Each of the nerve ring's 12 regions holds a 24th of the connections."""

_SAMPLED_REGIONS = 2


def measure_total(wiring: Connectome, run: Run) -> Outcome:
    return _scored(lambda: run.simulate(wiring), wiring, run, is_signed(wiring))


def measure_crowded_regions(wiring: Connectome, run: Run) -> Outcome:
    """A few of the most crowded regions, each solved alone. A whole cylinder can take minutes."""
    rng, edges = np.random.default_rng([run.seed, 2]), wiring.chemical.tocoo()
    # Evenly along the ranked weights, so that a few regions are typical of the dozen.
    ranked, stride = np.lexsort((rng.random(edges.nnz), edges.data)), min(round(1 / CROWDED_SHARE), edges.nnz)
    outcomes, sizes = [], []
    for first in rng.permutation(stride)[:_SAMPLED_REGIONS]:
        held = ranked[first::stride]
        weights = sparse.csr_array((edges.data[held], (edges.row[held], edges.col[held])), edges.shape)
        region, own = Connectome(wiring.cells, weights), run.but(seed=int(rng.integers(2**62)))
        experiment = partial(_with_every_cell, own.simulate(region), wiring.cells, run.rate, rng)
        outcomes.append(_scored(experiment, region, run, is_signed(wiring)))
        sizes.append(weights.data @ weights.data)
    return {
        "r2": float(np.average([outcome["r2"] for outcome in outcomes], weights=sizes)),
        "wrong_pairs": sum(outcome["wrong_pairs"] for outcome in outcomes),
    }


def _with_every_cell(
    experiment: Experiment, cells: tuple[str, ...], rate: float, rng: np.random.Generator
) -> Experiment:
    """Cells with no connection in a region are labelled too, and the estimator cannot know which they are."""
    assert experiment.post is not None
    absent = sorted(set(cells) - set(experiment.pre_cells))
    pre, post = rng.random((2, len(experiment.trials), len(absent))) < rate
    names = [*experiment.pre_cells, *absent]
    return Experiment(
        pre=np.hstack([experiment.pre, pre]),
        post=np.hstack([experiment.post, post]),
        signal=experiment.signal,
        pre_cells=names,
        post_cells=names,
    )


def measure_colours(wiring: Connectome, run: Run) -> Outcome:
    from wirework.pooled.designs.colours import simulate_colours

    assert run.colours is not None
    experiment = partial(
        simulate_colours,
        wiring,
        animals=run.animals,
        seed=run.seed,
        variability=run.noise.variability,
        **vars(run.colours),
    )
    return _scored(experiment, wiring, run, signed=False)


def _scored(
    experiment: Callable[[], Experiment | SpecialExperiment], truth: Connectome, run: Run, signed: bool
) -> Outcome:
    """A few animals of a tiny circuit may show nothing at all. They are refused, and that is their score."""
    try:
        return outcome_of(run.reconstruct(experiment(), signed=signed), truth)
    except NotEnoughMemory:
        raise
    except WireworkError:
        return {"r2": 0.0, "wrong_pairs": truth.chemical.nnz}
