"""Simulated stimulation experiments."""

from collections.abc import Sequence

import numpy as np

from wirework.checks import check_range
from wirework.connectome import Connectome
from wirework.connectome.names import match_key
from wirework.connectome.wiring import check_connectome
from wirework.errors import WireworkError
from wirework.pooled.designs.stimulation.patterns import stimulation_patterns
from wirework.pooled.model.experiment import Experiment


def simulate_stimulation(
    connectome: Connectome,
    *,
    recorded: Sequence[str],
    trials: int,
    group_size: int = 20,
    failures: float = 0.0,
    additive_noise: float = 0.0,
    offset: float = 0.0,
    negative: bool = False,
    seed: int = 0,
) -> Experiment:
    """Stimulate balanced groups of all the other cells, and add up their weights onto each recorded cell.

    A stimulated cell fails to fire with probability `failures`. `negative` records the response as
    an inward current; `offset` and Gaussian noise of sd `additive_noise` are added to it.
    """
    check_connectome("the connectome", connectome)
    check_range("failures", failures, most=1)
    check_range("additive noise", additive_noise)
    check_range("the offset's size", abs(offset))
    known = {match_key(cell): cell for cell in connectome.cells}
    names = [recorded] if isinstance(recorded, str) else recorded
    if strangers := [name for name in names if match_key(name) not in known]:
        raise WireworkError(
            f"The connectome has no cell {strangers[0]!r}. Record one such as {connectome.cells[0]!r}."
        )
    outputs = [known[match_key(name)] for name in names]
    candidates = [cell for cell in connectome.cells if cell not in outputs]
    patterns = stimulation_patterns(candidates, trials=trials, group_size=group_size, seed=seed)
    firing, background = np.random.default_rng(seed).spawn(2)
    fired = patterns.pre * (firing.random(patterns.pre.shape) >= failures)
    response = fired @ connectome.matrix(candidates, outputs) * (-1 if negative else 1)
    signal = offset + response + additive_noise * background.standard_normal(response.shape)
    return Experiment(pre=patterns.pre, signal=signal, pre_cells=candidates, signal_columns=outputs)
