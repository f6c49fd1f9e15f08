"""Pictures of a measured animal, with the marks to lay over them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image as pictures

from wirework.arrays import Floats
from wirework.errors import WireworkError
from wirework.optics.blocks import Image
from wirework.optics.markers import POSITION
from wirework.optics.measuring.measurement import Measurement
from wirework.optics.measuring.nuclei import binned
from wirework.report.optics.pictures import data_url

_MOST_PIXELS = 700
_GAMMA = 0.75
_MOST_NAMES = 60  # written out; more would hide the picture


def view_of(measurement: Measurement, trial: str) -> dict[str, object] | None:
    """The stack seen along z, lying on its long side. None if it can no longer be read."""
    try:
        stack, roles = measurement._recipe.open(measurement._files[trial])
        factor = min(-(-max(stack.shape[1:]) // _MOST_PIXELS), *stack.shape[1:])
        planes = {
            place: _stretched(binned(stack, place, np.array([1, factor, factor])).max(axis=0))
            for place in {*roles.nuclear, *roles.puncta}
        }
    except (WireworkError, OSError):
        return None
    pixel = factor * np.array(stack.voxel_size_um[1:])
    size = pixel * np.floor_divide(stack.shape[1:], factor)
    upright = size[0] > size[1]

    def picture(*colours: Sequence[int]) -> str:
        values = np.dstack([np.max([planes[place] for place in places], axis=0) for places in colours])
        return data_url(
            pictures.fromarray((255 * (np.rot90(values) if upright else values)).astype(np.uint8))
        )

    def marks(positions_um: Floats) -> Floats:
        y, x = (positions_um[:, 1:] + np.array(stack.voxel_size_um[1:]) / 2).T
        return np.column_stack([y, size[1] - x] if upright else [x, y]).round(2)

    nuclei, synapses = measurement.nuclei[trial], measurement.synapses
    colours = [[place] for place in roles.colours] or [roles.nuclei] * 3
    return {
        "width": round(size.max(), 2),
        "height": round(size.min(), 2),
        "radius": measurement._recipe.nucleus_diameter_um * 0.6,
        "colours": picture(*colours),
        "tags": picture(roles.pre, roles.post, roles.pre),
        "puncta": picture(*[roles.puncta] * 3),
        "nuclei": _nuclei(nuclei, marks(nuclei[POSITION].to_numpy(float)), measurement),
        "synapses": marks(synapses[synapses["trial"] == trial][POSITION].to_numpy(float)).tolist(),
    }


def _nuclei(table: pd.DataFrame, places: Floats, measurement: Measurement) -> list[dict[str, object]]:
    cohort = measurement._cohort
    tags = table.iloc[:, -len(cohort.tags) :].to_numpy(float) > 0.5
    ours = table["name"].isin(cohort.cells).to_numpy()
    written = ours & (table["probability"].where(ours).rank(ascending=False, method="first") <= _MOST_NAMES)
    columns: dict[str, Any] = {
        "x": places[:, 0],
        "y": places[:, 1],
        "pre": tags[:, : cohort.pre].any(axis=1),
        "post": tags[:, cohort.pre :].any(axis=1),
        "written": written,
    }
    return table[["name", "probability"]].assign(**columns).to_dict("records")  # type: ignore[return-value]


def _stretched(plane: Image) -> Image:
    low, high = np.percentile(plane, [30, 99.7])
    return np.asarray(((plane - low) / (high - low or 1)).clip(0, 1) ** _GAMMA)
