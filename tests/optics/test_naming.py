"""Naming nuclei, on invented animals and on real heads."""

import itertools
import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import multivariate_t

from wirework import WireworkError, WireworkWarning, optics
from wirework.optics.naming.frames import straighten
from wirework.optics.naming.matching import match
from wirework.optics.naming.spread import TAILS, Spread

XYZ, RGB = ["x_um", "y_um", "z_um"], ["red", "green", "blue"]
CELLS = 60


def animal(seed, *, size=(80, 20, 16), bend=0.004, scatter=0.8, missing=0, extra=0, mirrored=False):
    """One of an invented species: bent, stretched, shuffled, in any pose and under any gains."""
    species, rng = np.random.default_rng(99), np.random.default_rng(seed)
    places = np.vstack([species.random((CELLS, 3)), rng.random((extra, 3))]) * size - np.divide(size, 2)
    colours = np.vstack([species.random((CELLS, 3)), rng.random((extra, 3))])
    places = places * rng.normal(1, 0.05, 3) + rng.normal(0, scatter, places.shape)
    places[:, 1] += rng.uniform(-bend, bend) * places[:, 0] ** 2
    places = places @ Rotation.random(None, rng).as_matrix() * [1, 1, -1 if mirrored else 1] + 200
    colours = (colours + rng.normal(0, 0.08, colours.shape)).clip(0) * rng.uniform(10, 1000, 3)
    table = pd.DataFrame(np.hstack([places, colours]).round(3), columns=XYZ + RGB)
    table["name"] = [f"C{n}" for n in range(CELLS)] + [""] * extra
    return table.drop(rng.choice(CELLS, missing, replace=False)).sample(frac=1, random_state=rng)


def accuracy(table, atlas, **options):
    named = optics.identify(table.drop(columns="name"), atlas, **options).table
    return (named["name"] == table["name"])[table["name"] != ""].mean()


@pytest.fixture(scope="module")
def atlas():
    return optics.build_atlas([animal(seed, missing=10) for seed in range(10)])


def test_matching_agrees_with_counting_every_matching():
    odds = np.random.default_rng(0).lognormal(0, 2, (3, 4))
    total, marginals = 0.0, np.zeros_like(odds)
    for cells in itertools.product(range(-1, 4), repeat=3):
        pairs = [(nucleus, cell) for nucleus, cell in enumerate(cells) if cell >= 0]
        if len({cell for _, cell in pairs}) == len(pairs):
            total += (weight := np.prod([odds[pair] for pair in pairs]))
            for pair in pairs:
                marginals[pair] += weight
    found = match(odds, 100)
    np.testing.assert_allclose(found.probabilities, marginals / total, atol=0.06)
    assert found.log_total == pytest.approx(np.log(total), abs=0.3)


def test_a_cell_is_predicted_as_if_its_own_value_were_left_out():
    rng = np.random.default_rng(0)
    roots = rng.normal(size=(7, 3, 3))
    spread = Spread(rng.normal(size=(7, 3)), rng.normal(size=(7, 3, 5)), roots @ roots.mT + np.eye(3))
    values, weights = rng.normal(size=(7, 3)), rng.random(7)
    expected = spread.from_others(values, weights, spread.amounts(values, weights))
    without = spread.amounts(values, weights * (np.arange(7) != 2))
    mean = spread.means[2] + spread.modes[2] @ without.mean
    covariance = spread.scatter[2] + spread.modes[2] @ without.covariance @ spread.modes[2].T
    np.testing.assert_allclose(
        expected.compare(values)[0][:, 2], multivariate_t(mean, covariance, TAILS).logpdf(values)
    )


def test_an_arc_is_straightened_to_its_length_and_keeps_its_handedness():
    rng = np.random.default_rng(0)
    straight = rng.uniform(-1, 1, (400, 3)) * [60, 6, 6]
    angle, radius = straight[:, 0] / 80, 80 + straight[:, 1]
    found = straighten(np.column_stack([radius * np.sin(angle), radius * np.cos(angle), straight[:, 2]]))
    turn = np.linalg.lstsq(straight - straight.mean(0), found)[0]
    assert np.linalg.det(turn) == pytest.approx(1, abs=0.05)
    assert np.abs(found - (straight - straight.mean(0)) @ turn).mean() < 0.5


@pytest.mark.parametrize("seed", [20, 21])
def test_any_pose_with_missing_and_extra_nuclei(atlas, seed):
    table = animal(seed, missing=12, extra=8)
    assert accuracy(table, atlas) > 0.95
    with pytest.warns(WireworkWarning, match="no colours"):
        assert accuracy(table.drop(columns=RGB), atlas) > 0.85


def test_neither_pose_nor_order_nor_given_names_change_the_result(atlas):
    table = animal(22, scatter=2)
    turned = table.assign(name=table["name"].to_numpy()[::-1])
    turned[XYZ] = table[XYZ].to_numpy() @ Rotation.random(None, 1).as_matrix()
    first, second = optics.identify(table, atlas), optics.identify(turned[::-1], atlas)
    np.testing.assert_allclose(first.probabilities, second.probabilities[::-1], atol=0.01)
    assert first.table["given_name"].equals(table["name"])
    assert max(first.probabilities.sum(0).max(), first.probabilities.sum(1).max()) < 1 + 1e-9


@pytest.mark.parametrize("size", [(30, 30, 30), (500, 14, 14), (60, 40, 0)])
def test_round_long_and_flat_animals(size):
    made = {"size": size, "bend": 0.2 / size[0], "scatter": 0.5}
    tables = [animal(seed, **made) for seed in range(4)]
    with warnings.catch_warnings(action="ignore", category=WireworkWarning):  # flat ones have no handedness
        assert accuracy(animal(9, missing=5, extra=3, **made), optics.build_atlas(tables)) > 0.9


def test_an_atlas_of_one_animal_and_a_smaller_animal():
    young = animal(1)
    young[XYZ] *= 0.6
    assert accuracy(young, optics.build_atlas([animal(0)])) > 0.9


def test_an_atlas_keeps_the_handedness_of_most_tables():
    tables = {f"t{seed}": animal(seed, missing=4 * seed, mirrored=seed >= 2) for seed in range(5)}
    with pytest.warns(WireworkWarning, match="mirror images of most of the tables: t0, t1"):
        mirror_atlas = optics.build_atlas(tables)
    assert accuracy(animal(20, mirrored=True), mirror_atlas) > 0.95
    assert accuracy(animal(20), mirror_atlas, mirrored=True) > 0.95
    with pytest.warns(WireworkWarning, match="try with --mirrored"):
        accuracy(animal(20), mirror_atlas)


def test_a_cloud_of_another_kind_gets_a_warning_and_low_probabilities(atlas):
    cloud = pd.DataFrame(np.random.default_rng(0).random((60, 6)) * [80, 20, 16, 1, 1, 1], columns=XYZ + RGB)
    with pytest.warns(WireworkWarning, match="no one clear pose"):
        assert optics.identify(cloud, atlas).table["probability"].mean() < 0.3


def test_repeated_names_and_strangers_are_warnings_and_case_is_ignored():
    twice, stranger, lower = animal(0), animal(1), animal(2)
    twice["name"] = twice["name"].replace("C5", "c7")
    stranger["name"], lower["name"] = "X" + stranger["name"], lower["name"].str.lower()
    with pytest.warns(WireworkWarning) as caught:
        built = optics.build_atlas({"twice": twice, "good": animal(3), "stranger": stranger, "lower": lower})
    repeated, left_out = (str(warning.message) for warning in caught)
    assert repeated.startswith("twice: a repeated name")
    assert left_out.endswith("other tables: stranger.")
    assert (sorted(built.cells), built.animals) == (sorted(f"C{n}" for n in range(CELLS)), 3)


def test_the_file_gives_back_the_atlas(atlas, tmp_path):
    optics.write_atlas(atlas, tmp_path / "atlas")
    table = animal(20, scatter=2)
    found = (optics.identify(table, each) for each in (atlas, optics.read_atlas(tmp_path / "atlas")))
    np.testing.assert_allclose(*(naming.probabilities for naming in found), atol=1e-6)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda content: pickle.dumps(content), "not an atlas"),
        (lambda content: json.dumps(content).encode()[:5000], "cut short"),
        (lambda content: b"[" * 100_000, "not an atlas"),
        (lambda content: json.dumps(content | {"format_version": 2}).encode(), "newer Wirework"),
        (lambda content: json.dumps(content | {"cells": content["cells"][1:]}).encode(), "damaged"),
        (lambda content: json.dumps(content | {"colour": {"means": 1}}).encode(), "damaged"),
        (lambda content: json.dumps(content | {"position": []}).encode(), "damaged"),
    ],
)
def test_a_bad_atlas_is_refused(atlas, tmp_path, damage, complaint):
    file = tmp_path / "atlas"
    optics.write_atlas(atlas, file)
    file.write_bytes(damage(json.loads(file.read_text())))
    with pytest.raises(WireworkError, match=complaint):
        optics.read_atlas(file)


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    text = "Worm 3\n\nName;Z (nm);X (µm);Y (µm);Red;GREEN;blue;note\n"
    text += "007;1500;2,5;3;1;2;;dim\n;2000;4;5,5;7;8;9;\n"
    (tmp_path / "a.csv").write_bytes(text.encode("utf-16"))
    table = optics.read_nuclei(tmp_path / "a.csv")
    np.testing.assert_array_equal(table[XYZ + RGB], [[2.5, 3, 1.5, 1, 2, np.nan], [4, 5.5, 2, 7, 8, 9]])
    assert table[["name", "note"]].to_numpy().tolist() == [["007", "dim"], ["", ""]]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("x,y,z\n1,2,3\n", "has no unit"),
        ("x_um,y_um,z_um,red,green\n1,2,3,4,5\n", "no column blue"),
        ("x_um,y_um,z_um\n1,2,3\n1,,3\n", "row 3, column 'y_um'"),
        ("x_um,y_um,z_um\n1,2,3\n", "has 1 nuclei"),
        ("x_um,y_um,z_um\n" + "1,2,3\n" * 9, "on one line"),
    ],
)
def test_a_bad_table_is_refused(atlas, tmp_path, text, complaint):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(WireworkError, match=complaint):
        optics.identify(optics.read_nuclei(tmp_path / "a.csv"), atlas)


def test_the_commands_keep_file_names_rows_and_other_columns(run, tmp_path):
    (tmp_path / "named").mkdir()
    for seed in range(4):
        animal(seed).replace("C1", "<b>=C1").to_csv(tmp_path / "named" / f"{seed}.csv")
    table = animal(20, extra=5, mirrored=True).replace("C1", "<b>=C1").assign(note="=1+1")
    table.drop(columns="name").to_csv(tmp_path / "new worm.csv", index=False)
    run("optics", "atlas", "named", "-o", "atlas")
    run("optics", "identify", "new worm.csv", "--atlas", "atlas", "-o", "out", "--mirrored")
    found = pd.read_csv(tmp_path / "out" / "new worm.csv", keep_default_na=False)
    assert list(found) == [*XYZ, *RGB, "note", "name", "probability"]
    np.testing.assert_array_equal(found[XYZ + RGB], table[XYZ + RGB])
    assert (found["name"] == table["name"].to_numpy()).mean() > 0.95
    assert set(found["note"]) == {"'=1+1"}
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;=C1" in report
    assert "<b>=C1" not in report
    refused = run("optics", "identify", "named/0.csv", "0.csv", "--atlas", "atlas", "-o", "two", status=1)
    assert "both be written" in refused.stderr
    assert not (tmp_path / "two").exists()


@pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
def test_real_heads_of_one_lab_beat_the_best_published_accuracy(shared_data):
    columns = dict(zip([f"real_{letter}" for letter in "XYZRGB"] + ["ID"], [*XYZ, *RGB, "name"], strict=True))
    files = sorted((shared_data / "nuclei" / "heads").glob("2023-01-*.csv"))
    heads = [pd.read_csv(file, usecols=list(columns)).rename(columns=columns) for file in files]
    built = optics.build_atlas(heads[3:])
    assert np.mean([accuracy(head, built) for head in heads[:3]]) > 0.74
