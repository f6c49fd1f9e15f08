"""From a tracer's trials to the probability of each connection."""

import time
from dataclasses import replace

import numpy as np

from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.tracer import doubts
from wirework.pooled.designs.tracer.experiment import TracerExperiment
from wirework.pooled.designs.tracer.model import NoisyOr
from wirework.pooled.estimators.bayes.solver import run
from wirework.pooled.estimators.bayes.trust import trust_in
from wirework.pooled.inference.doubts import expected_r2
from wirework.pooled.inference.knowledge.account import account
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.sharing import of_cells
from wirework.pooled.inference.special import estimate_of, require_default_method
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.hints import Hint
from wirework.pooled.model.kinship import Kinship
from wirework.pooled.model.side import Side
from wirework.progress import Progress


def reconstruct(experiment: TracerExperiment, solver: Solver, progress: Progress) -> Estimate:
    require_default_method(solver, "a tracer experiment")
    if solver.dose:
        raise WireworkError("A fraction among a tracer's starters is a probability. Leave out --dose.")
    _check(experiment)
    started = time.perf_counter()
    signal, notes = doubts.usable_signal(experiment)
    measured = np.isfinite(signal).any(1)
    side = Side.of(experiment.starters[measured], experiment.starter_cells, drop_constant=False)
    kinship = replace(
        Kinship.from_names(experiment.signal_cells, side.names), hints=_hints(experiment, solver, side)
    )
    model = NoisyOr(side.of_groups(experiment.starters), signal, kinship)
    outcome = run(model, model.begin(), solver.max_iterations, progress)

    messages, seen = outcome.iterate.messages, model.seen.T
    chance = outcome.iterate.belief.probability.reshape(model.seen.shape).T.astype(np.float64).clip(0, 1)
    known = np.where(seen, chance, np.nan)
    weights, sd, probability = of_cells(side, chance * seen, known * (1 - known), known)
    if experiment.direction == "retrograde":
        weights, sd, probability = weights.T.copy(), sd.T.copy(), probability.T.copy()
    predicted = messages.predicted.T.astype(np.float64)
    f1 = doubts.expected_f1(probability)
    notes += [*side.warnings("used as starters"), *doubts.of_pairs(seen, side.names, experiment.signal_cells)]
    estimate = estimate_of(
        experiment,
        solver,
        started,
        (weights, sd, probability),
        predicted=predicted,
        misfit=(signal - predicted) / np.sqrt(predicted * (1 - predicted)),
        converged=outcome.converged,
        iterations=outcome.sweeps,
        expected_r2=expected_r2(weights, sd**2),
        settings={
            "direction": experiment.direction,
            "missed": messages.rates.missed,
            "stray": messages.rates.stray,
            "transfer": messages.rates.transfer,
            "expected_f1": f1,
        },
        warnings=(*notes, *doubts.of_outcome(signal, f1, outcome.converged)),
    )
    if not solver.knowledge:
        return estimate
    trust = trust_in(kinship.hints, outcome.iterate, model.structure)
    table, remarks = account(solver.knowledge, experiment.pre_cells, experiment.post_cells, [trust])
    return replace(estimate, warnings=(*estimate.warnings, *remarks), tables={"priors": table})


def _hints(experiment: TracerExperiment, solver: Solver, side: Side) -> tuple[Hint, ...]:
    """As signal cells × groups of starters."""
    hints = (source.hint for source in solver.knowledge.sources(experiment.pre_cells, experiment.post_cells))
    turned = (hint if experiment.direction == "retrograde" else hint.transposed() for hint in hints)
    return tuple(hint.among(np.arange(len(experiment.signal_cells)), side.leaders) for hint in turned)


def _check(experiment: TracerExperiment) -> None:
    signal, starters = experiment.signal, experiment.starters
    if np.count_nonzero(np.isfinite(signal).any(1) & starters.any(1)) < 2:
        raise WireworkError(
            "A reconstruction needs at least 2 trials with a starter and a signal. "
            "Mark starters with 1, or add trials."
        )
    if not (signal == 0).any():
        raise WireworkError(
            "The signal has no 0, and a blank means unknown. Write 0 where the tracer did not arrive."
        )
    n_starters, n_cells = starters.shape[1], signal.shape[1]
    # The solver keeps up to five iterates, each with a message per starter, trial and signal cell.
    require_memory(
        2e8 + 20.0 * np.count_nonzero(starters) * n_cells + 500.0 * n_starters * n_cells + 80.0 * signal.size,
        f"Reconstructing {n_starters:,} × {n_cells:,} cells from {len(signal):,} tracer trials",
        "Split the signal's columns over several runs, or use a larger machine.",
    )
