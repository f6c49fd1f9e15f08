"""Simulated experiments with a library of driver lines."""

from collections.abc import Mapping

import numpy as np

from wirework.arrays import Floats
from wirework.checks import check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.wiring import shown_edges
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.classes.membership import membership
from wirework.pooled.designs.lines.experiment import LineExperiment
from wirework.pooled.designs.lines.groups import labelled
from wirework.pooled.model.design import blocks
from wirework.pooled.model.experiment import Experiment
from wirework.progress import Progress, silent


def simulate_lines(
    connectome: Connectome,
    *,
    animals: int,
    lines: int = 30,
    coverage: float = 0.1,
    lines_per_animal: int = 3,
    classes: Mapping[str, str] | None = None,
    seed: int = 0,
    relative_noise: float = 0.0,
    progress: Progress = silent,
) -> tuple[LineExperiment, Connectome]:
    """Draw a library of lines, and give each animal `lines_per_animal` of them for each half of the marker.

    A line labels each whole class with probability `coverage`; classes are as in `simulate_classes`.
    The signal is multiplied by `1 + relative_noise·N(0, 1)`. Also returns the truth: the total
    chemical weight between the groups that these animals separate.
    """
    for name, count in ("animals", animals), ("lines", lines), ("lines per animal", lines_per_animal):
        check_count(name, count, least=1)
    check_count("seed", seed, least=0)
    check_range("coverage", coverage, most=1, inclusive=False)
    check_range("relative noise", relative_noise, most=1)
    if lines_per_animal > lines:
        raise WireworkError(f"An animal cannot carry {lines_per_animal} of {lines} lines. Add lines.")
    wiring = shown_edges(connectome, "chemical")
    work = f"Simulating {animals:,} animals with {lines:,} lines"
    require_memory(40.0 * lines * (animals + len(wiring.cells)), work, "Use fewer animals or lines.")

    library, pre_choice, post_choice, gain = np.random.default_rng(seed).spawn(4)
    _, members = membership(wiring.cells, classes)
    expression = (library.random((lines, members.shape[1])) < coverage).astype(np.float32) @ members.T
    if not expression.any():
        raise WireworkError("No line labels any cell. Raise the coverage, or add lines.")
    pre, post = (_choose(rng, animals, lines, lines_per_animal) for rng in (pre_choice, post_choice))
    signal = np.empty(animals)
    for block in blocks(slice(0, animals)):
        progress("Simulating animal", block.start, animals)
        outputs = labelled(pre[block], expression) @ wiring.chemical
        signal[block] = np.vecdot(outputs, labelled(post[block], expression))
    names = [f"line{number}" for number in range(1, lines + 1)]
    by_line = Experiment(
        pre=pre,
        post=post,
        signal=signal * (1 + relative_noise * gain.standard_normal(animals)),
        pre_cells=names,
        post_cells=names,
        signal_columns=["counts"],
        trials=[f"animal{number}" for number in range(1, animals + 1)],
    )
    experiment = LineExperiment(by_line=by_line, expression=expression, lines=names, cells=wiring.cells)
    return experiment, experiment._groups.totals(wiring)


def _choose(rng: np.random.Generator, animals: int, lines: int, each: int) -> Floats:
    return rng.permuted(np.tile(np.arange(lines) < each, (animals, 1)), axis=1).astype(np.float32)
