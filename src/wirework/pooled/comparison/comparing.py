"""From two experiments to the connections that differ."""

import warnings
from collections.abc import Iterator
from functools import partial

import pandas as pd

from wirework.checks import check_range
from wirework.connectome.names import match_key
from wirework.errors import WireworkError, WireworkWarning
from wirework.pooled.comparison.apart import compare_apart
from wirework.pooled.comparison.result import Comparison, with_discoveries
from wirework.pooled.comparison.together import compare_together, is_plain
from wirework.pooled.inference.knowledge.sources import Connectomes, Knowledge
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.reconstruction import reconstruct
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment, check_experiment
from wirework.progress import Progress, silent
from wirework.wording import listed

_MANY, _ONE_SIDED = 50, 0.9
_UNEQUAL_TOTALS = 1.25


def compare(
    a: Experiment | SpecialExperiment,
    b: Experiment | SpecialExperiment,
    *,
    fdr: float = 0.1,
    signed: bool = False,
    dose: bool = False,
    reference: Connectomes = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Comparison:
    """Find the connections that differ, such as between wild type `a` and mutant `b`.

    `fdr` is the share of those found that may be expected to be false. Cells are matched by name, and both
    signals must be in one unit. The other arguments are those of `reconstruct`.
    """
    check_range("the false discovery rate", fdr, most=1, inclusive=False)
    _check(a, b)
    progress("Loading the method", 0, None)
    joint = None
    if isinstance(a, Experiment) and isinstance(b, Experiment) and is_plain(a) and is_plain(b):
        knowledge = Knowledge.of(reference, None, None, None, False)
        joint = compare_together(a, b, Solver("bayes", signed, None, None, seed, dose, knowledge), progress)
    if joint:
        first, second, pairs = joint
    else:
        alone = partial(
            reconstruct, signed=signed, dose=dose, reference=reference, seed=seed, progress=progress
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WireworkWarning)  # they are given below, by experiment
            first, second = alone(a), alone(b)
        if first.directed != second.directed:
            raise WireworkError(
                "One experiment can tell a connection's direction and the other cannot, so their weights "
                "mean different things. Compare experiments with the same construct."
            )
        pairs = compare_apart(first, second)
    if not first.directed:  # each direction holds half
        pairs = pairs[pairs["pre"] < pairs["post"]]
        pairs = pairs.assign(
            **{name: 2 * pairs[name] for name in ("weight_a", "weight_b", "difference", "sd")}
        )
    pairs = with_discoveries(pairs, fdr)
    notes = (*_of_cells(a, b), *_of_estimates(first, second), *_of_scale(first, second, pairs))
    for note in notes:
        warnings.warn(note, WireworkWarning, stacklevel=2)
    return Comparison(a=first, b=second, pairs=pairs, fdr=fdr, together=bool(joint), warnings=notes)


def _check(a: Experiment | SpecialExperiment, b: Experiment | SpecialExperiment) -> None:
    check_experiment(a)
    check_experiment(b)
    designs = a.design, b.design
    if "projection" in designs:
        raise WireworkError(
            "Projection maps hold images, not connections. Reconstruct each, and compare those."
        )
    if designs[0] != designs[1] and set(designs) != {"pooled", "colours"}:
        raise WireworkError(
            f"The first experiment is of the {designs[0]} design and the second of the {designs[1]}, "
            "so their weights mean different things. Compare two of one design."
        )
    for role, own, other in ("pre", a.pre_cells, b.pre_cells), ("post", a.post_cells, b.post_cells):
        if set(map(match_key, own)).isdisjoint(map(match_key, other)):
            raise WireworkError(
                f"The experiments share no {role} cell: one has {own[0]!r}, and the other {other[0]!r}."
                " Give each cell the same name in both."
            )


def _of_cells(a: Experiment | SpecialExperiment, b: Experiment | SpecialExperiment) -> Iterator[str]:
    for name, own, other in ("A", a, b), ("B", b, a):
        keys = set(map(match_key, (*other.pre_cells, *other.post_cells)))
        if only := [
            cell for cell in dict.fromkeys((*own.pre_cells, *own.post_cells)) if match_key(cell) not in keys
        ]:
            yield f"Only in {name}, so their connections are not compared: {listed(only)}."


def _of_estimates(first: Estimate, second: Estimate) -> Iterator[str]:
    for note in dict.fromkeys((*first.warnings, *second.warnings)):
        where = (
            "both"
            if note in first.warnings and note in second.warnings
            else "A"
            if note in first.warnings
            else "B"
        )
        yield f"In {where}: {note}"


def _of_scale(first: Estimate, second: Estimate, pairs: pd.DataFrame) -> Iterator[str]:
    rises = pairs.loc[pairs["differs"], "difference"] > 0
    totals = [float(abs(each.weights).sum()) for each in (first, second)]
    one_sided = len(rises) >= _MANY and max(rises.mean(), 1 - rises.mean()) > _ONE_SIDED
    if min(totals) > 0 and (one_sided or max(totals) > _UNEQUAL_TOTALS * min(totals)):
        yield (
            f"B's weights add up to {totals[1] / totals[0]:.3g} times A's. If that comes of the marker or "
            "the microscope and not of the animals, bring both signals to one unit and compare again."
        )
