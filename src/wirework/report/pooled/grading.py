"""A verdict from the score that a method expects of itself."""

from wirework.pooled.estimate import Estimate
from wirework.report.page import Verdict


def graded(
    estimate: Estimate, score: float, limits: tuple[float, float], text: str, figures: dict[str, str]
) -> Verdict:
    """`limits` are the least expected scores of a rough result and of a good one."""
    if not estimate.converged:
        return Verdict("bad", "Did not converge", text, estimate.warnings, figures)
    if score < limits[0]:
        return Verdict("bad", "Too few trials", text, estimate.warnings, figures)
    if score < limits[1]:
        return Verdict("caution", "Rough", text, estimate.warnings, figures)
    return Verdict("good", "Good", text, estimate.warnings, figures)
