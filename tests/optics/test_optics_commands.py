import json

import numpy as np
import pandas as pd
import pytest
import tifffile
from typer.testing import CliRunner

import wirework
from wirework import WireworkError, WireworkWarning
from wirework.cli import app
from wirework.optics import Stack, assign_cells, decode, detect, read_codes, write_decoding, write_detection


@pytest.fixture
def optics(tmp_path, monkeypatch):
    """The commands in this process, which spares each the seconds of loading."""
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, ["optics", *line.split()], catch_exceptions=False)


def test_a_fiji_stack_gives_its_table_overlay_and_report(run, tmp_path, field, f1):
    image, truth = field((12, 70, 80))
    counts = np.random.default_rng(0).poisson(image + 20).astype(np.uint16).swapaxes(0, 1)
    tifffile.imwrite(tmp_path / "a.tif", counts, imagej=True, metadata={"axes": "ZCYX"})
    command = "optics", "detect", "a.tif", "--pre", 1, "--post", 2, "-o", "found"
    assert "--pixel-size-um and --z-step-um" in run(*command, status=1).stderr
    assert not (tmp_path / "found").exists()
    done = run(*command, "--pixel-size-um", 0.1, "--z-step-um", 0.25)
    assert f"Found {len(truth)} synapses. Chance alone" in done.stdout
    assert f1(pd.read_csv(tmp_path / "found/puncta.csv"), truth) == 1
    assert json.loads((tmp_path / "found/summary.json").read_text())["synapses"] == len(truth)
    assert {"overlay.png", "report.html"} < {file.name for file in (tmp_path / "found").iterdir()}


@pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
def test_from_images_of_animals_to_their_wiring(optics, tmp_path):
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 9, (12, 12)) * (rng.random((12, 12)) < 0.15)
    truth = wirework.Connectome.from_matrix(weights, [f"00{cell}" for cell in range(12)])
    wirework.write_connectome(truth, tmp_path / "truth.csv")
    optics("simulate --connectome truth.csv --animals 4 --colours 10 --instrument thin-sections -o images")
    with pytest.raises(WireworkError, match="needs 5 colours, and --pre lists 3"):
        optics("decode images --codes images --pre 1-3 --post 6-10 -o decoded")
    optics("decode images --codes images -o decoded")
    estimate = wirework.reconstruct(wirework.read_experiment(tmp_path / "decoded/experiment"))
    assert wirework.score(wirework.Connectome.from_pandas(estimate.edges()), truth).r2 > 0.95
    found, placed = (
        pd.read_csv(name, dtype={"pre": str}) for name in ("decoded/synapses.csv", "images/truth.csv")
    )
    flawless = assign_cells(dict(list(placed.groupby("trial"))), read_codes("images")).connectome
    assert wirework.score(wirework.read_connectome("decoded/edges.csv"), flawless).r2 > 0.95
    both = found.dropna(subset="pre").merge(placed, on=["trial", "pre"])
    assert ((both["x_um_x"] - both["x_um_y"]).abs() < 0.05).sum() > 0.7 * len(placed)


def test_resolve_prints_a_table_or_json(optics):
    assert "34.4%" in optics("resolve").stdout
    (row,) = json.loads(
        optics("resolve --resolution 0.2,0.6 --density-per-um3 1 --diameter-um 0.2 --json").stdout
    )
    assert row["resolved_spheres"] == pytest.approx(np.exp(-4 * np.pi / 3 * (0.4**2 * 0.8 - 0.2**3)))


@pytest.mark.parametrize(
    "line",
    [
        "simulate -o a --animals 2",
        "simulate -o a --map m.csv --density-per-um3 1",
        "resolve --diameter-um wide",
    ],
)
def test_options_that_would_be_ignored_are_wrong_usage(optics, line):
    assert optics(line).exit_code == 2


def test_a_result_is_replaced_only_by_force_and_then_wholly(optics, tmp_path):
    line = "simulate --synapses 5 --instrument confocal -o a"
    (tmp_path / "a").mkdir()
    (tmp_path / "a/animal3.ome.tif").touch()
    with pytest.raises(WireworkError, match="--force"):
        optics(line)
    optics(f"{line} --force")
    assert sorted(file.name for file in (tmp_path / "a").iterdir()) == [
        "settings.json",
        "stack.ome.tif",
        "truth.csv",
    ]


@pytest.mark.parametrize(("find", "write"), [(detect, write_detection), (decode, write_decoding)])
def test_reports_keep_names_as_text_and_cope_with_nothing_found(tmp_path, field, find, write):
    names = "<script>alert(1)</script>", "$\\frac$"
    write(find(Stack(field()[0], voxel_size_um=0.1, channels=names), pre=1, post=2), tmp_path / "full")
    page = (tmp_path / "full/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert" in page
    assert names[0] not in page
    with pytest.warns(WireworkWarning):
        write(find(Stack(np.zeros((2, 3, 20, 20)), voxel_size_um=0.1), pre=1, post=2), tmp_path / "empty")
    assert "No synapses found" in (tmp_path / "empty/report.html").read_text(encoding="utf-8")
