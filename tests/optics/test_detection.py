import numpy as np
import pandas as pd
import pytest
from scipy import ndimage
from scipy.io import loadmat

from wirework import WireworkError, WireworkWarning
from wirework.optics import Imaging, Stack, detect, random_synapses, read_stack, simulate, write_stack
from wirework.optics.detection.pairing import pair_up
from wirework.optics.detection.smoothing import smooth

VOXEL = 0.25, 0.1, 0.1
DEEP = 16, 90, 100


def exposed(image, background=20):
    return np.random.default_rng(1).poisson(image + background).astype(np.uint16)


def paired(image, **settings):
    return detect(Stack(image, voxel_size_um=VOXEL), pre=1, post=2, **settings)


@pytest.mark.parametrize("shape", [(1, 120, 120), DEEP])
def test_puncta_are_found_with_their_place_size_and_brightness(field, f1, shape):
    image, truth = field(shape)
    puncta = paired(exposed(image)).puncta
    assert f1(puncta, truth, within=0.05) == 1
    assert list(puncta.columns[:4]) == ["z_um", "y_um", "x_um", "diameter_um"]
    assert puncta["diameter_um"].median() == pytest.approx(2.355 * 0.13, rel=0.1)
    assert puncta["post_intensity"].mean() == pytest.approx(200, rel=0.15)
    assert puncta["distance_um"].median() == pytest.approx(0.12, abs=0.02)


def test_one_channel_is_enough(field, f1):
    image, truth = field()
    found = detect(Stack(exposed(image[:1]), voxel_size_um=VOXEL))
    assert f1(found.puncta, truth) == 1
    assert found.chance_pairs is None


def test_gain_and_offset_change_nothing(field):
    image = exposed(field(DEEP)[0])
    once, tenfold, raised = (paired(each) for each in (image, image * 10, image * 1e-4 + 0.1))
    for other in tenfold, raised:
        np.testing.assert_allclose(other.puncta.iloc[:, :3], once.puncta.iloc[:, :3], atol=1e-4)
    np.testing.assert_allclose(tenfold.puncta["pre_intensity"], 10 * once.puncta["pre_intensity"], rtol=1e-4)


NOISES = {
    "gaussian": lambda rng, shape: rng.normal(100, 10, shape),
    "shot": lambda rng, shape: rng.poisson(5, shape),
    "rare photons": lambda rng, shape: rng.poisson(0.02, shape),
    "clipped": lambda rng, shape: rng.normal(0, 10, shape).clip(0),
    "smoothed": lambda rng, shape: ndimage.gaussian_filter(rng.normal(100, 10, shape), (0, 0, 1.2, 1.2)),
    "uneven": lambda rng, shape: rng.poisson(np.linspace(5, 500, shape[-1]), shape),
    "hot pixels": lambda rng, shape: rng.poisson(50, shape) + 3000 * (rng.random(shape[2:]) < 1e-3),
    "blank": lambda rng, shape: np.full(shape, 7),
}


@pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
@pytest.mark.parametrize("shape", [(2, 1, 300, 300), (2, 6, 128, 128)])
@pytest.mark.parametrize("kind", NOISES)
def test_noise_gives_next_to_nothing(kind, shape):
    stack = Stack(NOISES[kind](np.random.default_rng(2), shape), voxel_size_um=VOXEL)
    assert len(detect(stack, pre=1, post=2).puncta) == 0
    assert len(detect(stack, channel=1).puncta) <= 2


@pytest.mark.parametrize("padding", [0, 65535, np.nan])
def test_a_padded_border_adds_no_synapse_and_hides_none(field, f1, padding):
    image, truth = field()
    frame = [(0, 0), (0, 0), (60, 60), (60, 60)]
    padded = np.pad(exposed(image, 300).astype(np.float32), frame, constant_values=padding)
    assert f1(paired(padded).puncta, truth + np.array([0, 6, 6])) == 1


def test_a_saturated_punctum_is_one_synapse_and_a_warning(field, f1):
    image, truth = field(brightness=3000)
    with pytest.warns(WireworkWarning, match="saturated"):
        assert f1(paired(exposed(image).clip(max=255)).puncta, truth) == 1


def test_a_bright_bead_does_not_raise_the_threshold(field, f1):
    image, truth = field()
    y, x = np.ogrid[:120, :120]
    image[1] += 20_000 * np.exp(-((y - 61) ** 2 + (x - 61) ** 2) / 4)
    assert f1(paired(exposed(image)).puncta, truth) > 0.97


def test_sparse_synapses_are_told_from_a_crowd_of_single_molecules(f1):
    made = simulate(random_synapses(150), Imaging(), colours=1, rate=0.2)
    truth = made.truth.query("has_marker == 1").iloc[:, :3]
    assert f1(detect(made.stack).puncta, truth) > 0.9


def test_chance_accounts_for_the_pairs_of_unrelated_channels():
    imaging = Imaging(instrument="thin-sections", background_micromolar=0)
    first, second = (
        simulate(random_synapses(600, seed=seed), imaging, colours=1, rate=1).stack for seed in (1, 2)
    )
    images = [stack.to_numpy()[0, 5:70, 5:70, 5:70] for stack in (first, second)]
    with pytest.warns(WireworkWarning, match="Chance alone"):
        found = detect(Stack(images, voxel_size_um=0.1), pre=1, post=2)
    assert found.chance_pairs == pytest.approx(len(found.puncta), rel=0.15)


def test_blocks_and_dask_leave_no_trace(tmp_path, scheduler):
    made = simulate(random_synapses(500, depth_um=4), Imaging(instrument="confocal"), rate=0.8)
    write_stack(made.stack, tmp_path / "a.ome.tif")
    whole = detect(made.stack, pre=1, post=2).puncta
    assert len(whole) > 200
    for settings in {"block_megavoxels": 0.005}, {"block_megavoxels": 0.05, "scheduler": scheduler}:
        cut = detect(read_stack(tmp_path / "a.ome.tif"), pre="pre", post="post", **settings).puncta
        pd.testing.assert_frame_equal(cut, whole)


def test_reported_thresholds_can_be_given_back_or_raised(field):
    image = exposed(field()[0])
    found = paired(image)
    pd.testing.assert_frame_equal(paired(image, thresholds=found.thresholds).puncta, found.puncta)
    assert 0.3 < len(paired(image, thresholds={"post": 200}).puncta) / len(found.puncta) < 0.7


def test_pairs_are_those_of_taking_the_nearest_first():
    pre, post = np.random.default_rng(3).random((2, 150, 3)) * 5
    distances, expected = np.linalg.norm(pre[:, None] - post, axis=2), set()
    while distances.min() <= 1:
        row, column = np.unravel_index(distances.argmin(), distances.shape)
        expected.add((row, column))
        distances[row] = distances[:, column] = np.inf
    assert set(zip(*pair_up(pre, post), strict=True)) == expected


def test_the_filter_is_scipys():
    image = np.random.default_rng(4).random((5, 30, 40), np.float32)
    np.testing.assert_allclose(
        smooth(image, (2, 1.5, 1)), ndimage.gaussian_filter(image, (2, 1.5, 1)), atol=1e-3
    )


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({}, "Give --pre and --post"),
        ({"pre": 1, "post": 3}, "no channel '3'"),
        ({"pre": 1, "post": 2, "thresholds": {"channel": 1}}, "one for pre or post"),
        ({"channel": 1, "diameter_um": 300}, "diameter.*in µm"),
    ],
)
def test_wrong_settings_are_refused(settings, complaint):
    with pytest.raises(WireworkError, match=complaint):
        detect(Stack(np.zeros((2, 1, 20, 20)), voxel_size_um=0.1), **settings)


def test_real_array_tomography(shared_data, f1):
    data = loadmat(shared_data / "puncta/weiler14/weiler300400_800900.mat", simplify_cells=True)
    truth = np.column_stack([np.ones(28), data["Y"], data["X"]])[1:] * 0.1 - 0.1
    found = detect(Stack(data["RGB_image"], axes="YXC", voxel_size_um=0.1), pre=1, post=3)
    assert f1(found.puncta, truth, within=0.3) >= 0.85
