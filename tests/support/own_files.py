"""Small simulated files that stand for a reader's own, where a page's examples begin with those."""

import shutil
from pathlib import Path

import numpy as np
import tifffile

from wirework import optics
from wirework.tracing.images.tissue import tissue

_SAMPLES = Path(__file__).parents[1] / "stored" / "0.1"


def _stacks(folder):
    made = optics.simulate(optics.random_synapses(60), optics.Imaging(instrument="confocal"), rate=0.9)
    pre_and_post = made.stack.to_numpy()
    channels = "Synapsin", "PSD95"
    named = optics.Stack(pre_and_post, axes="CZYX", voxel_size_um=(0.3, 0.1, 0.1), channels=channels)
    optics.write_stack(named, folder / "slice.tif")
    tifffile.imwrite(folder / "grasp.tif", pre_and_post, photometric="minisblack", metadata={"axes": "CZYX"})


def _maps(folder):
    centres = optics.random_synapses(30).centres_um
    np.savetxt(folder / "synapses.csv", centres, delimiter=",", header="z_um,y_um,x_um", comments="")
    labels = np.zeros((8, 200, 200), np.uint8)
    labels[2:6, 30:80, 50:53], labels[1:5, 140:143, 100:160] = 1, 2
    tifffile.imwrite(folder / "labels.tif", labels, photometric="minisblack")
    shutil.copy(_SAMPLES / "circuit.csv", folder)
    shutil.copytree(_SAMPLES / "nuclei", folder / "named-heads")


def _elegance_dump(folder):
    shutil.copy(Path(__file__).with_name("lab.sql"), folder)


def _scans(folder):
    (folder / "scans").mkdir()
    for number in 1, 2, 3, 5, 6:
        tifffile.imwrite(folder / "scans" / f"worm_{number:03}.tif", tissue().images[number - 1])


OWN_FILES = {
    "docs/optics/detection.md": _stacks,
    "docs/optics/simulation.md": _maps,
    "docs/tracing/README.md": _elegance_dump,
    "docs/tracing/images.md": _scans,
}
