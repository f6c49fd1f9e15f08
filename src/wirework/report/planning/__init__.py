"""The folder that a plan leaves."""

import json
from pathlib import Path

from wirework._version import __version__
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.pooled.planning.result import Plan
from wirework.report.planning.sections import render_plan


def write_plan(plan: Plan, path: StrPath, *, force: bool = False) -> None:
    """Write `report.html`, `summary.json`, and each of the plan's tables as CSV."""
    with new_folder(path, force=force) as folder:
        fill_plan(folder, plan)


def fill_plan(folder: Path, plan: Plan) -> None:
    for name, table in plan.tables.items():
        write_table(table, folder / f"{name}.csv")
    summary = {
        "recommendation": str(plan),
        "animals": plan.animals,
        "rate": plan.rate,
        "within_reach": plan.within_reach,
        "extrapolated": plan.extrapolated,
        "imaging_hours": plan.imaging_hours,
        "designs": json.loads(plan.tables["designs"].to_json(orient="records")),
        "other_methods": json.loads(plan.tables["other_methods"].to_json(orient="records")),
        "warnings": plan.warnings,
        "settings": plan.settings,
        "version": __version__,
    }
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
    (folder / "report.html").write_text(render_plan(plan), encoding="utf-8")
