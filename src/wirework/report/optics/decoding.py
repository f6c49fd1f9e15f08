"""The report on the markers of one or more stacks."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from wirework.arrays import Floats, Mask
from wirework.optics.codes import Assignment
from wirework.optics.decoding.synapses import Decoding
from wirework.optics.markers import HAS, POSITION
from wirework.report import plots
from wirework.report.optics.overlays import overlay_section
from wirework.report.optics.pictures import Field, thumbnail
from wirework.report.page import Section, Verdict, render_page
from wirework.wording import counted, number

_CLOSE_UPS = 8
_PLOTTED = 0.01, 10


def render_decoding(
    decodings: Mapping[str, Decoding], fields: Sequence[tuple[str, Field]], assignment: Assignment | None
) -> str:
    """`fields` are of the trials that they name."""
    first = next(iter(decodings.values()))
    views = [
        (f"{trial}: " * (len(decodings) > 1), field, decodings[trial].puncta[POSITION].to_numpy(float))
        for trial, field in fields
    ]
    sections = [overlay_section(views, first._chosen.pre, bool(first._chosen.pre and first._chosen.post))]
    if any(len(each.puncta) for each in decodings.values()):
        sections.append(_markers(decodings, *fields[0]))
    settings = {
        name.replace("_um", ", µm").replace("_", " "): " × ".join(map(number, value))
        if isinstance(value, list)
        else value
        for name, value in first.settings.items()
    }
    settings["seconds"] = sum(each.seconds for each in decodings.values())
    sections.append(Section("settings", "Settings", "settings.html", {"settings": settings}))
    return render_page("Decoded synapses", _verdict(decodings, assignment), sections)


def _verdict(decodings: Mapping[str, Decoding], assignment: Assignment | None) -> Verdict:
    found = sum(len(each.puncta) for each in decodings.values())
    warnings = [text for each in decodings.values() for text in each.warnings]
    figures = {
        "stacks": number(len(decodings)),
        "channels": number(len(next(iter(decodings.values())).channels)),
    }
    explanation = "synapses.csv says which markers each carries."
    if assignment is not None:
        named = int(assignment.synapses[["pre", "post"]].notna().all(axis=1).sum())
        figures |= {
            "synapses with both cells named": number(named),
            "connections": number(assignment.connectome.chemical.nnz),
        }
        warnings += assignment.warnings
        explanation += (
            " A cell is named where no other has its code, and edges.csv counts those synapses. To correct "
            "for misread and shared codes, run wirework reconstruct on the folder experiment."
        )
    headline = counted(found, "synapse") if found else "No synapses found"
    return Verdict("caution" if warnings or not found else "good", headline, explanation, warnings, figures)


def _markers(decodings: Mapping[str, Decoding], trial: str, field: Field) -> Section:
    shown = decodings[trial]
    carried, brightness = map(np.concatenate, zip(*map(_relative, decodings.values()), strict=True))
    centres, calls = shown.puncta[POSITION].to_numpy(float), _relative(shown)[0]
    rows = field.rows[
        np.unique(np.linspace(0, len(field.rows) - 1, min(_CLOSE_UPS, len(field.rows))).astype(int))
    ]
    crops = [field.crop(centres[row]) for row in rows]
    channels = [
        {
            "name": name,
            "share": f"{carried[:, place].mean():.0%}",
            "crops": [
                (thumbnail(crop[place : place + 1], 0), calls[row, place])
                for row, crop in zip(rows, crops, strict=True)
            ],
        }
        for place, name in enumerate(shown.channels)
    ]

    def draw(axes: Axes) -> None:
        values = np.log10(np.clip(brightness, *_PLOTTED))
        parts, labels = [values[~carried], values[carried]], ["absent", "carried"]
        axes.hist(parts, 50, stacked=True, color=[plots.GREY, plots.BLUE], label=labels)
        axes.set_xticks([-2, -1, 0, 1], ["≤ 0.01", "0.1", "1", "10"])
        axes.legend()

    plot = plots.image(draw, "Brightness, over the median marker's", "Markers")
    return Section(
        "markers", "Markers", "optics/markers.html", {"channels": channels, "plot": plot, "shown": len(rows)}
    )


def _relative(decoding: Decoding) -> tuple[Mask, Floats]:
    carried = decoding.puncta[[HAS + name for name in decoding.channels]].to_numpy(bool)
    light = decoding.puncta[[f"intensity_{name}" for name in decoding.channels]].to_numpy(float)
    medians = [
        np.median(column[has]) if has.any() else np.inf
        for column, has in zip(light.T, carried.T, strict=True)
    ]
    return carried, light / medians
