"""How a solve was set up, and how it ended."""

from wirework.pooled.model.estimate import Estimate
from wirework.report.page import Section


def settings_section(estimate: Estimate) -> Section:
    settings = {
        "method": estimate.method,
        "converged": estimate.converged,
        "iterations": estimate.iterations,
        "seconds to solve": estimate.seconds,
        "noise sd": estimate.noise_sd,
        "whole numbers": estimate.whole_numbers,
        **{name.replace("_", " "): value for name, value in estimate.settings.items()},
    }
    return Section("settings", "Settings", "settings.html", {"settings": settings})
