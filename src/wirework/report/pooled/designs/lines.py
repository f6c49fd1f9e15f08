"""The report on a driver-line experiment: that of its groups, and who is in them."""

from dataclasses import replace

from wirework.connectome import Connectome
from wirework.pooled.designs.lines.experiment import LineExperiment
from wirework.pooled.designs.lines.solver import UNDECIDED
from wirework.pooled.model.estimate import Estimate
from wirework.report.page import Section, Verdict
from wirework.report.pooled.reconstruction import render_sums
from wirework.wording import number, share

_MOST_MEMBERS = 100


def render(estimate: Estimate, experiment: LineExperiment, *, truth: Connectome | None = None) -> str:
    """`truth` may be of cells or of the groups."""
    return render_sums(
        estimate,
        experiment._by_group,
        truth=None if truth is None else experiment._groups.totals(truth),
        title="Wiring between groups of cells",
        recorded=experiment.by_line,
        extra=[_groups_section(experiment)],
        reword=lambda verdict: _reworded(verdict, estimate),
    )


def _reworded(verdict: Verdict, estimate: Estimate) -> Verdict:
    figures = {label.replace("cells", "groups"): value for label, value in verdict.figures.items()}
    verdict = replace(verdict, figures=figures)
    if estimate.settings.get("solver") == UNDECIDED:
        explanation = (
            "These weights reproduce every signal, but so do others. The method expects r² "
            f"{share(estimate.expected_r2 or 0)} with the true weights, where 1 is perfect."
        )
        return replace(
            verdict, tone="caution", headline="Not decided by these lines", explanation=explanation
        )
    if (
        estimate.method == "bayes"
        and estimate.converged
        and not estimate.exact
        and estimate.expected_r2 is None
    ):
        explanation = "The method cannot judge its own error on this design. A close fit alone proves little."
        return replace(
            verdict, tone="neutral", headline="Converged, accuracy unknown", explanation=explanation
        )
    return verdict


def _groups_section(experiment: LineExperiment) -> Section:
    pre, post = experiment._groups.pre, experiment._groups.post
    groups = sorted((pre | post).items(), key=lambda group: -len(group[1]))
    sides = {"pre": pre, "post": post}
    content = {
        "figures": {
            "lines": number(len(experiment.lines)),
            "cells": number(len(experiment.cells)),
            "groups": number(len(groups)),
            "groups of one cell": number(sum(len(cells) == 1 for _, cells in groups)),
        },
        "rows": [
            {"name": name, "cells": cells, "side": ", ".join(side for side in sides if name in sides[side])}
            for name, cells in groups
        ],
        "sided": pre != post,
        "most": _MOST_MEMBERS,
    }
    return Section("groups", "Groups", "pooled/groups.html", content)
