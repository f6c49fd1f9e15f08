"""The checks that need no truth, and what was made of prior knowledge."""

from matplotlib.axes import Axes

from wirework.pooled.model.estimate import Estimate
from wirework.report import plots
from wirework.report.page import Section
from wirework.wording import number, share

_TELLING = 0.5  # a range of shares wider than this says little


def certainty_sections(estimate: Estimate) -> list[Section]:
    sections = []
    if "priors" in estimate.tables:
        rows = estimate.tables["priors"].to_dict("records")
        content = {"rows": rows, "cells": len({*estimate.pre_cells, *estimate.post_cells})}
        sections.append(Section("priors", "Prior knowledge", "pooled/priors.html", content))
    if estimate.held_out_r2 is not None:
        sections.append(_held_out(estimate, estimate.held_out_r2))
    if "bootstrap" in estimate.tables:
        sections.append(_bootstrap(estimate))
    return sections


def _held_out(estimate: Estimate, r2: float) -> Section:
    figures = {"held-out r²": share(r2), "held-out error": number(estimate.held_out_error)}
    if estimate.noise_sd is not None:
        figures["noise sd"] = number(estimate.noise_sd)
    variation = estimate.animal_variation
    content = {
        "figures": figures,
        "folds": estimate.settings.get("folds"),
        "variation": variation and [f"{x:.0%}" for x in (variation.share, variation.least, variation.most)],
        "telling": variation and variation.most - variation.least <= _TELLING,
    }
    return Section("held-out", "Held-out trials and noise", "pooled/held_out.html", content)


def _bootstrap(estimate: Estimate) -> Section:
    table = estimate.tables["bootstrap"]

    def spread(axes: Axes) -> None:
        plots.dots(axes, table["weight"], table["sd"])

    def steadiness(axes: Axes) -> None:
        plots.dots(axes, table["weight"], table["share_found"])
        axes.set_ylim(-0.03, 1.03)

    content = {
        "count": estimate.settings["bootstrap"],
        "steady": int((table["share_found"] >= 0.95).sum()),
        "spread": plots.image(spread, "Weight", "Standard deviation over resamples"),
        "steadiness": plots.image(steadiness, "Weight", "Share of resamples that find it"),
    }
    return Section("bootstrap", "Bootstrap", "pooled/bootstrap.html", content)
