"""The report on projection maps."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import imsave

from wirework.arrays import Floats
from wirework.connectome import Connectome
from wirework.pooled.designs.projection.experiment import ProjectionExperiment
from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate
from wirework.report import plots
from wirework.report.page import Section, Verdict, render_page
from wirework.report.pooled.pairs import pack_pairs, pair_sections
from wirework.report.pooled.sections.grading import graded
from wirework.report.pooled.sections.settings import settings_section
from wirework.wording import number, share

_TITLE = "Projection maps"
_MOST_AREAS = 1000  # so few columns are likely named parts of the brain, and are shown by name
_MOST_CELLS = 500
_LONGEST_SIDE, _STRIP_BINS = 192, 160  # pixels
_MOST_POINTS = 20_000
_WILDEST = 10.0  # sd, so that a few hot pixels do not condemn a trial
_ILL_FITTING = 2.0  # a trial's misfit, against the median trial's


def render(estimate: Estimate, experiment: ProjectionExperiment, *, truth: Connectome | None = None) -> str:
    sections = [_fit_section(estimate, experiment)]
    if truth is not None:
        sections.append(_truth_section(estimate, truth))
    sections.append(settings_section(estimate))
    if experiment.image_shape or len(estimate.post_cells) > _MOST_AREAS:
        return render_page(
            _TITLE, _verdict(estimate, experiment), [_maps_section(estimate, experiment), *sections]
        )
    assert estimate.sd is not None
    assert estimate.probability is not None
    columns = {"weight": estimate.weights, "sd": estimate.sd, "probability": estimate.probability}
    listed = estimate.probability >= LEAST_PROBABILITY
    return render_page(
        _TITLE,
        _verdict(estimate, experiment),
        [*pair_sections(listed, columns, directed=True), *sections],
        pack_pairs(estimate.pre_cells, estimate.post_cells, listed, columns),
    )


def _verdict(estimate: Estimate, experiment: ProjectionExperiment) -> Verdict:
    r2 = estimate.expected_r2 or 0.0
    figures = {
        "trials": number(len(experiment.trials)),
        "cells": number(len(estimate.pre_cells)),
        "voxels": " × ".join(map(number, experiment.image_shape or [len(estimate.post_cells)])),
        "noise sd": number(estimate.noise_sd),
    }
    text = (
        f"The method expects r² {share(r2)} with the true maps, where 1 is perfect. That is the lower of "
        "what its posterior says and how well it predicted signals that were kept from it."
    )
    return graded(estimate, r2, text, figures)


def _maps_section(estimate: Estimate, experiment: ProjectionExperiment) -> Section:
    assert estimate.probability is not None
    times_labelled = np.count_nonzero(experiment.pre, axis=0)
    cells = [
        {
            "name": name,
            # Scaled to itself, a cell with no likely voxel would show noise as an arbor.
            "picture": _picture(weights * (probability > 0.5).any(), experiment.image_shape),
            "voxels": None if np.isnan(probability).all() else int(np.count_nonzero(probability > 0.5)),
            "trials": int(trials),
        }
        for name, weights, probability, trials in zip(
            estimate.pre_cells[:_MOST_CELLS],
            estimate.weights,
            estimate.probability,
            times_labelled,
            strict=False,
        )
    ]
    content = {
        "cells": cells,
        "total": len(estimate.pre_cells),
        "dimensions": len(experiment.image_shape or "x"),
    }
    return Section("maps", "Each cell's map", "pooled/projection/maps.html", content)


def _picture(weights: Floats, shape: tuple[int, ...] | None) -> str:
    """An image is shrunk to the brightest voxel of each bin, so that a thin branch still shows."""
    image = weights.reshape(-1, *shape[-2:]).max(0) if shape else weights[None]
    step = -(-max(image.shape) // (_LONGEST_SIDE if shape else _STRIP_BINS))
    for axis in (0, 1):
        image = (np.maximum if shape else np.add).reduceat(
            image, np.arange(0, image.shape[axis], step), axis=axis
        )
    bright = image[image > 0.05 * image.max()]
    picture = io.BytesIO()
    top = float(np.quantile(bright, 0.9)) if len(bright) else 1.0
    imsave(picture, image, vmin=0, vmax=top, cmap="gray", format="png")
    return plots.data_url(picture.getvalue())


def _fit_section(estimate: Estimate, experiment: ProjectionExperiment) -> Section:
    measured, predicted = (_some(values) for values in (experiment.signal, estimate.predicted))
    counts = np.isfinite(estimate.misfit).sum(1)
    trials = np.flatnonzero(counts)
    misfit = np.sqrt(
        [np.nansum(np.minimum(estimate.misfit[trial] ** 2, _WILDEST**2)) / counts[trial] for trial in trials]
    )
    flagged = misfit > _ILL_FITTING * max(float(np.median(misfit)), 1.0)

    def agreement(axes: Axes) -> None:
        plots.dots(axes, predicted, measured)
        plots.equality_line(axes)

    def by_trial(axes: Axes) -> None:
        plots.dots(axes, trials[~flagged] + 1, misfit[~flagged])
        plots.crosses(axes, trials[flagged] + 1, misfit[flagged], "does not fit")
        axes.axhline(1, color=plots.GREY, linewidth=0.8, linestyle="--")
        axes.set_ylim(0, max(2, 1.1 * misfit.max()))

    content = {
        "agreement": plots.image(agreement, "Predicted signal", "Measured signal"),
        "by_trial": plots.image(by_trial, "Trial, in the order of pre", "Misfit, in noise sd"),
        "flagged": [experiment.trials[trial] for trial in trials[flagged]],
    }
    return Section("signal", "Predicted and measured signal", "pooled/projection/fit.html", content)


def _truth_section(estimate: Estimate, truth: Connectome) -> Section:
    true = truth.to_scipy(estimate.pre_cells, estimate.post_cells).astype(np.float32).toarray()
    either = (true != 0) | (estimate.weights > 0.01 * estimate.weights.max())

    def agreement(axes: Axes) -> None:
        plots.dots(axes, _some(true[either]), _some(estimate.weights[either]))
        plots.equality_line(axes)

    x, y = (values - values.mean() for values in (true, estimate.weights))
    xy, xx, yy = (float(np.einsum("cv,cv->", *two, dtype=np.float64)) for two in ((x, y), (x, x), (y, y)))
    content = {
        "figures": {"r²": share(xy**2 / (xx * yy) if xx * yy else 0)},
        "agreement": plots.image(agreement, "True weight", "Estimated weight"),
    }
    return Section("truth", "Comparison with the truth", "pooled/projection/truth.html", content)


def _some(values: Floats) -> Floats:
    """The same places in any array of this size."""
    places = np.random.default_rng(0).choice(values.size, min(values.size, _MOST_POINTS), replace=False)
    return np.asarray(values.flat[places])
