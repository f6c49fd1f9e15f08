"""A plan's plots."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from wirework.pooled.planning.result import Plan
from wirework.report.plots import BLUE, GREY, ORANGE

_ERROR_STYLES = "-", "--", "-.", ":"


def accuracy(axes: Axes, plan: Plan) -> None:
    runs = plan.tables["accuracy"]
    hollow = bool(runs["extrapolated"].any())
    label = "extrapolated from a simulation" if hollow else "one simulation"
    axes.plot(
        runs["animals"], runs["r2"], "o", color=BLUE, mfc="none" if hollow else BLUE, alpha=0.8, label=label
    )
    axes.axhline(plan.settings["r2"], color=GREY, linestyle="--", linewidth=1, label="wanted")
    axes.axvline(plan.animals, color=ORANGE, linewidth=1.2, label=f"{plan.animals:,} animals")
    if not plan.within_reach:
        axes.axvline(plan.settings["most_animals"], color=GREY, linestyle=":", label="your limit")
    axes.set(xlim=(0, None), ylim=(0, 1.03))
    axes.xaxis.set_major_formatter(_short)
    axes.legend(loc="best", fontsize=9, frameon=True, edgecolor="white")


def rates(axes: Axes, plan: Plan) -> None:
    table = plan.tables["rates"]
    chosen = table[table["chosen"]]
    axes.plot(table["rate"], table["animals"], "o-", color=BLUE)
    axes.plot(chosen["rate"], chosen["animals"], "D", color=ORANGE, markersize=8, label="this plan")
    axes.set(xlim=(0, None), ylim=(0, 1.15 * table["animals"].max()))
    if table["animals"].max() > 30 * table["animals"].min():
        axes.set(ylim=(table["animals"].min() / 2, 2 * table["animals"].max()), yscale="log")
        axes.yaxis.set(major_locator=LogLocator(), minor_formatter=NullFormatter())
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_formatter(_short)
    axes.legend(loc="lower right", fontsize=9)


def by_effort(axes: Axes, curves: pd.DataFrame, errors: str) -> None:
    for (rate, curve), style in zip(curves.groupby("error_rate"), _ERROR_STYLES, strict=True):
        axes.plot(curve["effort"], curve["r2"], style, color=BLUE, label=f"{rate:.0%}")
    axes.set(xlim=(0, 1), ylim=(0, 1.03))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(
        title=errors,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=4,
        fontsize=9,
        title_fontsize=9,
        columnspacing=0.8,
        handletextpad=0.3,
    )


def _short(count: float, _: object) -> str:
    for size, letter in (1e12, "T"), (1e9, "G"), (1e6, "M"):
        if count >= size:
            return f"{count / size:g} {letter}"
    return f"{count:,.0f}"
