"""Measure the figures in docs/tracing/images.md.

    python benchmarks/tracing_images.py [alignment] [huge] [proposals] [memory]

The first three need the shared EM stack. `memory` writes up to 1 GB of temporary files.
"""

import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import imagecodecs
import numpy as np
import pyvips
import tifffile
from common import DATA, Targets
from scipy import ndimage
from skimage import transform

from wirework import tracing
from wirework.tracing.images.proposals import propose
from wirework.tracing.images.tiles import Tiles

STACK = DATA / "em-stack"
_BLANK = 7
SCALE = {"pixel_size_nm": 4.6, "thickness_nm": 50}


def stack(kind: str) -> list[np.ndarray]:
    if not (paths := sorted((STACK / kind).glob("*.*"))):
        sys.exit(f"{STACK} is missing. Set WIREWORK_DATA to the folder that holds em-stack/.")
    return [imagecodecs.imread(path) for path in paths]


def alignment(targets: Targets, folder: Path) -> None:
    """Displace every section at random, align, and compare each with the one before it."""
    for seed, case in enumerate(["displaced", "displaced and spoiled"]):
        rng, truth = np.random.default_rng(seed), []
        (images := folder / f"images{seed}").mkdir()
        for z, image in enumerate(stack("raw")):
            turn = transform.EuclideanTransform(rotation=np.radians(rng.uniform(-10, 10))).params
            turn[:2, 2] = 512 - turn[:2, :2] @ (512, 512) + rng.uniform(-100, 100, 2)
            pixels = spoiled(image / 255, z, rng) if seed else image / 255
            padding = rng.choice([0, 0.5, 1]) if seed else 0
            warped = transform.warp(pixels, turn, cval=padding)
            tifffile.imwrite(images / f"{z}.tif", np.uint8(255 * warped))
            truth.append(turn)
        started = time.process_time()
        with tracing.create_project(folder / f"aligned{seed}") as project:
            report = tracing.add_images(project, images)
            rows = [row for row in project.sections() if not (seed and row.number == _BLANK)]
        seconds = (time.process_time() - started) / len(truth)
        back = [
            np.reshape([*row.alignment, 0, 0, 1], (3, 3)) @ np.linalg.inv(truth[row.number]) for row in rows
        ]
        errors = np.linalg.inv(back[:-1]) @ back[1:]
        pixels = np.linalg.norm((errors @ (512, 512, 1))[:, :2] - 512, axis=1)
        degrees = np.abs(np.degrees(np.arctan2(errors[:, 1, 0], errors[:, 0, 0])))
        targets.check(f"{case}: worst error at the centre, pixels", pixels.max(), most=10)
        targets.check(f"{case}: worst error, degrees", degrees.max(), most=1)
        targets.note(f"{case}: median error", f"{np.median(pixels):.1f} pixels, {np.median(degrees):.2f}°")
        targets.note(f"{case}: reported as unmatched", str(report.unmatched))
        targets.note(f"{case}: CPU seconds to add and align a section", f"{seconds:.2f}")


def spoiled(image: np.ndarray, z: int, rng: np.random.Generator) -> np.ndarray:
    """Other contrast, uneven light and noise in all; a fold and a blot in every third; one left blank."""
    y, x = np.mgrid[:1024, :1024] / 1024
    image = image ** rng.uniform(0.5, 2) * rng.uniform(0.4, 1) * (1 - 0.4 * rng.permutation([x, y])[0])
    if z % 3 == 2:
        image[np.abs(x - 0.3 * y - rng.uniform(0.2, 0.6)) < 0.04] = 0.03
        image[np.hypot(x - rng.random(), y - rng.random()) < 0.25] = 0.9
    return np.clip((0.6 if z == _BLANK else image) + rng.normal(0, 0.04, image.shape), 0, 1)


def huge(targets: Targets, folder: Path) -> None:
    """Two mosaics of the stack's sections, in which each piece of one is the neighbour of the other's."""
    rng, raw = np.random.default_rng(0), stack("raw")
    pieces = [pyvips.Image.new_from_array(image[:1000, :1000].copy()) for image in raw]
    layout = list(zip(rng.integers(0, len(raw) - 1, 256), rng.integers(0, 4, 256), strict=True))
    one, other = (
        pyvips.Image.arrayjoin([pieces[z + next_].rot(f"d{90 * turns}") for z, turns in layout], across=16)
        for next_ in (0, 1)
    )
    truth = transform.EuclideanTransform(rotation=np.radians(7), translation=(1900, -1700)).params
    moved = other.affine(truth[:2, :2].ravel().tolist(), odx=1900, ody=-1700, oarea=[0, 0, _SIDE, _SIDE])
    for number, image in enumerate([one, moved]):
        image.write_to_file(str(folder / f"{number}.tif"))
    with tracing.create_project(folder / "huge") as project:
        tracing.add_images(project, folder, align=False)
        started = time.process_time()
        tracing.align_sections(project)
        error = np.reshape([*project.sections()[1].alignment, 0, 0, 1], (3, 3)) @ truth
    corners = np.array([[0, _SIDE, 0, _SIDE], [0, 0, _SIDE, _SIDE], [1, 1, 1, 1]])
    worst = np.linalg.norm(error @ corners - corners, axis=0).max()
    targets.check("16,000 × 16,000 mosaic: worst error at a corner, pixels", worst, most=10)
    targets.note("", f"{time.process_time() - started:.1f} CPU s to align")


def proposals(targets: Targets, folder: Path) -> None:
    """Click in each profile, and see whether the proposal is in the profile that continues it."""
    profiles = [ndimage.label(np.isin(labels, (191, 255)))[0] for labels in stack("labels")]
    onward = [continuations(*pair) for pair in pairwise(profiles)]
    rng, rows, seconds, chains = np.random.default_rng(0), [], [], []
    with tracing.create_project(folder / "proposals", **SCALE) as project:
        tracing.add_images(project, STACK / "raw", align=False)
        tiles, sections = Tiles(project), project.sections()

        def step(z: int, place: tuple[float, float]) -> tuple[float, float]:
            started = time.process_time()
            place = propose(tiles, sections[z], *place, sections[z + 1])
            seconds.append(time.process_time() - started)
            return place

        def under(z: int, place: tuple[float, float]) -> int:
            return int(profiles[z][int(place[1]), int(place[0])])

        # The method's few settings were chosen on sections 0 to 9, so it is judged on the others.
        for z in range(10, len(profiles) - 1):
            for profile, click in clicks(profiles[z], onward[z], rng):
                proposed = step(z, click)
                rows.append((onward[z][profile], under(z + 1, click), under(z + 1, proposed)))
                for later in range(z, z + 5) if z in (10, 14) else ():
                    profile = onward[later].get(profile)
                if z in (10, 14) and profile:
                    for later in range(z + 1, z + 5):
                        proposed = step(later, proposed)
                    chains.append((profile, under(z + 5, click), under(z + 5, proposed)))
    for name, table in ("one section on", rows), ("five sections on, uncorrected", chains):
        right, stayed, proposed = np.transpose(table)
        for who, found in ("staying", stayed), ("proposal", proposed):
            shares = np.mean([found == right, found == 0, (found != right) & (found > 0)], axis=1)
            words = "{:.1%} right, {:.1%} on a membrane or glia, {:.1%} in another profile".format(*shares)
            targets.note(f"{name}, {len(right):,} profiles: {who}", words)
        gain = np.mean(proposed == right) - np.mean(stayed == right)
        targets.check(f"{name}: gain over staying", gain, least=0, form=".1%")
    targets.check("a proposal, median CPU ms", 1000 * np.median(seconds), most=50)


def continuations(one: np.ndarray, other: np.ndarray) -> dict[int, int]:
    """Profiles of 100 pixels or more that are each other's best overlap, by over a tenth of their union."""
    shape = one.max() + 1, other.max() + 1
    shared = np.bincount((one * shape[1] + other).ravel(), minlength=np.prod(shape)).reshape(shape)
    areas = shared.sum(axis=1)
    overlap = shared / (areas[:, None] + shared.sum(axis=0) - shared)
    overlap[0] = overlap[:, 0] = 0
    forward, backward = overlap.argmax(axis=1), overlap.argmax(axis=0)
    return {
        a: b for a, b in enumerate(forward) if backward[b] == a and overlap[a, b] > 0.1 and areas[a] >= 100
    }


def clicks(profiles: np.ndarray, wanted: dict[int, int], rng: np.random.Generator):
    """A random pixel of each profile, at least half as deep inside it as its deepest."""
    depths, boxes = ndimage.distance_transform_edt(profiles > 0), ndimage.find_objects(profiles)
    for profile in wanted:
        rows, columns = box = boxes[profile - 1]
        depth = depths[box] * (profiles[box] == profile)
        y, x = rng.choice(np.argwhere(depth >= depth.max() / 2))
        yield profile, (columns.start + x + 0.5, rows.start + y + 0.5)


_SIDE = 16_000
_HUGE = {
    "8-bit TIFF in strips": ("a.tif", 8, {}),
    "16-bit TIFF in one Deflate strip": (
        "b.tif",
        16,
        {"rowsperstrip": _SIDE, "compression": "zlib", "compressionargs": {"level": 1}},
    ),
    "16-bit tiled TIFF": ("c.tif", 16, {"tile": True}),
    "8-bit PNG": ("d.png", 8, {"compression": 1}),
    "JPEG": ("e.jpg", 8, {}),
    "progressive JPEG": ("f.jpg", 8, {"interlace": True}),
}
_VIEW = """
import itertools, sys, time
from wirework import tracing
from wirework.tracing.images.proposals import propose
from wirework.tracing.images.tiles import Tiles
with tracing.create_project(sys.argv[1]) as project:
    tracing.add_images(project, sys.argv[2])
    seconds, tiles = time.process_time(), Tiles(project)
    layout = tiles.layout(1)
    places = [(n, *at) for n in range(layout.levels) for at in itertools.product(*map(range, layout.grid(n)))]
    started = time.process_time()
    stored = sum(len(tiles.tile(1, *place).data) for place in places)
    each = (time.process_time() - started) / len(places)
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(seconds, peak * 1024 / 1e9, 1000 * each, stored / 1e6)
"""


def memory(targets: Targets, folder: Path) -> None:
    """In a process of its own, add one section and read every tile. The peak is read from Linux's /proc."""
    rng = np.random.default_rng(0)
    grain = ndimage.gaussian_filter(rng.normal(0, 1, (1000, 1000)), 2, mode="wrap") * 200 + 128
    grain = np.clip(grain + rng.normal(0, 10, grain.shape), 0, 255)
    for case, (name, bits, options) in _HUGE.items():
        pixels = np.uint8(grain) if bits == 8 else np.uint16(grain * 200)
        image = pyvips.Image.new_from_array(pixels, interpretation="b-w" if bits == 8 else "grey16")
        if "rowsperstrip" in options:
            # A strip is held whole while it is decoded, so it must compress as badly as a real one.
            band = np.tile(pixels, _SIDE // 1000) + rng.integers(0, 4096, (1000, _SIDE), np.uint16)
            tifffile.imwrite(folder / name, np.tile(band, (_SIDE // 1000, 1)), **options)
        else:
            image.replicate(_SIDE // 1000, _SIDE // 1000).write_to_file(str(folder / name), **options)
        command = [sys.executable, "-c", _VIEW, folder / name[0], folder / name]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        seconds, peak, tile_ms, stored = map(float, output.split())
        targets.check(f"16,000 × 16,000, simulated, {case}: peak GB", peak, most=1, form=".2f")
        targets.note("", f"{seconds:.0f} CPU s to add; {tile_ms:.1f} CPU ms a tile; {stored:.0f} MB of tiles")
        (folder / name).unlink()


if __name__ == "__main__":
    parts, table = {part.__name__: part for part in (alignment, huge, proposals, memory)}, Targets()
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](table, Path(scratch))
    table.finish()
