"""Tables that have the names of one design, and look meant for another."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wirework.connectome.names import match_key
from wirework.errors import WireworkError, WireworkWarning
from wirework.pooled.files.sources import Source
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import DesignName

_LIKE_POST = re.compile(r"(?<![a-z])post(?![a-z])|post.?syn|post.?(label|cell)", re.IGNORECASE)
_LIKE_CALIBRATION = re.compile(r"calib", re.IGNORECASE)
_LIKE_TOTAL = re.compile(r"counts?|puncta|synapses|brightness|total", re.IGNORECASE)
_LIKE_VOXEL = re.compile(r"(voxel|pixel|vox|px)[\W_]*\d.*", re.IGNORECASE)
_MOST_RECORDED = 5_000  # cells; more columns than this are likelier to be an image
_MANY_COLUMNS = 10


def refuse_misnamed_post(sources: Sequence[Source], path: Path) -> None:
    """Without its post table, an experiment would be taken for a stimulation."""
    names = [source.name for source in sources]
    if path.is_dir():
        names += [file.name for file in path.iterdir() if not file.name.startswith((".", "~$"))]
    if near := next(filter(_LIKE_POST.search, names), None):
        raise WireworkError(
            f"{path} has {near!r} but no table called post. Rename it to post (as in post.csv), "
            "or move it away if this is a stimulation experiment."
        )


def warn_of_misnamed_calibration(sources: Sequence[Source], path: Path) -> None:
    if near := next((source.name for source in sources if _LIKE_CALIBRATION.search(source.name)), None):
        _warn(f"{path}: {near!r} is not used. To correct the signal with it, rename it to calibration.")


def check(experiment: Experiment, path: Path, design: DesignName | None) -> None:
    if design == "stimulation" and experiment.post is not None:
        raise WireworkError(
            f"{path} does not fit --design stimulation: it has a column post. Delete that column, "
            "or leave out --design for a pooled experiment."
        )
    if design:
        return
    columns, signal = experiment.signal_columns, experiment.recorded
    cells = set(
        map(match_key, experiment.pre_cells + (() if experiment.post is None else experiment.post_cells))
    )
    of_cells = 2 * sum(match_key(column) in cells for column in columns) >= len(columns)
    binary = (signal == 1).any() and ((signal == 0) | (signal == 1) | np.isnan(signal)).all()
    if experiment.post is not None:
        if binary and of_cells and len(columns) > 1:
            _warn(
                f"{path}: the signal is 0 or 1 in columns named like cells, which are taken for regions. "
                "For a tracer, keep only the table of starters, pre or post, and use --binary."
            )
    elif binary and of_cells:
        raise WireworkError(
            f"{path} fits two designs: it has no post table, and its signal is 0 or 1 in columns named "
            "like cells.\n  An anterograde tracer, where 1 means reached, needs --binary.\n"
            "  Stimulation, where 1 is the size of a response, needs --design stimulation."
        )
    elif other := _other_reading(columns, binary=bool(binary)):
        _warn(
            f"{path} has no post table, so it is taken for stimulation, with a recorded cell in each "
            f"signal column. {other} If it is stimulation, --design stimulation says so."
        )


def _other_reading(columns: Sequence[str], *, binary: bool) -> str | None:
    if len(columns) > _MOST_RECORDED or all(map(_LIKE_VOXEL.fullmatch, columns)):
        return "If the columns are voxels, use --design projection."
    if binary and len(columns) >= _MANY_COLUMNS:
        return "If its 0s and 1s say which cells a tracer reached, use --binary."
    if len(columns) == 1 and _LIKE_TOTAL.fullmatch(columns[0]):
        return f"If {columns[0]!r} is the total of a pooled experiment, add the post table."
    return None


def _warn(message: str) -> None:
    warnings.warn(message, WireworkWarning, stacklevel=4)
