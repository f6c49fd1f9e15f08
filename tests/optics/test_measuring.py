"""From a folder of simulated heads to an experiment."""

import json
import os
import shutil

import numpy as np
import pandas as pd
import pytest
import tifffile
from typer.testing import CliRunner

import wirework
from wirework import WireworkError, WireworkWarning, optics
from wirework.cli import app
from wirework.optics.markers import match
from wirework.optics.measuring import batch

XYZ = ["x_um", "y_um", "z_um"]
CELLS = ["007", "=A1", "<i>", "AVAL", "AVAR", "RIM"]
CIRCUIT = wirework.Connectome.from_edges(
    (CELLS[pre], CELLS[post], weight)
    for pre, post, weight in [(0, 1, 9), (1, 2, 4), (2, 3, 7), (4, 0, 12), (5, 4, 3)]
)

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")


def command(line):
    return CliRunner().invoke(app, ["optics", *line.split()], catch_exceptions=False)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """It holds `animals`, their `atlas.json`, and `measured`."""
    folder = tmp_path_factory.mktemp("heads")
    wirework.write_connectome(CIRCUIT, folder / "circuit.csv")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("OMP_NUM_THREADS", "1")
        for line in (
            "simulate --connectome circuit.csv --heads --animals 24 -o animals",
            "atlas animals/named -o atlas.json",
            "measure animals --atlas atlas.json --cells circuit.csv --regions 4 -o measured",
        ):
            assert command(line).exit_code == 0
    return folder


@pytest.fixture(scope="module")
def atlas(home):
    return optics.read_atlas(home / "atlas.json")


@pytest.fixture
def few(home, tmp_path, monkeypatch):
    """The working folder, with three of the stacks in `stacks`."""
    (tmp_path / "stacks").mkdir()
    for number in 1, 2, 3:
        shutil.copy(home / f"animals/animal{number}.ome.tif", tmp_path / "stacks")
    shutil.copy(home / "atlas.json", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def table(path):
    return pd.read_csv(path, dtype={"name": str}).replace("'=A1", "=A1")


def test_the_folder_is_an_experiment_that_gives_the_wiring(home):
    experiment = wirework.read_experiment(home / "measured")
    assert sorted(experiment.pre_cells) == sorted(CELLS)
    assert experiment.signal_columns == ("x1", "x2", "x3", "x4")
    assert wirework.score(wirework.reconstruct(experiment), CIRCUIT).r2 > 0.9


def test_labels_and_counts_are_those_of_the_animals(home):
    experiment, true = wirework.read_experiment(home / "measured"), table(home / "animals/true_nuclei.csv")
    for side, chances in ("has_pre", experiment.pre), ("has_post", experiment.post):
        tagged = true.dropna().pivot(index="trial", columns="name", values=side)
        tagged = tagged.loc[list(experiment.trials), list(experiment.pre_cells)].to_numpy(float)
        assert np.nanmean((chances - tagged) ** 2) < 0.03
        assert np.abs(chances[np.isnan(tagged)] - 0.5).mean() < 0.25
    shone = table(home / "animals/truth.csv")["trial"].value_counts().reindex(experiment.trials, fill_value=0)
    assert experiment.signal.sum(axis=1) == pytest.approx(shone.to_numpy(), abs=4)


def test_a_synapse_has_one_place_in_the_atlas_whatever_the_pose(home):
    found, true = table(home / "measured/synapses.csv"), table(home / "animals/truth.csv")
    true["site"] = true["pre"] + true.groupby(["trial", "pre"]).cumcount().astype(str)
    seen = []
    for trial, theirs in true.groupby("trial"):
        ours = found[found["trial"] == trial]
        rows, true_rows = match(ours[XYZ].to_numpy(), theirs[XYZ].to_numpy())
        seen.append(ours.iloc[rows].assign(site=theirs["site"].to_numpy()[true_rows]))
    scatter = pd.concat(seen).groupby("site")[[*XYZ, *(f"atlas_{axis}" for axis in XYZ)]].std().median()
    assert np.linalg.norm(scatter[XYZ]) > 10
    assert scatter.drop(XYZ).max() < 1


def test_the_nuclei_can_be_read_back_and_the_report_keeps_names_as_text(home):
    nuclei = optics.read_nuclei(home / "measured/nuclei/animal1.csv")
    assert {"007", "=A1"} & set(nuclei["name"])
    assert {"red", "tag_pre", "tag_post"} < set(nuclei)
    page = (home / "measured/report.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;" in page
    assert "<i>" not in page


def test_bad_stacks_are_listed_and_change_nothing_else(few, atlas):
    clean = optics.measure("stacks", atlas)
    whole = (few / "stacks/animal1.ome.tif").read_bytes()
    (few / "stacks/cut.tif").write_bytes(whole[: len(whole) // 2])
    (few / "stacks/text.tif").write_text("not an image")
    stack = optics.read_stack("stacks/animal1.ome.tif")
    rng, named = np.random.default_rng(0), {"voxel_size_um": stack.voxel_size_um, "channels": stack.channels}
    optics.write_stack(
        optics.Stack(rng.poisson(3, (7, 20, 40, 40)).astype(np.uint8), **named), "stacks/empty.tif"
    )
    optics.write_stack(optics.Stack(stack.to_numpy()[:, :1], **named), "stacks/flat.tif")
    stranger = optics.simulate_heads(CIRCUIT, animals=1, seed=9)["animal1"].stack
    optics.write_stack(stranger, "stacks/stranger.tif")
    with pytest.warns(WireworkWarning, match="Could not read 3 stacks: cut, flat, text"):
        measured = optics.measure("stacks", atlas)
    quality = measured.quality.set_index("trial")
    assert quality["status"][["empty", "stranger"]].tolist() == ["left out"] * 2
    assert "cannot be read as a TIFF" in quality["reason"]["cut"]
    assert "pose" in quality["reason"]["stranger"]
    assert measured.experiment.trials == clean.experiment.trials
    assert np.array_equal(measured.experiment.pre, clean.experiment.pre)
    optics.write_measurement(measured, "out")
    assert "cut.tif" in (few / "out/report.html").read_text(encoding="utf-8")


def test_it_resumes_and_redoes_only_what_changed(few, monkeypatch):
    read, real = [], batch.read_animal

    def counting(path, recipe):
        if read == ["animal1", "animal2"]:
            raise KeyboardInterrupt
        read.append(path.name[:7])
        return real(path, recipe)

    def reads(options):
        read[:] = ["since"]
        assert command(f"measure stacks --atlas atlas.json -o out --no-report {options}").exit_code == 0
        return read[1:]

    monkeypatch.setattr(batch, "read_animal", counting)
    assert command("measure stacks --atlas atlas.json -o out").exit_code != 0
    assert not (few / "out").exists()
    assert reads("") == ["animal3"]
    assert sorted(path.name for path in few.iterdir()) == ["atlas.json", "out", "stacks"]
    first = (few / "out/pre.csv").read_bytes()
    assert reads("--force --best-guess --regions 2 --cells AVAL,rim") == []
    assert set(np.ravel(pd.read_csv("out/pre.csv")[["AVAL", "RIM"]])) <= {0, 1}
    os.utime("stacks/animal2.ome.tif", (1, 1))
    assert reads("--force") == ["animal2"]
    assert (few / "out/pre.csv").read_bytes() == first
    (few / "stacks/animal3.ome.tif").unlink()
    assert reads("--force --nucleus-diameter-um 2.4") == ["animal1", "animal2"]
    assert sorted(path.name for path in (few / "out/nuclei").iterdir()) == ["animal1.csv", "animal2.csv"]


def test_a_cluster_gives_the_same(few, atlas, scheduler):
    here, there = (optics.measure("stacks", atlas, regions=2, scheduler=place) for place in (None, scheduler))
    assert here.quality.equals(there.quality)
    assert here.synapses.equals(there.synapses)
    assert np.array_equal(here.experiment.post, there.experiment.post)


def test_plain_tiffs_taken_the_other_way_up_give_the_same_labels(few, atlas):
    (few / "plain").mkdir()
    for file in (few / "stacks").iterdir():
        tifffile.imwrite(
            few / "plain" / file.name.replace(".ome", ""), optics.read_stack(file).to_numpy()[:, ::-1]
        )
    line = (
        "measure plain --atlas atlas.json -o out --no-report --axes CZYX --pixel-size-um 0.4 --z-step-um 0.8"
    )
    with pytest.raises(WireworkError, match=r"No stack can be read.*--nuclei"):
        command(line)
    command(f"{line} --nuclei 1 --rgb 2-4 --pre 5 --post 6 --puncta 7 --mirrored")
    turned, upright = wirework.read_experiment("out"), optics.measure("stacks", atlas).experiment
    assert turned.pre == pytest.approx(upright.pre, abs=0.1)
    assert np.array_equal(turned.signal, upright.signal)
    assert json.loads((few / "out/summary.json").read_text())["settings"]["mirrored"]


def test_several_tags_give_a_colour_coded_experiment(tmp_path, atlas):
    heads = optics.simulate_heads(CIRCUIT, animals=3, colours=12)
    optics.write_simulation(heads, tmp_path / "animals")
    with pytest.raises(WireworkError, match="Leave out --regions"):
        optics.measure(tmp_path / "animals", atlas, regions=2)
    optics.write_measurement(optics.measure(tmp_path / "animals", atlas, cells=CIRCUIT), tmp_path / "out")
    experiment, true = wirework.read_experiment(tmp_path / "out"), table(tmp_path / "animals/true_nuclei.csv")
    codes = true.dropna().pivot(index="trial", columns="name", values="pre_code")
    written = experiment.pre_codes > 0
    assert written.mean() > 0.7
    assert (experiment.pre_codes == codes[list(experiment.pre_cells)]).to_numpy()[written].all()
    assert wirework.score(wirework.reconstruct(experiment), CIRCUIT).r2 > 0.8


def test_simulated_heads_have_the_places_and_scatter_of_their_tables():
    rng, names = np.random.default_rng(0), [*CELLS, *(f"n{number}" for number in range(54))]
    places, scatter = rng.uniform(-1, 1, (60, 3)) * [50, 14, 10], np.repeat([0.3, 1.5], 30)[:, None]
    tables = [pd.DataFrame(rng.normal(places, scatter), columns=XYZ).assign(name=names) for _ in range(30)]
    heads = optics.simulate_heads(CIRCUIT, tables, animals=1, missing=0, extra=0)
    assert heads["animal1"].stack.channels == ("nuclei", "pre", "post", "puncta")
    terms, misses = np.column_stack([places, np.ones(60), places[:, :1] * places]), []
    for made in heads.named_tables(30).values():
        drawn = made.set_index("name").loc[names, XYZ].to_numpy()
        fit = np.linalg.lstsq(terms / scatter, drawn / scatter)[0]
        assert np.linalg.det(fit[:3]) > 0.5
        misses.append(drawn - terms @ fit)
    assert [np.std(half) for half in np.split(np.array(misses), 2, axis=1)] == pytest.approx(
        [0.3, 1.5], abs=0.2
    )
    with pytest.raises(WireworkError, match="where AVBL lies"):
        optics.simulate_heads(wirework.Connectome.from_edges([("AVAL", "AVBL", 1)]), tables, animals=1)


@pytest.mark.parametrize("options", ["--heads", "--missing 0.1", "--connectome c.csv --heads --photons 5"])
def test_options_that_have_no_use_are_refused(options, tmp_path):
    done = command(f"simulate -o {tmp_path}/out {options}")
    assert done.exit_code == 2
    assert "no use" in done.output
