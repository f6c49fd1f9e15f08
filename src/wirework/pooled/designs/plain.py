"""Simulated pooled experiments on a known connectome."""

from typing import Literal, get_args

import numpy as np

from wirework.arrays import Floats
from wirework.checks import check_choice, check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.wiring import Kind, shown_edges
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.model.design import blocks
from wirework.pooled.model.experiment import Experiment
from wirework.progress import Progress, silent

Construct = Literal["independent", "exclusive"]
Readout = Literal["counts", "brightness"]

_BRIGHTNESS_CV = 0.3  # of one punctum


def simulate(
    connectome: Connectome,
    *,
    animals: int,
    seed: int = 0,
    rate: float = 0.5,
    construct: Construct = "independent",
    readout: Readout = "counts",
    variability: float = 0.0,
    relative_noise: float = 0.0,
    additive_noise: float = 0.0,
    misidentified: float = 0.0,
    kind: Kind = "chemical",
    progress: Progress = silent,
) -> Experiment:
    """Label random cells in each animal, and total the weights from its pre cells to its post cells.

    Each cell carries the pre half with probability `rate`. It carries the post half with the same
    probability under the independent construct, and otherwise just when it lacks the pre half.
    An animal's weights are `(1 − variability)·W + Poisson(variability·W)`. Under the brightness
    readout each punctum adds a random amount, of mean 1 and sd 0.3, and not exactly 1. The total is
    then multiplied by `1 + relative_noise·N(0, 1)`, and `additive_noise·N(0, 1)` is added. Last, the
    share `misidentified` of the cells have their recorded labels shuffled among themselves.

    A seed gives the same labels whatever the noise, and more animals extend the same series.
    """
    check_count("animals", animals, least=1)
    check_count("seed", seed, least=0)
    check_choice("construct", construct, get_args(Construct))
    check_choice("readout", readout, get_args(Readout))
    check_range("rate", rate, most=1, inclusive=False)
    check_range("variability", variability, most=1)
    check_range("misidentified", misidentified, most=1)
    check_range("relative noise", relative_noise, most=1)
    check_range("additive noise", additive_noise)
    wiring = shown_edges(connectome, kind)
    weights, cells = wiring.chemical, wiring.cells
    if weights.min() < 0 and (variability or readout == "brightness"):
        raise WireworkError("Variability and brightness count puncta, so they need weights of 0 or more.")
    work = f"Simulating {animals:,} animals of {len(cells):,} cells"
    require_memory(animals * (14.0 * len(cells) + 300), work, "Use fewer animals or cells.")

    labelling, biology, puncta, gain, background, naming = np.random.default_rng(seed).spawn(6)
    pre, post = np.empty((2, animals, len(cells)), np.float32)
    signal = np.empty(animals)
    for block in blocks(slice(0, animals)):
        progress("Simulating animal", block.start, animals)
        drawn = labelling.random((block.stop - block.start, 2, len(cells)), np.float32) < rate
        pre[block], post[block] = drawn[:, 0], ~drawn[:, 0] if construct == "exclusive" else drawn[:, 1]
        signal[block] = np.vecdot(pre[block] @ weights, post[block])
        _shuffle_some(pre[block], post[block], misidentified, naming)
    if variability:  # a sum of Poisson counts is one Poisson count
        signal = (1 - variability) * signal + biology.poisson(variability * signal)
    if readout == "brightness":
        signal = puncta.gamma(signal / _BRIGHTNESS_CV**2, _BRIGHTNESS_CV**2)
    signal *= 1 + relative_noise * gain.standard_normal(animals)
    signal += additive_noise * background.standard_normal(animals)
    trials = [f"animal{number}" for number in range(1, animals + 1)]
    return Experiment(
        pre=pre,
        post=post,
        signal=signal,
        pre_cells=cells,
        post_cells=cells,
        signal_columns=[readout],
        trials=trials,
    )


def _shuffle_some(pre: Floats, post: Floats, share: float, rng: np.random.Generator) -> None:
    """In each row, permute the same `share` of the columns of both tables, in place."""
    n_trials, n_cells = pre.shape
    if (confused := round(share * n_cells)) < 2:
        return
    draws = rng.random((n_trials, n_cells + confused))
    chosen = np.argpartition(draws[:, :n_cells], confused - 1, axis=1)[:, :confused]
    mistaken = np.take_along_axis(chosen, np.argsort(draws[:, n_cells:], axis=1), axis=1)
    for labels in (pre, post):
        np.put_along_axis(labels, chosen, np.take_along_axis(labels, mistaken, axis=1), axis=1)
