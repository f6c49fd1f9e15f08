"""What a plan says."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan:
    """How to reach a wanted accuracy with one total per animal, and what other ways would take."""

    headline: str
    recommendation: tuple[str, ...]
    """Paragraphs in plain words. `str(plan)` gives them after the headline."""
    animals: int
    """Enough for the wanted accuracy, with a margin."""
    rate: float
    within_reach: bool
    """Whether `animals` is no more than `most_animals`, and simulations bore it out."""
    extrapolated: bool
    """`animals` was not itself simulated, but scaled by formula from what could be."""
    imaging_hours: float
    tables: dict[str, pd.DataFrame]
    """`accuracy`, `rates`, `designs`, `other_methods` and `other_methods_by_effort`."""
    settings: dict[str, Any]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        return "\n\n".join([f"{self.headline}.", *self.recommendation])

    def __repr__(self) -> str:
        return f"<Plan: {self.headline}>"
