"""From a colour-code experiment to an estimate."""

import time

import numpy as np
from scipy import sparse

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.memory import require_memory
from wirework.pooled.designs.colours import doubts, fitting, screen
from wirework.pooled.designs.colours.bins import Bins
from wirework.pooled.designs.colours.candidates import MOST_STORED_LINKS
from wirework.pooled.designs.colours.experiment import ColourExperiment
from wirework.pooled.designs.colours.gains import first_gains, gains_of
from wirework.pooled.designs.colours.twins import Twins, of_cells
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.special import estimate_of, require_default_method
from wirework.pooled.model.estimate import Estimate
from wirework.progress import Progress


def reconstruct(experiment: ColourExperiment, solver: Solver, progress: Progress) -> Estimate:
    require_default_method(solver, "a colour-code experiment")
    if solver.dose:
        raise WireworkError("A colour is there or not, and has no dose. Leave out --dose.")
    _check(experiment)
    started, gains = time.perf_counter(), first_gains(experiment)
    for last_try in (False, True):
        pre, post = (
            Twins.of(c * (gains > 0)[:, None]) for c in (experiment.pre_codes, experiment.post_codes)
        )
        bins = Bins.of(pre.codes, post.codes, experiment.puncta, gains)
        _check_bins(bins)
        search = fitting.explore(bins, solver.max_iterations, progress)
        if last_try or (learned := gains_of(search)) is None:
            break
        gains = gains * learned
    fit = fitting.finish(search, solver.max_iterations, progress)

    weights, sd, probability = of_cells(pre, post, fit.candidates, fit.belief)
    if fit.unfounded:
        probability = probability.minimum(0.5)
    predicted, misfit = _by_row(experiment, fit, gains)
    unseen = doubts.unseen_edges(fit)
    of_codes = [
        *doubts.of_codes("pre", pre, experiment.pre_cells),
        *doubts.of_codes("post", post, experiment.post_cells),
    ]
    return estimate_of(
        experiment,
        solver,
        started,
        (weights, sd, probability),
        predicted=predicted,
        misfit=misfit,
        converged=fit.converged,
        iterations=fit.sweeps,
        noise_sd=0.0 if fit.exact else float(np.sqrt(fit.tally.error)),
        exact=fit.exact and not (of_codes or fit.few_trials or unseen > doubts.UNSEEN_EDGES),
        whole_numbers=fit.whole_numbers,
        expected_r2=None if fit.few_trials or not fit.converged else _expected_r2(weights, sd, fit, unseen),
        settings={
            "missed": fit.missed,
            "misread": fit.misread,
            "scatter": 0.0 if fit.exact else fit.tally.noise.scatter,
            "candidate_pairs": len(fit.candidates),
        },
        warnings=(*doubts.of_tables(experiment, gains), *of_codes, *doubts.of_fit(fit, unseen)),
    )


def _check(experiment: ColourExperiment) -> None:
    for table, codes in ("pre_codes", experiment.pre_codes), ("post_codes", experiment.post_codes):
        if not codes.any():
            raise WireworkError(
                f"Every code in {table} is 0, so no cell is visible. Give each cell its code."
            )
    if not (puncta := experiment.puncta[:, 3].sum()):
        raise WireworkError("No trial has any puncta. Give a row for each pair of codes that was seen.")
    (trials, n_pre), n_post, rows = (
        experiment.pre_codes.shape,
        len(experiment.post_cells),
        len(experiment.puncta),
    )
    looks = (experiment.pre_codes > 0).mean(1) @ (experiment.post_codes > 0).mean(1)
    candidates = min(3 * min(puncta / max(looks, 1e-9), 4 * rows), n_pre * n_post)
    pre_groups = trials * min(n_pre, int(experiment.pre_codes.max()))
    require_memory(
        2e8
        + 220.0 * rows
        + 200.0 * candidates
        + 4.0 * min(candidates * trials, MOST_STORED_LINKS)
        + 80.0 * trials * (n_pre + n_post)
        + 8.0 * screen.WIDTH * pre_groups,
        f"Reconstructing {n_pre:,} × {n_post:,} cells from {rows:,} counts of puncta",
        "Use fewer animals, or a larger machine.",
    )


def _check_bins(bins: Bins) -> None:
    if not len(bins.counts):
        raise WireworkError(
            "No punctum has codes that cells carry in its trial. Check that pre and post are not swapped, "
            "and that all tables number the colours alike."
        )
    for table, side in ("pre_codes", bins.pre), ("post_codes", bins.post):
        if side.sizes.max() == 1 and len(side.groups) > 1:
            raise WireworkError(
                f"No trial has two different codes in {table}, so this is a plain pooled experiment. "
                "Give it as pre.csv, post.csv and signal.csv, with a row for each trial and pair of codes."
            )


def _by_row(experiment: ColourExperiment, fit: fitting.ColourFit, gains: Floats) -> tuple[Floats, Floats]:
    """Per row of the puncta: the count that the weights predict, and its misfit with strays allowed for."""
    bins, (trial, pre, post, count) = fit.candidates.bins, experiment.puncta.T
    error, variance = fit.tally.held_out()
    # A place of −1 leads to the added value. Rows that repeat a bin share its prediction.
    predicted = count * np.r_[fit.tally.predicted / bins.counts, 0][bins.places]
    misfit = np.r_[0 * error if fit.exact else error / np.sqrt(variance), np.nan][bins.places]
    predicted[(gains == 0)[trial.astype(np.intp)] | (pre == 0) | (post == 0)] = np.nan
    return predicted, misfit


def _expected_r2(
    weights: sparse.csr_array, sd: sparse.csr_array, fit: fitting.ColourFit, unseen: float
) -> float:
    """The truth varies as the posterior mean does, plus its doubts and the connections that it lacks."""
    squares = weights.data @ weights.data
    explained = max(squares - weights.data.sum() ** 2 / np.prod(weights.shape, dtype=float), 0)
    doubt = sd.data @ sd.data + squares * unseen / max(weights.nnz, 1) + fit.hidden_squares
    return float(explained / (explained + doubt)) if doubt else float(weights.nnz > 0)
