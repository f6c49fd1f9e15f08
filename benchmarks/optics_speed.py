"""The detector's speed beside scikit-image's, and its memory on a 4 GB stack. Name one to run only that."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import tifffile
from common import Targets
from skimage.feature import blob_log

from wirework import optics
from wirework.optics.markers import POSITION, match


def confocal(synapses: int, depth_um: float) -> optics.Simulation:
    """Every synapse of dense tissue carries both markers."""
    tissue = optics.random_synapses(synapses, depth_um=depth_um)
    return optics.simulate(tissue, optics.Imaging(instrument="confocal"), rate=1)


def speed(targets: Targets) -> None:
    """`blob_log` gets only three sizes, around the right one, and the threshold that Wirework found."""
    made = confocal(8000, 8.0)
    stack, truth = made.stack, made.truth[POSITION].to_numpy()
    optics.detect(confocal(20, 1.0).stack, pre=1, post=2)  # loads the compiled loops

    def timed(work):
        started = time.process_time()
        return work(), time.process_time() - started

    def f1(found: np.ndarray) -> str:
        widths = np.array([0.6, 0.2, 0.2])
        return f"{2 * len(match(found / widths, truth / widths)[0]) / (len(found) + len(truth)):.3f}"

    _, paired = timed(lambda: optics.detect(stack, pre=1, post=2))
    ours = optics.detect(stack, channel=2)
    sizes = {"min_sigma": 0.8, "max_sigma": 1.4, "num_sigma": 3, "overlap": 1.0}
    threshold = ours.thresholds["channel"] / 2  # its response is about half of a punctum's height
    blobs, theirs = timed(
        lambda: [
            blob_log(channel.astype(np.float32), **sizes, threshold=threshold) for channel in stack.to_numpy()
        ]
    )
    targets.note(
        f"{stack}: CPU seconds to detect and pair; for blob_log on both channels",
        f"{paired:.2f}; {theirs:.2f}",
    )
    scores = f"{f1(ours.puncta[POSITION].to_numpy())}; {f1(blobs[1][:, :3] * stack.voxel_size_um)}"
    targets.note("F1 in one channel; of blob_log", scores)
    targets.check("Times faster than blob_log", theirs / paired, least=5)


def memory(targets: Targets) -> None:
    """The whole command, with its report. The memory of all its processes is added up."""
    tile = confocal(2500, 8.0).stack.to_numpy()[:, 2:-2, 4:-4, 4:-4]
    shape = 2, 240, 2048, 2048
    rows, columns = (np.arange(2048) % length for length in tile.shape[2:])
    planes = (channel[z % len(channel)][rows][:, columns] for channel in tile for z in range(shape[1]))
    metadata = {"axes": "CZYX", "PhysicalSizeZ": 0.3, "PhysicalSizeY": 0.1, "PhysicalSizeX": 0.1}
    with tempfile.TemporaryDirectory() as scratch:
        file, result = Path(scratch, "large.ome.tif"), Path(scratch, "result")
        tifffile.imwrite(file, planes, shape=shape, dtype=np.uint16, bigtiff=True, metadata=metadata)
        command = [
            sys.executable,
            "-m",
            "wirework",
            "optics",
            "detect",
            file,
            "--pre=1",
            "--post=2",
            "-o",
            result,
        ]
        started, peak = time.perf_counter(), 0
        with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    family = process, *process.children(recursive=True)
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(0.05)
        found = json.loads((result / "summary.json").read_text(encoding="utf-8"))["synapses"]
        title = f"A stack of {file.stat().st_size / 1e9:.2f} GB, in which {found:,} synapses are found"
    targets.note(f"{title}: seconds", f"{time.perf_counter() - started:.0f}")
    targets.check(f"{title}: GB of memory", peak / 1e9, most=2)


if __name__ == "__main__":
    targets = Targets()
    for case in sys.argv[1:] or ("speed", "memory"):
        {"speed": speed, "memory": memory}[case](targets)
    targets.finish()
