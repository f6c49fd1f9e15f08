"""A colour-code experiment's tables on disk."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from wirework.formats.tables.grid import Grid
from wirework.formats.tables.labelled import Labelled, read_labelled
from wirework.pooled.designs.colours.experiment import CODE_REMEDY, ColourExperiment, are_codes
from wirework.pooled.designs.colours.puncta_table import read_puncta
from wirework.pooled.files.layouts import TABLES
from wirework.pooled.files.sources import require, sources_in
from wirework.pooled.files.trial_tables import rows_matching, trial_table
from wirework.progress import Progress

INVISIBLE = dict.fromkeys(["", "-", "–", "−", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"], 0.0)


def read(path: Path, progress: Progress) -> ColourExperiment:
    sources = sources_in(path, TABLES)
    tables = [require(sources, table, path) for table in ("pre_codes", "post_codes", "puncta")]
    progress("Reading table", 1, 3)
    pre = read_code_table(tables[0].read())
    progress("Reading table", 2, 3)
    post = read_code_table(tables[1].read())
    post_codes = post.values[rows_matching(pre, post)]
    progress("Reading table", 3, 3)
    return ColourExperiment(
        pre_codes=pre.values,
        post_codes=post_codes,
        puncta=read_puncta(tables[2].read(), pre.row_names, pre.table.where()),
        pre_cells=pre.column_names,
        post_cells=post.column_names,
        trials=pre.row_names,
    )


def read_code_table(grid: Grid) -> Labelled[np.float64]:
    found = read_labelled(
        *trial_table(grid), what="trial", words=INVISIBLE, remedy=CODE_REMEDY, dtype=np.float64
    )
    if not (valid := are_codes(found.values)).all():
        row, column = np.argwhere(~valid)[0]
        found.table.refuse(
            f"{found.values[row, column]:g} is no code. {CODE_REMEDY}", row, found.columns[column]
        )
    return found


def tables(experiment: ColourExperiment) -> dict[str, pa.Table]:
    trials = pa.array(experiment.trials, pa.string())
    codes_of = {
        name: pa.table([trials, *np.ascontiguousarray(codes.T)], names=["trial", *cells])
        for name, codes, cells in (
            ("pre_codes", experiment.pre_codes, experiment.pre_cells),
            ("post_codes", experiment.post_codes, experiment.post_cells),
        )
    }
    trial, pre, post = (column.astype(np.int64) for column in experiment.puncta.T[:3])
    count = experiment.puncta[:, 3]
    whole = np.array_equal(count, np.rint(count))
    puncta = pa.table(
        [trials.take(trial), pre, post, count.astype(np.int64 if whole else np.float64)],
        names=["trial", "pre_code", "post_code", "count"],
    )
    return {**codes_of, "puncta": puncta}
