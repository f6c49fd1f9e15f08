"""Plots as images to set in a page.

Users' names stay out of them, in the page's own text, where the browser has a font for any script.
"""

import base64
import io
from collections.abc import Callable

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#5b6672"  # the first two are Okabe and Ito's

_MOST_POINTS = 30_000
_STYLE = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": "#1c2530",
    "axes.formatter.limits": (-3, 5),
    "xtick.color": GREY,
    "ytick.color": GREY,
    "legend.frameon": False,
    "text.parse_math": False,
}


def image(draw: Callable[[Axes], None], x_label: str, y_label: str) -> str:
    """Let `draw` fill one pair of axes, and return the picture as a data URL."""
    picture = io.BytesIO()
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(4.6, 3.7), layout="constrained")
        axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
        axes.locator_params(nbins=6)
        draw(axes)
        figure.savefig(picture, format="png", dpi=200, metadata={"Software": None})
    return data_url(picture.getvalue())


def data_url(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode("ascii")


def dots(axes: Axes, x: ArrayLike, y: ArrayLike) -> None:
    """A scatter whose dots get smaller and fainter as they get more."""
    crowding = min(np.log10(max(np.size(x), 10) / 10) / np.log10(_MOST_POINTS / 10), 1)
    axes.plot(x, y, "o", color=BLUE, markersize=6 - 4 * crowding, alpha=0.9 - 0.6 * crowding, mew=0)


def crosses(axes: Axes, x: ArrayLike, y: ArrayLike, label: str) -> None:
    """Points that stand out by shape as well as by colour."""
    if np.size(x):
        axes.plot(x, y, "x", color=ORANGE, markersize=6, mew=1.5, label=label)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, handletextpad=0)


def equality_line(axes: Axes) -> None:
    """Give both axes one range, and draw its diagonal."""
    limits = (*axes.get_xlim(), *axes.get_ylim())
    ends = min(limits), max(limits)
    axes.plot(ends, ends, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
    axes.set(xlim=ends, ylim=ends)
