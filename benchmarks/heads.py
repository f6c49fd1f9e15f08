"""The real NeuroPAL heads of Sprague et al. (2024), as tables of nuclei."""

import sys

import numpy as np
import pandas as pd
from common import DATA

_COLUMNS = {
    "real_X": "x_um",
    "real_Y": "y_um",
    "real_Z": "z_um",
    "real_R": "red",
    "real_G": "green",
    "real_B": "blue",
    "ID": "name",
}


def real_heads() -> dict[str, tuple[str, pd.DataFrame]]:
    """Each animal's cross-validation group and its table, turned to one handedness by its own names."""
    folder = DATA / "nuclei"
    if not folder.is_dir():
        sys.exit(f"{folder} is missing. Set WIREWORK_DATA to the folder that holds nuclei/.")
    groups = pd.read_csv(folder / "group_assigns.csv", dtype=str).set_index("Filename")["Group"]
    heads = {}
    for path in sorted((folder / "heads").glob("*.csv")):
        table = pd.read_csv(path, usecols=list(_COLUMNS)).rename(columns=_COLUMNS).fillna({"name": ""})
        heads[path.stem] = groups[path.stem], table
    fullest = max((table for _, table in heads.values()), key=lambda table: table["name"].nunique())
    for _, table in heads.values():
        table["z_um"] *= _handedness(table, fullest)
    return heads


def _handedness(table: pd.DataFrame, other: pd.DataFrame) -> float:
    """The sign of the affine map between the nuclei of the same names, allowing for a bend."""
    both = table[table["name"] != ""].merge(other, on="name")
    ours, theirs = (both[[f"{axis}_um_{side}" for axis in "xyz"]].to_numpy() for side in "xy")
    theirs = theirs - theirs.mean(0)
    along = theirs @ np.linalg.svd(theirs)[2][0]
    terms = np.linalg.lstsq(np.column_stack([theirs, np.ones(len(both)), along**2]), ours)[0]
    return float(np.sign(np.linalg.det(terms[:3])))
