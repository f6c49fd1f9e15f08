"""A plan's page: the recommendation, then what it rests on."""

import math
from functools import partial

from wirework.pooled.planning.advice import duration, two_figures
from wirework.pooled.planning.result import Plan
from wirework.pooled.planning.rivals import EM, PAIRS
from wirework.report import plots
from wirework.report.page import Section, Verdict, render_page
from wirework.report.pooled.planning import curves


def render_plan(plan: Plan) -> str:
    verdict = Verdict(
        "bad" if not plan.within_reach else "caution" if plan.extrapolated else "good",
        plan.headline,
        " ".join(plan.recommendation[:3]),
        plan.warnings,
        {
            "animals needed": f"{plan.animals:,}",
            "of the cells carry each half of the marker": f"{100 * plan.rate:.3g}%",
            "of imaging": duration(plan.imaging_hours),
        },
    )
    settings = plan.settings | {"colours": ", ".join(map(str, plan.settings["colours"])) or None}
    named = {name.replace("_", " ").replace("r2", "wanted r²"): value for name, value in settings.items()}
    sections = [
        _animals(plan),
        _designs(plan),
        _other_methods(plan),
        Section("settings", "Settings", "settings.html", {"settings": named}),
    ]
    return render_page("Plan for a pooled experiment", verdict, sections)


def _animals(plan: Plan) -> Section:
    content = {
        "accuracy": plots.image(partial(curves.accuracy, plan=plan), "Animals", "r²"),
        "rates": plots.image(partial(curves.rates, plan=plan), "Cells labelled", "Animals needed"),
    }
    return Section("animals", "Animals and labelling rate", "pooled/planning/animals.html", content)


def _designs(plan: Plan) -> Section:
    rows = [
        row | {"imaging": duration(row["imaging_hours"]), "times_fewer": two_figures(row["times_fewer"])}
        for row in plan.tables["designs"].to_dict("records")
    ]
    return Section("designs", "Regions and colours", "pooled/planning/designs.html", {"rows": rows})


def _other_methods(plan: Plan) -> Section:
    def picture(method: str, effort: str, errors: str) -> str:
        table = plan.tables["other_methods_by_effort"]
        return plots.image(
            partial(curves.by_effort, curves=table[table["method"] == method], errors=errors), effort, "r²"
        )

    rows = [
        row
        | {
            "years": None
            if math.isnan(row["effort"])
            else [two_figures(row[f"{end}_years"]) for end in ("fewest", "most")]
        }
        for row in plan.tables["other_methods"].to_dict("records")
    ]
    content = {
        "rows": rows,
        "traced": picture(EM, "Synapses imaged", "Electron microscopy, by tracing errors per synapse"),
        "recorded": picture(PAIRS, "Pairs tested", "Paired recordings, by connections missed"),
    }
    return Section(
        "others", "Electron microscopy and paired recordings", "pooled/planning/others.html", content
    )
