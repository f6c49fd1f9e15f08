import math

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.spatial.distance import pdist

from wirework import Connectome, WireworkError, simulate_colours
from wirework.optics import Imaging, Synapses, random_synapses, read_synapses, simulate, simulate_animals

CLEAN = {"instrument": "thin-sections", "background_micromolar": 0}


def test_a_point_has_the_stated_place_width_and_light():
    imaging = Imaging(
        instrument=(0.3, 0.8),
        fluorophores_per_um2=1e6,
        background_micromolar=0,
        pixel_size_um=0.05,
        z_step_um=0.1,
    )
    made = simulate(Synapses([[1.5, 1.0, 1.2]], [1e-3]), imaging, colours=1, rate=1)
    image = made.stack.to_numpy()[0].astype(float)
    assert image.sum() == pytest.approx(1000 * 1000, rel=0.1)
    assert made.truth.iloc[0, :3].tolist() == [1.5, 1.0, 1.2]
    for along, step, centre, width in zip(
        np.indices(image.shape), (0.1, 0.05, 0.05), (1.5, 1, 1.2), (0.8, 0.3, 0.3), strict=True
    ):
        assert np.average(along * step, weights=image) == pytest.approx(centre, abs=0.01)
        assert 2.355 * np.average((along * step - centre) ** 2, weights=image) ** 0.5 == pytest.approx(
            width, rel=0.05
        )


def test_a_micromolar_is_602_molecules_in_a_cubic_micron():
    imaging = Imaging(instrument="thin-sections", background_micromolar=1, photons=50)
    made = simulate(random_synapses(30), imaging, colours=1, rate=1e-9)
    assert made.stack.to_numpy().mean() == pytest.approx(602.2 * 0.1**3 * 50, rel=0.03)


def test_light_bleeds_into_the_next_channel_only():
    made = simulate(
        Synapses([[1, 1, 1]], [1.0]), Imaging(bleed_through=0.1, **CLEAN), colours=4, rate=0.3, seed=5
    )
    carried = made.truth.filter(like="has_").iloc[0].to_numpy()
    assert 0 < carried.sum() < 3
    light = made.stack.to_numpy().sum(axis=(1, 2, 3)) / 750_000
    np.testing.assert_allclose(light, np.convolve(carried, [0.1, 1, 0.1], "same"), rtol=0.15)


def test_random_discs_have_the_papers_density_and_sizes():
    discs = random_synapses(2000, depth_um=4)
    assert 2000 / np.ptp(discs.centres_um, axis=0).prod() == pytest.approx(1.85, rel=0.02)
    assert np.percentile(2 * discs.radii_um, [0, 90]) == pytest.approx([0.15, 0.3], rel=0.03)
    assert (discs.areas_um2 < 0.05).mean() > 0.5
    assert pdist(discs.centres_um).min() > 0.15
    with pytest.raises(WireworkError, match="do not fit"):
        random_synapses(100, density_per_um3=500)


def test_a_seed_gives_the_same_stack():
    first, again, other = (
        simulate(random_synapses(5), Imaging(**CLEAN), seed=seed).stack.to_numpy() for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_animals_show_the_puncta_that_the_pooled_simulator_counts():
    wiring = Connectome.from_edges([("a", "b", 5), ("b", "c", 3), ("c", "a", 4)])
    animals = simulate_animals(wiring, Imaging(**CLEAN), animals=2, colours=7, seed=3)
    counted = simulate_colours(wiring, animals=2, colours=7, seed=3).puncta
    assert len(animals.codes.puncta) == 0
    for trial, made in enumerate(animals.values()):
        shown = made.truth.query("pre_code > 0 and post_code > 0").groupby(["pre_code", "post_code"]).size()
        np.testing.assert_array_equal(shown.reset_index(), counted[counted[:, 0] == trial, 1:])


@pytest.mark.parametrize(
    ("text", "voxel"),
    [
        ("x_um,y_um,z_um,diameter_um\n3,2,1,0.2\n6,5,4,0.4\n", None),
        ("My map\n\nZ (nm);Y (nm);X (nm);Radius (µm)\n1000;2000;3000;0,1\n4000;5000;6000;0,2\n", None),
        ("id,z,y,x,Area (µm²)\na,2,20,30,0.0314159\nb,8,50,60,0.1256637\n", (0.5, 0.1, 0.1)),
    ],
)
def test_a_table_gives_places_and_sizes_in_any_unit(tmp_path, text, voxel):
    (tmp_path / "map.csv").write_text(text, encoding="utf-8")
    synapses = read_synapses(tmp_path / "map.csv", voxel_size_um=voxel)
    np.testing.assert_allclose(synapses.centres_um, [[1, 2, 3], [4, 5, 6]])
    np.testing.assert_allclose(synapses.radii_um, [0.1, 0.2], rtol=1e-5)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("x,y,z\n1,2,3\n", "has no unit.*--map-voxel-um"),
        ("x_um,y_um\n1,2\n", "no column z_um"),
        ("x_um,y_um,z_um,size\n1,2,3,4\n", "'size' has no unit"),
        ("x_um,y_um,z_um,diameter_um\n1,2,3,0.2\n1,2,4,-1\n", "row 3, column 'diameter_um'"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, complaint):
    (tmp_path / "map.csv").write_text(text)
    with pytest.raises(WireworkError, match=complaint):
        read_synapses(tmp_path / "map.csv")


@pytest.mark.parametrize("form", ["a.npy", "a.npz", "a.tif", "sections"])
def test_a_label_volume_gives_each_discs_place_area_and_facing(tmp_path, form):
    z, y, x = np.indices((12, 60, 60))
    labels = 7 * ((z == 10) & (np.hypot(y - 20, x - 30) <= 10)) + 9 * (
        (y == 50) & (np.hypot(2 * z - 8, x - 15) <= 6)
    )
    path, labels = tmp_path / form, labels.astype(np.uint8)
    if form == "sections":
        path.mkdir()
        for number, section in enumerate(labels):
            Image.fromarray(section).save(path / f"section{number}.png")
    else:
        {".npy": np.save, ".npz": np.savez_compressed, ".tif": tifffile.imwrite}[path.suffix](path, labels)
    synapses = read_synapses(path, voxel_size_um=(0.04, 0.02, 0.02))
    np.testing.assert_allclose(synapses.centres_um, [[0.16, 1.0, 0.3], [0.4, 0.4, 0.6]], atol=1e-9)
    np.testing.assert_allclose(synapses.areas_um2, [math.pi * 0.12**2, math.pi * 0.2**2], rtol=0.1)
    np.testing.assert_allclose(np.abs(synapses.normals), [[0, 1, 0], [1, 0, 0]], atol=1e-9)
    assert len(simulate(synapses, Imaging(**CLEAN)).truth) == 2
    with pytest.raises(WireworkError, match="--map-voxel-um"):
        read_synapses(path)


def test_real_masks_hold_their_published_count(shared_data):
    synapses = read_synapses(shared_data / "em-stack/synapses", voxel_size_um=(0.05, 0.0046, 0.0046))
    assert len(synapses) == 50
    assert synapses.density_per_um3 == pytest.approx(2.25, abs=0.01)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"bleed_through": 10}, "such as 0.1 for 10%"),
        ({"pixel_size_um": 1e-5}, "GB of memory"),
        ({"background_micromolar": 1e7}, "Lower --background-micromolar"),
        ({"instrument": ["sim"] * 3}, "3 instruments for 2 channels"),
    ],
)
def test_impossible_imaging_is_refused_at_once(settings, complaint):
    with pytest.raises(WireworkError, match=complaint):
        simulate(random_synapses(10), Imaging(**settings))
