"""What a weight means when the labels count the cells of classes, and how much each class bears."""

import numpy as np

from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.report.page import Section


def class_sections(estimate: Estimate, experiment: Experiment) -> list[Section]:
    """Nothing, unless the labels are counts."""
    pre, post = experiment.pre, experiment.post
    if post is None or estimate.settings.get("dose") or max(pre.max(), post.max()) <= 1:
        return []
    labelled = pre.mean(0, dtype=np.float64), post.mean(0, dtype=np.float64)
    size = np.abs(estimate.weights)
    borne = labelled[0] * (size @ labelled[1]), labelled[1] * (labelled[0] @ size)
    rows: dict[str, list[tuple[float, float] | None]] = {}
    for side, names in enumerate((estimate.pre_cells, estimate.post_cells)):
        shares = borne[side] / (borne[side].sum() or 1.0)
        for name, count, share in zip(names, labelled[side].tolist(), shares.tolist(), strict=True):
            rows.setdefault(name, [None, None])[side] = count, share
    ordered = sorted(rows.items(), key=lambda row: -sum(side[1] for side in row[1] if side))
    return [Section("classes", "Classes", "pooled/classes.html", {"rows": ordered})]
