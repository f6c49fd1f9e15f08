"""What a colour-code experiment leaves undecided, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.designs.colours.experiment import ColourExperiment
from wirework.pooled.designs.colours.fitting import ColourFit
from wirework.pooled.designs.colours.twins import Twins
from wirework.wording import listed

_MOSTLY = 0.5
UNSEEN_EDGES = 0.5
"""More connections than this, between cells that were never visible together, are worth a warning."""


def of_tables(experiment: ColourExperiment, gains: Floats) -> Iterator[str]:
    _, pre, post, count = experiment.puncta.T
    if dark := count[(pre == 0) | (post == 0)].sum():
        yield f"Puncta with code 0 on one side are left out, since 0 is invisible: {dark:,.0f} in all."
    if not gains.all():
        names = listed([trial for trial, gain in zip(experiment.trials, gains, strict=True) if not gain])
        yield (
            f"Trials that show few or none of the others' connections are left out: {names}. "
            "Check that their puncta were counted, and that their codes are their own."
        )
    if np.ptp(used := gains[gains > 0]):
        yield (
            f"The trials differ in how many of their puncta were found, from {used.min():.2f} to "
            f"{used.max():.2f} times the mean. Their counts were scaled to match."
        )


def of_codes(side: str, twins: Twins, cells: Sequence[str]) -> Iterator[str]:
    if len(twins.unseen):
        names = listed([cells[cell] for cell in twins.unseen])
        yield f"These {side} cells were never visible, so their connections are unknown: {names}."
    if sets := twins.sets():
        names = listed([listed([cells[cell] for cell in members], separator=" = ") for members in sets])
        yield f"These {side} cells had the same code in every trial, so they share their weights: {names}."


def unseen_edges(fit: ColourFit) -> float:
    """The connections to expect between cells that were never visible in the same trial."""
    bins = fit.candidates.bins
    pre, post = np.random.default_rng(0).integers(bins.shape, size=(20_000, 2)).T
    apart = np.ones(len(pre), bool)
    for rows, columns in zip(bins.pre.groups.T, bins.post.groups.T, strict=True):
        apart &= (rows[pre] < 0) | (columns[post] < 0)
    return float(fit.belief.probability.sum() * apart.mean() / max(1 - apart.mean(), 1e-4))


def of_fit(fit: ColourFit, unseen: float) -> Iterator[str]:
    if not fit.converged:
        yield "The weights had not settled when the method stopped. Add animals, or raise --max-iterations."
    if fit.few_trials:
        yield (
            "A typical pair of cells was visible in three animals or fewer. Other weights may fit as well, "
            "and the sd, the probabilities and the error rates are not reliable. Add animals."
        )
    if unseen > UNSEEN_EDGES:
        yield f"Expect about {unseen:,.0f} more connections, between cells that were never visible together."
    if not fit.complete:
        yield (
            "The animals are too few for the lightest connections to stand out. Many are absent from the "
            "result, and their puncta are counted as misread. Add animals or colours."
        )
    if not fit.whole_numbers:
        yield (
            "The share of missed puncta cannot be told from these counts. "
            "If some were missed, all weights may be too low by that share."
        )
    if fit.unfounded or (fit.misread > _MOSTLY and fit.complete):
        yield (
            f"{fit.misread:.0%} of the puncta belong to no connection found. Check that pre and post are not "
            "swapped, and that all tables number the colours alike."
        )
    if fit.unfounded:
        yield "The connections listed may all be chance, so none is given a probability above one half."
