"""The figures, as small PNG files."""

from pathlib import Path

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter
from PIL import Image

import wirework
from papers_figures.grid import MAIN, Results
from wirework.pooled.planning.rivals import EM, PAIRS, Rivals
from wirework.report.pooled.planning.curves import by_effort

_LOOKS = {  # Okabe and Ito's colours, and a shape for each
    "bayes": {"color": "#0072b2", "marker": "o"},
    "lasso": {"color": "#d55e00", "marker": "s"},
    "projections": {"color": "#009e73", "marker": "^"},
    "least-norm": {"color": "#cc79a7", "marker": "v"},
    "triggered": {"color": "#5b6672", "marker": "x"},
}
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.markersize": 4,
    "lines.linewidth": 1.2,
}
_PANEL_INCHES = 3.2, 2.7


def draw_all(results: Results, worm: wirework.Connectome, folder: Path) -> None:
    figures = {
        "animals": (1, 3, lambda panels: _animals(panels, results)),
        "weights": (3, 3, lambda panels: _weights(panels, results)),
        "noise": (2, 3, lambda panels: _noise(panels, results)),
        "regions-and-time": (1, 2, lambda panels: _regions_and_time(panels, results)),
        "other-methods": (1, 2, lambda panels: _other_methods(panels, worm)),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, (rows, columns, draw) in figures.items():
        with style.context(["default", _STYLE]):
            figure = Figure((columns * _PANEL_INCHES[0], rows * _PANEL_INCHES[1]), layout="constrained")
            draw(figure.subplots(rows, columns).ravel())
            figure.savefig(path := folder / f"papers-{name}.png", dpi=110)
        Image.open(path).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def _curve(
    axes: Axes,
    results: Results,
    method: str,
    x: str,
    y: str = "r2",
    dashes: str = "-",
    **settings: object,
) -> None:
    runs = results.along(x, method=method, **settings)
    axes.plot(
        runs[x],
        runs[y],
        linestyle=dashes,
        label=method if dashes == "-" else None,
        clip_on=False,
        **_LOOKS[method],
    )


def _claimed(axes: Axes, method: str, animals: list[int], r2: list[float]) -> None:
    axes.plot(
        animals, r2, "*", color=_LOOKS[method]["color"], markersize=10, mec="black", mew=0.5, clip_on=False
    )


def _finish(axes: Axes, title: str, x_label: str, *, legend: bool = False, shares: bool = False) -> None:
    axes.set(title=title, xlabel=x_label, ylabel="r²", ylim=(0, 1.02))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0) if shares else "{x:,.0f}")
    if axes.get_xscale() == "log":
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_xlim(left=0)
        axes.locator_params("x", nbins=5)
    if legend:
        axes.legend()


def _animals(panels: list[Axes], results: Results) -> None:
    for method in _LOOKS:
        if method in MAIN:
            _curve(panels[0], results, method, "animals")
        _curve(panels[1], results, method, "animals")
    _claimed(panels[0], "lasso", [2500], [0.5])
    _claimed(panels[0], "projections", [5000, 8000], [0.5, 0.9])
    _claimed(panels[1], "triggered", [300_000], [0.4])
    panels[1].set_xscale("log")
    panels[1].legend(
        handles=panels[1].lines[3:5], loc="upper right", bbox_to_anchor=(1.08, 1), handlelength=1
    )
    for method in "bayes", "projections":
        _curve(panels[2], results, method, "animals", construct="exclusive")
        _curve(
            panels[2],
            results,
            method,
            "animals",
            "undirected_r2",
            ":",
            construct="exclusive",
        )
    _finish(panels[0], "A. The sparse methods", "Animals", legend=True)
    _finish(panels[1], "B. All five", "Animals")
    _finish(panels[2], "C. Exclusive (dotted: undirected)", "Animals")


def _weights(panels: list[Axes], results: Results) -> None:
    cases = [(method, animals) for method in MAIN for animals in (2000, 5000, 8000)]
    cases[2] = "triggered", 300_000  # bayes is exact from 5,000 on
    for axes, (method, animals) in zip(panels, cases, strict=True):
        run = results.one(method, animals=animals)
        axes.plot([0, 40], [0, 40], "--", color="#5b6672", linewidth=0.8)
        axes.plot(*run["points"], "o", color=_LOOKS[method]["color"], markersize=2.5, alpha=0.4, mew=0)
        title = f"{method}, {animals:,} animals: r² {run['r2']:.2f}"
        axes.set(title=title, xlabel="True weight", ylabel="Estimated weight", xlim=(-1, 40))


def _noise(panels: list[Axes], results: Results) -> None:
    for method in MAIN:
        for axes, setting in zip(panels, ("relative_noise", "misidentified", "variability"), strict=False):
            _curve(axes, results, method, setting)
        _curve(panels[3], results, method, "animals", relative_noise=0.03)
    for method in "bayes", "projections":
        for rate, dashes in (0.1, "-"), (0.2, "--"), (0.5, ":"):
            runs = results.along("relative_noise", method=method, rate=rate)
            label = f"rate {rate}" if method == "bayes" else None
            panels[4].plot(
                runs["relative_noise"], runs["r2"], linestyle=dashes, label=label, **_LOOKS[method]
            )
    _finish(panels[0], "A. Noise", "Noise, of the signal", legend=True, shares=True)
    _finish(panels[1], "B. Misidentified cells", "Cells misidentified", shares=True)
    _finish(panels[2], "C. Variability", "Variability", shares=True)
    _finish(panels[3], "D. More animals, at 3% noise", "Animals")
    _finish(panels[4], "E. Lower labelling rates", "Noise, of the signal", shares=True)
    panels[4].legend(loc="lower right", handlelength=3)
    for method in "bayes", "lasso":
        runs = results.along("relative_noise", method=method).query("relative_noise > 0")
        panels[5].plot(runs["true_noise_sd"], runs["noise_sd"], linestyle="", **_LOOKS[method])
    panels[5].axline((0, 0), slope=1, color="#5b6672", linestyle="--", linewidth=0.8)
    panels[5].set(title="F. The noise, as estimated", xlabel="True sd", ylabel="Estimated sd")


def _regions_and_time(panels: list[Axes], results: Results) -> None:
    for method in "bayes", "lasso":
        _curve(panels[0], results, method, "animals", regions=True)
    _claimed(panels[0], "lasso", [150, 600], [0.5, 1])
    _finish(panels[0], "A. 144 regions", "Animals", legend=True)
    for method in *MAIN, "least-norm":
        runs = results.by_size(method)
        panels[1].loglog(runs["cells"], runs["cpu_seconds"], label=method, **_LOOKS[method])
    panels[1].set(title="B. Time to solve", xlabel="Cells", ylabel="CPU seconds")
    panels[1].set_xticks([], minor=True)
    panels[1].set_xticks(ticks := np.array([70, 100, 140, 200, 280]), ticks.astype(str))
    panels[1].legend(loc="lower right")


def _other_methods(panels: list[Axes], worm: wirework.Connectome) -> None:
    curves = Rivals(worm.chemical).curves()
    labels = {
        EM: ("Synapses imaged", "Electron microscopy, by tracing errors"),
        PAIRS: ("Pairs tested", "Paired recordings, by connections missed"),
    }
    for axes, (method, (effort, errors)) in zip(panels, labels.items(), strict=True):
        by_effort(axes, curves[curves["method"] == method], errors)
        axes.set(xlabel=effort, ylabel="r²")
