"""Simulated tracer experiments on a known connectome."""

from typing import get_args

import numpy as np

from wirework.checks import check_choice, check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.wiring import Kind, shown_edges
from wirework.memory import require_memory
from wirework.pooled.designs.tracer.experiment import Direction, TracerExperiment

_CERTAIN = 50.0  # minus the log of a chance of failing too small to matter


def simulate_tracer(
    connectome: Connectome,
    *,
    animals: int,
    seed: int = 0,
    rate: float = 0.03,
    direction: Direction = "retrograde",
    missed: float = 0.0,
    stray: float = 0.0,
    transfer: float = 1.0,
    kind: Kind = "chemical",
) -> TracerExperiment:
    """Make each cell a starter with probability `rate`, and record the cells that the tracer reaches.

    It crosses a connection of weight w with probability `1 − (1 − transfer)^|w|`. A cell that it
    reaches is recorded as dark with probability `missed`, and any other as lit with probability
    `stray`. A seed gives the same starters whatever the errors, and more animals extend the series.
    """
    check_count("animals", animals, least=1)
    check_count("seed", seed, least=0)
    check_choice("direction", direction, get_args(Direction))
    check_range("rate", rate, most=1, inclusive=False)
    for name, share in ("missed", missed), ("stray", stray), ("transfer", transfer):
        check_range(name, share, most=1)
    wiring = shown_edges(connectome, kind)
    cells = wiring.cells
    work = f"Simulating {animals:,} animals of {len(cells):,} cells"
    require_memory(animals * (48.0 * len(cells) + 300), work, "Use fewer animals or cells.")

    hazard = abs(wiring.chemical)
    hazard = _CERTAIN * hazard.sign() if transfer == 1 else -np.log1p(-transfer) * hazard
    infection, crossing, reading = np.random.default_rng(seed).spawn(3)
    starters = (infection.random((animals, len(cells))) < rate).astype(np.float32)
    exposure = starters @ (hazard if direction == "anterograde" else hazard.T)
    reached = crossing.exponential(size=starters.shape) < exposure
    return TracerExperiment(
        starters=starters,
        signal=reading.random(starters.shape) < np.where(reached, 1 - missed, stray),
        direction=direction,
        starter_cells=cells,
        signal_cells=cells,
        trials=[f"animal{number}" for number in range(1, animals + 1)],
    )
