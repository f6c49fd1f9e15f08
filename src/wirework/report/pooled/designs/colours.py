"""The report on a colour-code experiment."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from wirework.connectome import Connectome
from wirework.pooled.designs.colours import ColourExperiment
from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate, PerPair
from wirework.report import plots
from wirework.report.page import Section, Verdict, render_page
from wirework.report.pooled.pairs import MOST_PLACES, pack_pairs, pair_sections
from wirework.report.pooled.sections.grading import graded
from wirework.report.pooled.sections.settings import settings_section
from wirework.report.pooled.sections.truth import true_weights, truth_section
from wirework.wording import number, share

_MOST_DOTS = 20_000


def render(estimate: Estimate, experiment: ColourExperiment, *, truth: Connectome | None = None) -> str:
    assert estimate.sd is not None
    assert estimate.probability is not None
    columns: dict[str, PerPair] = {
        "weight": estimate.weights,
        "sd": estimate.sd,
        "probability": estimate.probability,
    }
    listed = estimate.probability >= LEAST_PROBABILITY
    sections = [_puncta_section(estimate, experiment)]
    if truth is not None:
        columns["truth"] = true_weights(estimate, truth)
        listed = listed + (columns["truth"] != 0)
        sections.append(truth_section(estimate, truth, listed))
    verdict, pairs = _verdict(estimate, experiment, int((estimate.probability > 0.5).sum())), None
    if len(estimate.pre_cells) * len(estimate.post_cells) <= MOST_PLACES:
        sections = [*pair_sections(listed, columns, directed=True), *sections]
        pairs = pack_pairs(estimate.pre_cells, estimate.post_cells, listed, columns)
    else:
        note = "The matrix is too large for this page. The connections are in edges.csv."
        verdict = replace(verdict, warnings=[*verdict.warnings, note])
    return render_page(
        "Wiring diagram from colour codes", verdict, [*sections, settings_section(estimate)], pairs
    )


def _verdict(estimate: Estimate, experiment: ColourExperiment, connections: int) -> Verdict:
    figures = {
        "animals": number(len(experiment.trials)),
        "pre × post cells": f"{len(estimate.pre_cells):,} × {len(estimate.post_cells):,}",
        "probable connections": number(connections),
        "puncta missed": _percent(estimate.settings["missed"]),
        "puncta misread": _percent(estimate.settings["misread"]),
    }
    if estimate.exact:
        text = "These weights reproduce every count of puncta, and no other plausible ones do."
        return Verdict("good", "Exact", text, estimate.warnings, figures)
    if not estimate.converged:
        text = "The method stopped without reaching an answer. Do not rely on the weights below."
        return Verdict("bad", "Did not converge", text, estimate.warnings, figures)
    if estimate.expected_r2 is None:
        text = "Each pair of cells was seen too seldom for the method to judge its own accuracy."
        return Verdict("caution", "Too few animals to tell", text, estimate.warnings, figures)
    text = (
        f"The method expects r² {share(estimate.expected_r2)} with the true weights, where 1 is perfect. "
        "That is its own estimate, and can be optimistic."
    )
    return graded(estimate, estimate.expected_r2, text, figures)


def _puncta_section(estimate: Estimate, experiment: ColourExperiment) -> Section:
    trial, counted, n_trials = (
        experiment.puncta[:, 0].astype(np.intp),
        experiment.puncta[:, 3],
        len(experiment.trials),
    )
    used = np.isfinite(estimate.predicted)
    totals, in_use = (np.bincount(trial, counts, n_trials) for counts in (counted, counted * used))
    explained = np.bincount(trial, np.minimum(counted, np.nan_to_num(estimate.predicted)), n_trials)
    explained = np.divide(explained, in_use, out=np.full(n_trials, np.nan), where=in_use > 0)
    rows = np.flatnonzero(used)
    rows = rows[:: len(rows) // _MOST_DOTS + 1]

    def agreement(axes: Axes) -> None:
        plots.dots(axes, estimate.predicted[rows], counted[rows])
        plots.equality_line(axes)

    def by_animal(axes: Axes) -> None:
        plots.dots(axes, np.arange(1, n_trials + 1), explained)
        axes.set(ylim=(0, 1.04), xlim=(0, n_trials + 1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))

    animals = [
        {
            "name": name,
            "visible": [int(np.count_nonzero(codes)) for codes in sides],
            "codes": [len(np.unique(codes[codes > 0])) for codes in sides],
            "puncta": round(total),
            "explained": "left out" if np.isnan(part) and total else _percent(part, "–"),
        }
        for name, total, part, *sides in zip(
            experiment.trials, totals, explained, experiment.pre_codes, experiment.post_codes, strict=True
        )
    ]
    content = {
        "agreement": plots.image(agreement, "Predicted puncta", "Counted puncta"),
        "by_animal": plots.image(by_animal, "Animal, in the order of the table", "Puncta explained"),
        "drawn": len(rows),
        "counts": int(used.sum()),
        "animals": animals,
    }
    return Section("puncta", "Predicted and counted puncta", "pooled/puncta.html", content)


def _percent(value: object, unknown: str = "unknown") -> str:
    return f"{value:.1%}" if isinstance(value, float) and np.isfinite(value) else unknown
