"""The detector, with its default settings, on real array tomography that people have labelled."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from common import DATA, Targets
from scipy.io import loadmat
from scipy.spatial import KDTree

from wirework import optics
from wirework.optics.markers import POSITION, match

MATCH_UM = 0.3


def load(name: str) -> dict:
    if not (path := DATA / "puncta" / name).exists():
        sys.exit(f"{path} is missing. Set WIREWORK_DATA to the folder that holds puncta/.")
    return loadmat(path, simplify_cells=True)


def weiler(targets: Targets) -> None:
    """One field of 27 synapses, matched one to one over the whole field."""
    data = load("weiler14/weiler300400_800900.mat")
    truth = np.column_stack([np.ones(28), data["Y"], data["X"]])[1:] * 0.1 - 0.1
    metadata = {"axes": "CYX", "PhysicalSizeX": 0.1, "PhysicalSizeY": 0.1}
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "field.ome.tif")
        tifffile.imwrite(
            file, np.moveaxis(data["RGB_image"], 2, 0), photometric="minisblack", metadata=metadata
        )
        stack = optics.read_stack(file)
        cases = {"synapsin and PSD-95": (1, 3), "VGluT1 and PSD-95": (2, 3), "PSD-95 alone": (None, 3)}
        for title, (pre, post) in cases.items():
            found = optics.detect(stack, pre=pre, post=post).puncta[POSITION].to_numpy()
            hits = len(match(found / MATCH_UM, truth / MATCH_UM)[0])
            figure = f"weiler14 (real), {title}: F1, with {hits} of {len(found)} found right"
            f1 = 2 * hits / (len(found) + len(truth))
            targets.check(figure, f1, least=0.85) if pre == 1 else targets.note(figure, f"{f1:.3g}")


def kdm(targets: Targets) -> None:
    """200 cubes, too small to give thresholds alone, laid side by side. Only their middles are labelled."""
    data = load("kdm200/trainds.mat")["ds"]
    cubes, labels = np.array([cube["im"] for cube in data["sg"]]), np.array(data["trainlabel"])
    mosaic = cubes.reshape(10, 20, 8, 11, 11, 11).transpose(2, 3, 0, 4, 1, 5).reshape(8, 11, 110, 220)
    stack = optics.Stack(mosaic, voxel_size_um=(0.07, 0.1, 0.1), channels=list(data["chlist"]))
    middles = (
        np.column_stack([np.zeros(200), *np.divmod(np.arange(200), 20)]) * 11 + 5
    ) * stack.voxel_size_um
    for post, truth in ("PSD95", np.isin(labels, [2, 3, 4])), ("Gephyrin", labels == 5):
        found = optics.detect(stack, pre="Synapsin", post=post).puncta[POSITION]
        called = KDTree(found).query(middles)[0] < MATCH_UM
        f1 = 2 * (called & truth).sum() / (called.sum() + truth.sum())
        always = 2 * truth.sum() / (len(truth) + truth.sum())
        targets.note(
            f"kdm200 (real), synapsin and {post}: F1", f"{f1:.3g}; always saying yes gives {always:.3g}"
        )


if __name__ == "__main__":
    targets = Targets("the images are real")
    weiler(targets)
    kdm(targets)
    targets.finish()
