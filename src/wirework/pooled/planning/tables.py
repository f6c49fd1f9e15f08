"""A finished survey, in terms of the real circuit."""

import numpy as np
import pandas as pd

from wirework.pooled.planning.search import Search, rounded_up
from wirework.pooled.planning.survey import Survey

_EXTRAPOLATION_MARGIN = 1.15


def is_extrapolated(search: Search) -> bool:
    return search.approach.extrapolated or not search.checks


def animals_of(search: Search) -> int:
    approach = search.approach
    if not approach.extrapolated:
        return search.animals
    scaled = _EXTRAPOLATION_MARGIN * approach.in_reality(search.animals, search.goal.r2)
    return rounded_up(max(scaled, approach.fewest))


def accuracy(search: Search) -> pd.DataFrame:
    approach = search.approach
    return pd.DataFrame(
        {
            "animals": round(approach.in_reality(point.animals, point.r2)),
            "r2": point.r2,
            "reached": point.reached,
            "final_check": point in search.checks,
            "extrapolated": approach.extrapolated,
            "seed": point.seed,
        }
        for point in search.points
    ).sort_values(["animals", "seed"], ignore_index=True)


def r2_from(search: Search, animals: int) -> float:
    """Read off theory's curve, once that is bent to pass through the simulations."""
    approach = search.approach
    known = sorted((point.r2, point.animals / approach.theory(point.r2)) for point in search.points)
    grid = np.linspace(0.001, 0.999, 500)
    needed = np.interp(grid, *np.transpose(known)) * [approach.real_theory(r2) for r2 in grid]
    return float(grid[np.maximum.accumulate(needed) <= animals].max(initial=0))


def rates(survey: Survey) -> pd.DataFrame:
    """Each rate's need is relative to the plan's, so it has the same margin."""
    chosen = survey.main.approach.job.run.rate
    scale = animals_of(survey.main) / survey.needed_at(chosen)
    return pd.DataFrame(
        {
            "rate": rate,
            "animals": animals_of(survey.main)
            if rate == chosen
            else rounded_up(scale * survey.needed_at(rate)),
            "chosen": rate == chosen,
        }
        for rate in sorted(survey.by_rate)
    )


def designs(survey: Survey, minutes_per_animal: float) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "design": search.approach.name,
            "animals": animals_of(search),
            "rate": search.approach.job.run.rate,
            "imaging_hours": animals_of(search) * minutes_per_animal / 60,
            "times_fewer": animals_of(survey.main) / animals_of(search),
            "extrapolated": is_extrapolated(search),
            "confirmed": bool(search.checks),
        }
        for search in (survey.main, *survey.others)
    )
