"""How well the weights explain the signal, and the trials that they do not explain."""

import numpy as np
from matplotlib.axes import Axes

from wirework.arrays import Floats
from wirework.pooled.inference.misfits import FALSE_ALARM, Misfits
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.report import plots
from wirework.report.page import Section

_MOST_ROWS = 200


def signal_section(estimate: Estimate, experiment: Experiment, misfits: Misfits) -> Section:
    measured, predicted = experiment.signal, estimate.predicted
    known = np.isfinite(measured) & np.isfinite(predicted)
    usual, unusual = known & ~misfits.flagged, known & misfits.flagged

    def scatter(axes: Axes, values: Floats) -> None:
        plots.dots(axes, predicted[usual], values[usual])
        plots.crosses(axes, predicted[unusual], values[unusual], "does not fit")

    def agreement(axes: Axes) -> None:
        scatter(axes, measured)
        plots.equality_line(axes)

    def residuals(axes: Axes) -> None:
        scatter(axes, measured - predicted)
        axes.axhline(0, color=plots.GREY, linewidth=0.8, linestyle="--")
        # Rounding error must not be blown up to look like noise.
        least = 1e-3 * np.abs(measured[known]).max(initial=0)
        reach = max(*np.abs(axes.get_ylim()), least)
        axes.set_ylim(-reach, reach)

    columns = [
        (name, int(rows.sum()), _root_mean_square(measured[rows, column] - predicted[rows, column]))
        for column, (name, rows) in enumerate(zip(experiment.signal_columns, known.T, strict=True))
    ]
    content = {
        "agreement": plots.image(agreement, "Predicted signal", "Measured signal"),
        "residuals": plots.image(residuals, "Predicted signal", "Measured − predicted"),
        "difference": _root_mean_square(measured[known] - predicted[known]),
        "missing": int(np.isnan(measured).sum()),
        "columns": columns,
        "column_kind": _column_kind(experiment),
    }
    return Section("signal", "Predicted and measured signal", "pooled/signal.html", content)


def misfit_section(experiment: Experiment, misfits: Misfits) -> Section:
    content = {
        "rows": misfits.table.head(_MOST_ROWS).to_dict("records"),
        "flagged": len(misfits.table),
        "judged": int(misfits.judged.sum()),
        "limit_sd": misfits.limit_sd,
        "false_alarm": f"{FALSE_ALARM:.0%}",
        "column_kind": _column_kind(experiment) if len(experiment.signal_columns) > 1 else None,
    }
    return Section("misfits", "Trials that do not fit", "pooled/misfits.html", content)


def _column_kind(experiment: Experiment) -> str:
    return "recorded cell" if experiment.post is None else "region"


def _root_mean_square(values: Floats) -> float | None:
    return float(np.sqrt(np.mean(values**2))) if len(values) else None
