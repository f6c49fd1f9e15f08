"""The report on a detection."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from wirework.optics.detection.spots import Spots
from wirework.optics.detection.synapses import Detection
from wirework.optics.markers import POSITION
from wirework.report import plots
from wirework.report.optics.overlays import overlay_section
from wirework.report.optics.pictures import Field, thumbnail
from wirework.report.page import Section, Verdict, render_page
from wirework.wording import counted, number

_IN_A_ROW = 12
_REASONS = {
    "noise": "Everything clear of the noise counts.",
    "stray label": "Many faint specks show stray label, so only the brighter peaks count.",
    "you": "You set this threshold.",
}


def render_detection(detection: Detection, fields: Sequence[Field]) -> str:
    centres = detection.puncta[POSITION].to_numpy(float)
    sections = [
        overlay_section([("", field, centres) for field in fields], 1, detection.chance_pairs is not None)
    ]
    if len(centres):
        sections.append(_gallery(detection, fields))
    sections += [
        _thresholds(detection),
        Section("settings", "Settings", "settings.html", {"settings": _settings(detection)}),
    ]
    return render_page("Detected synapses", _verdict(detection), sections)


def _verdict(detection: Detection) -> Verdict:
    found, chance, stack = len(detection.puncta), detection.chance_pairs, detection.stack
    flat = stack.shape[0] == 1
    room = float(np.prod(np.multiply(stack.shape, stack.voxel_size_um)[flat:]))
    figures = {"synapses": number(found), "per µm²" if flat else "per µm³": number(found / room)}
    explanation = "Each is a punctum of the one channel."
    if chance is not None:
        figures |= {
            f"{role} puncta": number(detection.settings[f"{role}_puncta"]) for role in detection.channels
        }
        figures["pairs by chance"] = number(chance)
        explanation = (
            f"Each is a pre and a post punctum within {number(detection.settings['max_distance_um'])} µm. "
            f"If the channels had nothing to do with each other, about {number(round(chance))} would pair. "
            "Fewer than that are false, as a punctum with a true partner is not free to pair by chance."
        )
    headline = counted(found, "synapse") if found else "No synapses found"
    doubtful = detection.warnings or not found
    return Verdict("caution" if doubtful else "good", headline, explanation, detection.warnings, figures)


def _gallery(detection: Detection, fields: Sequence[Field]) -> Section:
    centres = detection.puncta[POSITION].to_numpy(float)
    brightness = detection.puncta.filter(like="intensity")
    weakness = (brightness / brightness.median()).min(axis=1).to_numpy()
    homes = {int(row): field for field in reversed(fields) for row in field.rows}
    ordered = sorted(homes, key=lambda row: weakness[row])
    middle = max((len(ordered) - _IN_A_ROW) // 2, 0)
    groups = {"The faintest": ordered[:_IN_A_ROW]}
    if len(ordered) >= 3 * _IN_A_ROW:
        groups["Middling"] = ordered[middle : middle + _IN_A_ROW]
    rows = {
        title: [{"row": row + 2, "picture": thumbnail(homes[row].crop(centres[row]), 1)} for row in chosen]
        for title, chosen in groups.items()
    }
    return Section("gallery", "Close up", "optics/gallery.html", {"rows": rows})


def _thresholds(detection: Detection) -> Section:
    channels = [
        {
            "role": role,
            "name": detection.channels[role],
            "threshold": detection.thresholds[role],
            "flag": "--threshold" if role == "channel" else f"--{role}-threshold",
            "reason": _REASONS[spots.levels.reason],
            "plot": _heights(spots, detection.thresholds[role]) if len(spots.heights) else None,
        }
        for role, (_, spots) in detection._spots.items()
    ]
    return Section("thresholds", "Thresholds", "optics/thresholds.html", {"channels": channels})


def _heights(spots: Spots, threshold: float) -> str:
    def draw(axes: Axes) -> None:
        heights = spots.heights
        kept = heights > threshold
        parts = [heights[~kept], heights[kept]]
        bins = np.geomspace(heights.min() / 1.1, heights.max() * 1.1, 40)
        axes.hist(
            parts, bins.tolist(), stacked=True, color=[plots.GREY, plots.BLUE], label=["left out", "puncta"]
        )
        axes.set(xscale="log")
        axes.xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if bins[-1] < 100 * bins[0] else (1,)))
        axes.legend()

    return plots.image(draw, "Height of the peak above its surroundings", "Peaks")


def _settings(detection: Detection) -> dict[str, object]:
    stack = detection.stack
    return {
        "stack": stack.name,
        **detection.channels,
        "z × y × x": " × ".join(map(str, stack.shape)),
        "voxel, µm": " × ".join(map(number, stack.voxel_size_um)),
        **{
            f"{role} filter's diameter, µm": detection.settings[f"{role}_diameter_um"]
            for role in detection.channels
        },
        "seconds": detection.seconds,
    }
