"""The folder that a plan leaves."""

import json

from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.pooled.planning.result import Plan
from wirework.report.summary import write_summary


def write_plan(plan: Plan, path: StrPath, *, report: bool = True, force: bool = False) -> None:
    """Write each of the plan's tables as CSV, `summary.json` and `report.html`."""
    summary = {
        "recommendation": str(plan),
        "animals": plan.animals,
        "rate": plan.rate,
        "within_reach": plan.within_reach,
        "extrapolated": plan.extrapolated,
        "imaging_hours": plan.imaging_hours,
        "designs": json.loads(plan.tables["designs"].to_json(orient="records")),
        "other_methods": json.loads(plan.tables["other_methods"].to_json(orient="records")),
    }
    with new_folder(path, force=force, stale=["report.html"]) as folder:
        for name, table in plan.tables.items():
            write_table(table, folder / f"{name}.csv")
        write_summary(folder, summary, warnings=plan.warnings, settings=plan.settings)
        if report:
            from wirework.report.pooled.planning.sections import render_plan

            (folder / "report.html").write_text(render_plan(plan), encoding="utf-8")
