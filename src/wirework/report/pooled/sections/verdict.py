"""How far to trust a reconstruction, judged without the truth."""

from dataclasses import replace

import numpy as np

from wirework.pooled.inference.doubts import SETTLED_R2, too_few_equations
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.report.page import Verdict
from wirework.report.pooled.sections.grading import ROUGH_R2
from wirework.wording import counted, number, share


def verdict_on(estimate: Estimate, experiment: Experiment) -> Verdict:
    verdict = _grade(estimate, experiment)
    if not estimate.directed:
        verdict = replace(
            verdict,
            headline=f"{verdict.headline}, without directions"
            if verdict.tone == "good"
            else verdict.headline,
            explanation=f"{verdict.explanation} These labels cannot tell which cell of a pair is "
            "presynaptic, so each direction is shown with half of the pair's weight.",
        )
    return replace(verdict, warnings=estimate.warnings, figures=_figures(estimate, experiment))


def _grade(estimate: Estimate, experiment: Experiment) -> Verdict:
    if not estimate.converged:
        return Verdict(
            "bad",
            "Did not converge",
            f"The {estimate.method} method stopped after {counted(estimate.iterations, 'iteration')} without "
            "reaching an answer. Do not rely on the weights below.",
        )
    if not estimate.weights.any():
        return Verdict(
            "caution",
            "No connections found",
            "Every weight is zero. There may be none, or the trials may be too few or too noisy.",
        )
    if estimate.exact:
        return Verdict(
            "good", "Exact", "These weights reproduce every signal, and no other plausible ones do."
        )
    if estimate.expected_r2 is None:
        return _without_posterior(estimate, experiment)
    expectation = (
        f"The method expects r² {share(estimate.expected_r2)} with the true weights, where 1 is perfect. "
        "That is its own estimate."
    )
    if estimate.expected_r2 >= SETTLED_R2:
        return Verdict(
            "good", "Good", f"The weights are well determined, the weakest least so. {expectation}"
        )
    if estimate.expected_r2 >= ROUGH_R2:
        advice = "Strong connections are probably real; weak ones may be missing or false."
        return Verdict("caution", "Rough", f"{advice} More trials or less noise would help. {expectation}")
    advice = (
        "The trials are too few, or too noisy, to settle most weights. Treat connections as leads to test."
    )
    return Verdict("bad", "Too few trials", f"{advice} {expectation}")


def _without_posterior(estimate: Estimate, experiment: Experiment) -> Verdict:
    caveat = f"The {estimate.method} method does not say how certain its weights are; the bayes method does."
    if counts := too_few_equations(experiment, estimate.weights):
        unknowns, equations = counts
        return Verdict(
            "bad",
            "Too few trials for this method",
            f"It fitted {counted(unknowns, 'sizeable weight')} to {counted(equations, 'measurement')}, "
            f"so quite different weights could fit as well. {caveat}",
        )
    return Verdict("neutral", "Converged, accuracy unknown", f"{caveat} A close fit alone proves little.")


def _figures(estimate: Estimate, experiment: Experiment) -> dict[str, str]:
    figures = {
        "trials": number(len(experiment.trials)),
        "pre × post cells": f"{len(estimate.pre_cells):,} × {len(estimate.post_cells):,}",
    }
    if estimate.probability is None:
        figures["nonzero weights"] = number(np.count_nonzero(estimate.weights))
    else:
        figures["probable connections"] = number(np.count_nonzero(estimate.probability > 0.5))
    return {**figures, "method": estimate.method}
