"""The signal's columns one by one: regions, or recorded cells."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from wirework.pooled.model.estimate import Estimate
from wirework.report import plots
from wirework.report.page import Section

_MOST_ROWS = 500
_MOST_NAMED = 3
_MOST_PLOTTED = 60


def column_sections(estimate: Estimate) -> list[Section]:
    if "regions" in estimate.tables:
        return [_regions(estimate)]
    return [_recorded_cells(estimate)] if "recorded_cells" in estimate.tables else []


def _regions(estimate: Estimate) -> Section:
    edges = estimate.tables["edges_by_region"]
    named = edges.assign(name=edges["pre"].astype(str) + " → " + edges["post"].astype(str))
    rows = _rows(estimate.tables["regions"], "region", named, "region")

    def crowding(axes: Axes) -> None:
        for exact, colour, label in (True, plots.BLUE, "exact"), (False, plots.ORANGE, "not exact"):
            if chosen := [(place, row) for place, row in enumerate(rows, 1) if row["exact"] == exact]:
                heights = np.array([row["connections"] for _, row in chosen])
                axes.bar([place for place, _ in chosen], heights, 0.8, color=colour, label=label)
        axes.locator_params(integer=True)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=2)

    content = {
        "kind": "region",
        "rows": rows[:_MOST_ROWS],
        "total": len(rows),
        "picture": plots.image(crowding, "Region, by total weight", "Connections"),
        "caption": "Connections in each region",
    }
    return Section("regions", "Regions", "pooled/columns.html", content)


def _recorded_cells(estimate: Estimate) -> Section:
    edges = estimate.edges()
    rows = _rows(estimate.tables["recorded_cells"], "cell", edges.assign(name=edges["pre"]), "post")
    strongest = edges.head(_MOST_PLOTTED).reset_index(drop=True)

    def responses(axes: Axes) -> None:
        unlikely = strongest["probability"] <= 0.5
        for chosen, marker, colour, label in (
            (strongest[~unlikely], "o", plots.BLUE, "probable" if estimate.sd is not None else "weight"),
            (strongest[unlikely], "x", plots.GREY, "less likely than not"),
        ):
            if len(chosen):
                style = {"color": colour, "markersize": 4, "elinewidth": 0.8, "label": label}
                axes.errorbar(chosen.index + 1, chosen["weight"], chosen["sd"].fillna(0), fmt=marker, **style)  # type: ignore[arg-type]
                axes.legend(loc="upper right")
        axes.axhline(0, color=plots.GREY, linewidth=0.8, linestyle="--")

    content = {
        "kind": "recorded cell",
        "rows": rows[:_MOST_ROWS],
        "total": len(rows),
        "picture": plots.image(responses, "Input, strongest first", "Response ± sd"),
        "caption": "The strongest inputs, with their standard deviations",
    }
    return Section("recorded", "Recorded cells", "pooled/columns.html", content)


def _rows(endings: pd.DataFrame, heading: str, edges: pd.DataFrame, owner: str) -> list[dict[str, object]]:
    """Each column's ending and connections, the heaviest column first."""
    totals = edges["weight"].abs().groupby(edges[owner]).sum()
    probable = edges[~(edges["probability"] <= 0.5)].groupby(owner)["name"].agg(list)
    endings = endings.assign(name=endings[heading], total=endings[heading].map(totals).fillna(0))
    return [
        {
            **{str(key): None if pd.isna(value) else value for key, value in row.items()},
            "connections": len(names := probable.get(row["name"], [])),
            "strongest": ", ".join(names[:_MOST_NAMED]),
        }
        for row in endings.sort_values("total", ascending=False, kind="stable").to_dict("records")
    ]
