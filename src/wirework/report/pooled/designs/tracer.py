"""The report on a tracer experiment."""

import numpy as np
from matplotlib.axes import Axes

from wirework.arrays import Floats
from wirework.connectome import Connectome
from wirework.pooled.designs.tracer.doubts import SETTLED_F1, expected_f1
from wirework.pooled.designs.tracer.experiment import TracerExperiment
from wirework.pooled.inference.misfits import limit_of_chance
from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate
from wirework.report import plots
from wirework.report.page import Section, Verdict, render_page
from wirework.report.pooled.pairs import pack_pairs, pair_sections
from wirework.report.pooled.sections.grading import graded
from wirework.report.pooled.sections.settings import settings_section
from wirework.wording import counted, number, share

_ROUGH_F1 = 0.6
_MOST_ROWS = 200
_BINS, _LEAST_IN_BIN = 10, 10


def render(estimate: Estimate, experiment: TracerExperiment, *, truth: Connectome | None = None) -> str:
    probability = estimate.weights if estimate.probability is None else estimate.probability
    columns = {"weight": estimate.weights, "probability": probability}
    listed = probability >= LEAST_PROBABILITY
    checks = [_labelling_section(estimate, experiment, probability)]
    if truth is not None:
        connected = truth.matrix(estimate.pre_cells, estimate.post_cells) != 0
        columns["truth"], listed = connected.astype(np.float64), listed | connected
        checks.append(_truth_section(estimate.weights, columns["truth"]))
    return render_page(
        f"{experiment.direction.capitalize()} tracer: probable connections",
        _verdict(estimate, experiment, probability),
        [*pair_sections(listed, columns, directed=True), *checks, settings_section(estimate)],
        pack_pairs(estimate.pre_cells, estimate.post_cells, listed, columns),
    )


def _verdict(estimate: Estimate, experiment: TracerExperiment, probability: Floats) -> Verdict:
    f1, found = expected_f1(probability), int(np.count_nonzero(probability > 0.5))
    figures = {
        "trials": number(len(experiment.trials)),
        "probable connections": number(found),
        "missed labelling": f"{estimate.settings['missed']:.1%}",
        "stray labelling": f"{estimate.settings['stray']:.2%}",
    }
    text = (
        "A tracer shows whether cells are connected, not how strongly, so each weight below is the "
        f"probability of a connection. Taking those above one half, the method expects F1 {share(f1)}, "
        "where 1 is perfect. That is its own estimate, and can be optimistic."
    )
    if estimate.converged and not found:
        return Verdict("caution", "No connections found", text, estimate.warnings, figures)
    return graded(estimate, f1, text, figures, (_ROUGH_F1, SETTLED_F1))


def _labelling_section(estimate: Estimate, experiment: TracerExperiment, probability: Floats) -> Section:
    judged = np.isfinite(estimate.misfit)
    predicted = estimate.predicted * judged
    lit, expected = np.where(judged, experiment.signal, 0).sum(1), predicted.sum(1)
    # Adding one keeps a single stray cell from standing out when next to none is expected.
    misfit = (lit - expected) / np.sqrt((predicted * (1 - predicted)).sum(1) + 1)
    flagged = np.abs(misfit) > limit_of_chance(len(misfit))

    def by_trial(axes: Axes) -> None:
        plots.dots(axes, expected[~flagged], lit[~flagged])
        plots.crosses(axes, expected[flagged], lit[flagged], "does not fit")
        plots.equality_line(axes)

    worst_first = np.argsort(-np.abs(misfit))[: min(int(flagged.sum()), _MOST_ROWS)]
    content = {
        "by_trial": plots.image(by_trial, "Lit cells expected in a trial", "Lit cells seen"),
        "by_cell": _calibration(
            predicted[judged], experiment.signal[judged], "Predicted chance of being lit", "Share lit"
        ),
        "undecided": counted(int(np.count_nonzero((probability > 0.1) & (probability < 0.9))), "pair"),
        "flagged": int(flagged.sum()),
        "rows": [(experiment.trials[trial], int(lit[trial]), expected[trial]) for trial in worst_first],
    }
    return Section("labelling", "Predicted and observed labelling", "pooled/tracer/labelling.html", content)


def _truth_section(probability: Floats, connected: Floats) -> Section:
    found = probability > 0.5
    hits = float(connected[found].sum())
    content = {
        "figures": {
            "F1": share(2 * hits / max(found.sum() + connected.sum(), 1)),
            "precision": share(hits / max(found.sum(), 1)),
            "recall": share(hits / max(connected.sum(), 1)),
        },
        "calibration": _calibration(
            probability.ravel(), connected.ravel(), "Probability given", "Share connected"
        ),
    }
    return Section("truth", "Comparison with the truth", "pooled/tracer/truth.html", content)


def _calibration(chances: Floats, outcomes: Floats, x_label: str, y_label: str) -> str:
    bins = np.minimum(chances * _BINS, _BINS - 1).astype(np.intp)
    counts = np.bincount(bins)
    shown = counts >= _LEAST_IN_BIN
    said, seen = (np.bincount(bins, values)[shown] / counts[shown] for values in (chances, outcomes))

    def draw(axes: Axes) -> None:
        errors = 2 * np.sqrt(said * (1 - said) / counts[shown])
        axes.errorbar(said, seen, errors, fmt="o", color=plots.BLUE, linewidth=1)
        axes.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04))
        plots.equality_line(axes)

    return plots.image(draw, x_label, y_label)
