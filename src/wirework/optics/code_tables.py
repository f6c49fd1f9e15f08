"""Read the cells' colour codes, as the tables of a colour-code experiment or as one table of cells."""

from pathlib import Path

import numpy as np

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.formats.tables.labelled import unique_names
from wirework.formats.tables.numbers import read_numbers
from wirework.optics.maps.tables import table_under
from wirework.pooled.designs.colours.experiment import CODE_REMEDY, ColourExperiment, are_codes
from wirework.pooled.designs.colours.files import INVISIBLE, read_code_table
from wirework.pooled.files.sources import pick, require, sources_in
from wirework.pooled.files.trial_tables import rows_matching

TABLES = "pre_codes", "post_codes"

_LAYOUT = (
    "Codes are a folder with pre_codes.csv and post_codes.csv, or a table with cell, pre_code and post_code."
)


def read_codes(path: StrPath) -> ColourExperiment:
    """The codes, as an experiment that has no puncta yet.

    `path` is a folder or workbook with `pre_codes` and `post_codes`, each a row per trial and a column
    per cell. For one animal it may be a table with the columns `cell`, `pre_code` and `post_code`.
    """
    path = Path(path).expanduser()
    if not path.exists():
        raise WireworkError(f"{path} does not exist. {_LAYOUT}")
    sources = sources_in(path, TABLES)
    if path.is_file() and (len(sources) == 1 or not pick(sources, TABLES[0], path)):
        return _read_cells(path)
    pre, post = (read_code_table(require(sources, table, path).read()) for table in TABLES)
    return ColourExperiment(
        pre_codes=pre.values,
        post_codes=post.values[rows_matching(pre, post)],
        puncta=[],
        pre_cells=pre.column_names,
        post_cells=post.column_names,
        trials=pre.row_names,
    )


def _read_cells(path: Path) -> ColourExperiment:
    table = table_under(path, ["precode", "postcode"], _LAYOUT)
    columns = []
    for keys in ["cell", "neuron", "name"], ["precode"], ["postcode"]:
        if (column := table.find(keys)) is None:
            table.refuse(f"a column is missing. {_LAYOUT}", -1)
        columns.append(column)
    cells = unique_names(table, columns[0], "cell")
    codes = read_numbers(table, columns[1:], INVISIBLE, CODE_REMEDY, np.float64)
    for row, side in np.argwhere(~are_codes(codes)):
        table.refuse(f"{codes[row, side]:g} is no code. {CODE_REMEDY}", row, columns[1 + side])
    return ColourExperiment(
        pre_codes=codes.T[:1],
        post_codes=codes.T[1:],
        puncta=[],
        pre_cells=cells,
        post_cells=cells,
        trials=["animal1"],
    )
