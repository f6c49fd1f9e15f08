"""The tables of an experiment that has one table of labels."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from wirework.pooled.arrays import Floats


def by_trial(trials: Sequence[str], columns: Sequence[str], values: Floats) -> pa.Table:
    marks = bool(((values == 0) | (values == 1)).all())
    by_column = np.ascontiguousarray((values.astype(np.uint8) if marks else values).T)
    arrays = [pa.array(column, from_pandas=True) for column in by_column]
    return pa.table([pa.array(trials, pa.string()), *arrays], names=["trial", *columns])
