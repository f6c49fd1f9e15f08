import csv

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image

import wirework
from wirework import ProjectionExperiment, WireworkError, WireworkWarning
from wirework.report.pooled.reconstruction import render_report

STACKS = np.random.default_rng(0).integers(0, 200, (2, 5, 6, 7)).astype(np.uint8)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "signal").mkdir()
    (tmp_path / "pre.csv").write_text("trial,A,B\nb,1,0\na,0,1\n")
    for trial, stack in zip("ba", STACKS, strict=True):
        tifffile.imwrite(tmp_path / "signal" / f"{trial}.tif", stack)
    return tmp_path


def test_images_from_another_writer_are_matched_by_name(folder):
    (folder / "signal" / "a.tif").unlink()
    (folder / "signal" / "._b.tif").write_text("left by macOS")
    first, *rest = map(Image.fromarray, STACKS[1])
    first.save(
        folder / "signal" / "A.TIFF", save_all=True, append_images=rest, compression="tiff_adobe_deflate"
    )
    read = wirework.read_experiment(folder)
    assert (read.image_shape, read.post_cells[8]) == ((5, 6, 7), "z0_y1_x1")
    assert np.array_equal(read.signal, STACKS.reshape(2, -1))


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda file: file.unlink(), "no image for the trial 'a'"),
        (lambda file: file.with_name("c.tif").touch(), r"c\.tif matches no trial"),
        (lambda file: file.with_name("a.tiff").touch(), "two images of one trial"),
        (lambda file: file.write_bytes(file.read_bytes()[:300]), r"a\.tif"),
        (lambda file: file.write_text("text"), "cannot be read as a TIFF"),
        (lambda file: tifffile.imwrite(file, STACKS[0, 0]), "is 6 × 7, but b.tif is 5 × 6 × 7"),
        (lambda file: Image.new("RGB", (7, 6)).save(file), "not one grey image"),
        (lambda file: tifffile.imwrite(file, STACKS[0] + np.inf), "infinite"),
    ],
)
def test_bad_images_are_refused_by_name(folder, spoil, complaint):
    spoil(folder / "signal" / "a.tif")
    with pytest.raises(WireworkError, match=complaint):
        wirework.read_experiment(folder)


def test_saturation_is_warned_of(folder):
    tifffile.imwrite(folder / "signal" / "a.tif", np.where(STACKS[0] > 150, 255, STACKS[0]).astype(np.uint8))
    with pytest.warns(WireworkWarning, match=r"a\.tif has saturated"):
        wirework.read_experiment(folder)


def test_each_layout_survives_a_round_trip_and_replaces_the_last(tmp_path):
    for animals, shape in (6, (3, 4, 5)), (4, (5, 3)), (5, (30,)), (3, (4, 4)):
        maps = wirework.draw_arbors(4, shape, fill=0.2)
        written = wirework.simulate_projection(maps, animals=animals, rate=0.5, additive_noise=0.1)
        wirework.write_experiment(written, tmp_path, force=True)
        read = wirework.read_experiment(tmp_path, design="projection")
        assert (read.image_shape, read.post_cells) == (written.image_shape, written.post_cells)
        assert np.array_equal(read.signal, written.signal)


def test_a_trial_name_never_becomes_a_path(tmp_path):
    experiment = ProjectionExperiment(pre=np.eye(2), signal=STACKS, trials=["one", "../../two"])
    with pytest.raises(WireworkError, match="cannot name an image file"):
        wirework.write_experiment(experiment, tmp_path / "trials")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "saving",
    [
        {},
        {"quoting": csv.QUOTE_NONNUMERIC, "na_rep": "NA", "encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"sep": ";", "decimal": ","},
        {"sep": "\t", "encoding": "utf-16"},
    ],
)
def test_a_wide_table_is_the_same_however_it_is_saved(tmp_path, saving):
    values = np.random.default_rng(0).normal(size=(2, 2500))
    values[0, 4] = np.nan
    (tmp_path / "pre.csv").write_text("trial,A\nb,1\na,0\n")
    frame = pd.DataFrame(values, pd.Index(["a", "b"], name="trial"), [f"v{n}" for n in range(2500)])
    frame.to_csv(tmp_path / "signal.csv", **saving)
    read = wirework.read_experiment(tmp_path, design="projection")
    assert read.post_cells == tuple(frame.columns)
    assert np.array_equal(read.signal, values[::-1], equal_nan=True)


def test_a_fault_in_a_wide_table_is_placed(tmp_path):
    (tmp_path / "pre.csv").write_text("trial,A\na,1\nb,0\n")
    header = ",".join(f"v{n}" for n in range(2500))
    (tmp_path / "signal.csv").write_text(f"trial,{header}\na{',1.5' * 2500}\nb{',2' * 2499},dim\n")
    with pytest.raises(WireworkError, match=r"row 3.*'dim'"):
        wirework.read_experiment(tmp_path, design="projection")


def test_the_commands_give_each_cell_its_named_image(run, tmp_path):
    run(
        "simulate-projection",
        "-o",
        "trials",
        "--animals",
        40,
        "--cells",
        12,
        "--shape",
        "3x16x20",
        "--rate",
        0.2,
    )
    run("reconstruct", "trials", "-o", "result", "--truth", "trials/truth.csv")
    with tifffile.TiffFile(tmp_path / "result" / "maps.tif") as tiff:
        maps, labels = tiff.asarray(), tiff.imagej_metadata["Labels"]
    assert labels[::3] == [f"cell{number}" for number in range(1, 13)]
    assert maps == pytest.approx(wirework.draw_arbors(12, (3, 16, 20)), abs=0.02)
    strongest = pd.read_csv(tmp_path / "result" / "edges.csv").iloc[0]
    cell, z, y, x = np.unravel_index(maps.argmax(), maps.shape)
    assert (strongest["pre"], strongest["post"]) == (f"cell{cell + 1}", f"z{z}_y{y}_x{x}")
    assert (tmp_path / "result" / "report.html").read_text(encoding="utf-8").count("Map of cell") == 12


def test_a_few_named_areas_are_reported_as_a_matrix():
    pre = np.tile(np.eye(4), (5, 1))
    signal = pre @ np.eye(4, 3) + np.random.default_rng(0).normal(0, 0.01, (20, 3))
    experiment = ProjectionExperiment(pre=pre, signal=signal, voxels=["VISp", "MOs", "PAG"])
    page = render_report(wirework.reconstruct(experiment), experiment)
    assert ("PAG" in page, "Map of" in page) == (True, False)
