"""A verdict from the score that a method expects of itself."""

from wirework.pooled.inference.doubts import SETTLED_R2
from wirework.pooled.model.estimate import Estimate
from wirework.report.page import Verdict

ROUGH_R2 = 0.5


def graded(
    estimate: Estimate,
    score: float,
    text: str,
    figures: dict[str, str],
    limits: tuple[float, float] = (ROUGH_R2, SETTLED_R2),
) -> Verdict:
    """`limits` are the least expected scores of a rough result and of a good one."""
    if not estimate.converged:
        return Verdict("bad", "Did not converge", text, estimate.warnings, figures)
    if score < limits[0]:
        return Verdict("bad", "Too few trials", text, estimate.warnings, figures)
    if score < limits[1]:
        return Verdict("caution", "Rough", text, estimate.warnings, figures)
    return Verdict("good", "Good", text, estimate.warnings, figures)
