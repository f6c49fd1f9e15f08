"""The read-out's curve, and where the readings fall on it."""

import numpy as np
from matplotlib.axes import Axes

from wirework.arrays import Floats
from wirework.pooled.model.calibration import Calibration
from wirework.report import plots
from wirework.report.page import Section


def calibration_section(calibration: Calibration, readings: Floats) -> Section:
    placement = calibration.place(readings)
    used, left_out = np.isfinite(placement.signal), placement.flat | placement.beyond
    signal = placement.signal[used]

    def curve(axes: Axes) -> None:
        true = np.linspace(calibration.true[0], calibration.true[-1], 400)
        axes.axvspan(signal.min(), signal.max(), color=plots.BLUE, alpha=0.15, lw=0, label="signals used")
        axes.plot(true, calibration.reading_of(true), color=plots.GREY, linewidth=1)
        if len(calibration.true) <= 100:
            axes.plot(calibration.true, calibration.measured, "o", color=plots.GREY, ms=2.5, label="table")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)

    def spread(axes: Axes) -> None:
        parts = [readings[used], readings[left_out]]
        axes.hist(parts, 40, stacked=True, color=[plots.BLUE, plots.ORANGE], label=["used", "left out"])
        if left_out.any():
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)

    content = {
        "figures": {
            "readings used": f"{int(used.sum()):,}",
            "in the flat part": f"{int(placement.flat.sum()):,}",
            "beyond the table": f"{int(placement.beyond.sum()):,}",
        },
        "curve": plots.image(curve, "True signal", "Reading"),
        "spread": plots.image(spread, "Reading", "Number of readings"),
    }
    return Section("calibration", "Calibration", "pooled/calibration.html", content)
