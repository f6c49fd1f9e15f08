"""The report on the animals of an experiment: which to trust, and what naming their cells costs."""

import warnings
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from wirework.errors import WireworkWarning
from wirework.optics.measuring import quality
from wirework.optics.measuring.cohort import Cohort
from wirework.optics.measuring.labels import SURE_CODE
from wirework.optics.measuring.measurement import Measurement
from wirework.optics.measuring.tags import LEAST_SEPARATION, Tags
from wirework.pooled.designs.colours import ColourExperiment
from wirework.report import plots
from wirework.report.optics.measured_views import view_of
from wirework.report.page import Section, Verdict, render_page
from wirework.wording import counted, number

_MOST_ROWS, _MOST_CELLS, _MOST_PLOTS = 500, 15, 12
_MOST_LOST, _MOST_DOUBT = 0.1, 0.5


def render_measurement(measurement: Measurement) -> str:
    settings = dict(measurement.settings)
    channels = {f"{role} in": ", ".join(names) or None for role, names in settings.pop("channels").items()}  # type: ignore[attr-defined]
    grid = measurement._cohort.grid
    del settings["region_borders_um"]
    shown = channels | {
        name.replace("_um", ", µm").replace("_", " "): value for name, value in settings.items()
    }
    shown |= {"regions": grid and len(grid.names), "seconds": measurement.seconds}
    sections = [
        _animals(measurement),
        _views(measurement),
        _naming(measurement),
        _tags(measurement._cohort),
        Section("settings", "Settings", "settings.html", {"settings": shown}),
    ]
    return render_page("Measured animals", _verdict(measurement), sections)


def _verdict(measurement: Measurement) -> Verdict:
    stacks, used = len(measurement.quality), len(measurement.experiment.trials)
    doubt = measurement.cells["label_doubt"].mean()
    untagged = any(tags.separation < LEAST_SEPARATION for tags in measurement._cohort.tags)
    figures = {
        "cells": number(len(measurement.cells)),
        "nuclei in an animal": number(round(measurement.quality["nuclei"].median())),
        "named right, by its own estimate": f"{measurement.cells['named_right'].mean():.0%}",
        "synapses in an animal": number(len(measurement.synapses) / used),
    }
    flawed = used < (1 - _MOST_LOST) * stacks or doubt > _MOST_DOUBT
    return Verdict(
        "bad" if untagged or measurement.synapses.empty else "caution" if flawed else "good",
        f"{used:,} of {counted(stacks, 'animal')} in the experiment",
        "Check the pictures below, and then give this folder to wirework reconstruct.",
        measurement.warnings,
        figures,
    )


def _animals(measurement: Measurement) -> Section:
    table, cohort = measurement.quality, measurement._cohort
    flagged, used = table[table["status"] != quality.USED], table[table["trial"].isin(list(cohort.animals))]
    odd = used["status"] == quality.DOUBTFUL

    def scatter(x: str, y: str, axes: Axes) -> None:
        points = used.assign(
            pairs=100 * used["pre_tagged"] * used["post_tagged"], right=100 * used["named_right"]
        )
        plots.dots(axes, points[x][~odd].astype(float), points[y][~odd].astype(float))
        plots.crosses(axes, points[x][odd].astype(float), points[y][odd].astype(float), "doubtful")

    content = {
        "flagged": flagged.head(_MOST_ROWS).to_dict("records"),
        "count": len(flagged),
        "naming": plots.image(partial(scatter, "nuclei", "right"), "Nuclei found", "Cells named right, %"),
        "puncta": plots.image(partial(scatter, "pairs", "puncta"), "Pairs of cells tagged, %", "Puncta"),
    }
    return Section("animals", "Animals", "optics/measured/animals.html", content)


def _views(measurement: Measurement) -> Section:
    table = measurement.quality
    ranked = table.dropna(subset="named_right").sort_values("named_right", kind="stable")["trial"].tolist()
    chosen = {ranked[0]: "the least surely named", ranked[len(ranked) // 2]: "a typical animal"}
    titles = dict(reversed(chosen.items()))
    for status in quality.DOUBTFUL, quality.LEFT_OUT:
        titles |= dict.fromkeys(table["trial"][table["status"] == status].head(2), status)
    with warnings.catch_warnings(
        action="ignore", category=WireworkWarning
    ):  # given when they were first read
        views = [(trial, title, view_of(measurement, trial)) for trial, title in titles.items()]
    content = {"views": [view for view in views if view[-1]]}
    return Section("views", "Check by eye", "optics/measured/views.html", content)


def _naming(measurement: Measurement) -> Section:
    experiment, labels = measurement.experiment, measurement._cohort.labels
    content: dict[str, object] = {
        "cells": measurement.cells.nsmallest(_MOST_CELLS, "named_right").to_dict("records"),
        "best_guess": measurement.settings["best_guess"],
        "coded": isinstance(experiment, ColourExperiment),
        "wrong": np.minimum(labels, 1 - labels).mean(),
        "sure": SURE_CODE,
    }
    if isinstance(experiment, ColourExperiment):
        kept = [np.mean(codes > 0) for codes in (experiment.pre_codes, experiment.post_codes)]
    else:
        kept = list(1 - quality.label_doubt(labels, (1, 2)))
    content |= {"kept": np.mean(kept), "animals": 1 / max(np.prod(kept), 1e-3)}
    return Section("naming", "What naming costs", "optics/measured/naming.html", content)


def _tags(cohort: Cohort) -> Section:
    def heaps(tags: Tags, axes: Axes) -> None:
        tagged, edges = np.concatenate(tags.probabilities), np.linspace(-0.5, 1.8, 70)
        levels = tags.levels.clip(edges[0], edges[-1])
        colours, kinds = [plots.GREY, plots.BLUE], ["untagged", "tagged"]
        axes.hist(
            [levels] * 2,
            edges.tolist(),
            weights=[1 - tagged, tagged],
            stacked=True,
            color=colours,
            label=kinds,
            histtype="stepfilled",
        )
        axes.legend()

    channels = [
        {
            "name": name,
            "rate": np.concatenate(tags.probabilities).mean(),
            "separation": tags.separation,
            "plot": place < _MOST_PLOTS
            and plots.image(partial(heaps, tags), "Brightness, rescaled", "Nuclei"),
        }
        for place, (name, tags) in enumerate(zip(cohort.tag_names, cohort.tags, strict=True))
    ]
    return Section("tags", "Tags", "optics/measured/tags.html", {"channels": channels})
