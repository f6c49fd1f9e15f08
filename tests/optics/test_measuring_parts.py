"""The steps of `optics measure`, on inputs that Wirework's simulator did not make."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

import wirework
from wirework import WireworkError
from wirework.optics import Stack
from wirework.optics.measuring import labels
from wirework.optics.measuring.cell_lists import places_in
from wirework.optics.measuring.channels import Asked, Roles, choose_roles
from wirework.optics.measuring.frame import Warp
from wirework.optics.measuring.nuclei import find_nuclei
from wirework.optics.measuring.puncta import find_puncta
from wirework.optics.measuring.regions import checked_slices
from wirework.optics.measuring.tags import LEAST_SEPARATION, read_tags

PAN_AND_TAGS = Roles(nuclei=[0], colours=[], pre=[1], post=[2], puncta=[])


def ganglion(voxel, seed=0):
    """Three layers of lumpy nuclei that touch, in a haze. The deepest gets a third of the light."""
    rng = np.random.default_rng(seed)
    centres = 4 + 2.7 * np.indices((3, 3, 6)).reshape(3, -1).T + rng.uniform(-0.15, 0.15, (54, 3))
    light = np.column_stack([rng.lognormal(0, 0.3, 54), rng.random((54, 2)) < 0.5])
    grid = np.stack(np.meshgrid(*map(np.arange, [0] * 3, (13.5, 13.5, 21.5), voxel), indexing="ij"), -1)
    distances = cdist(grid.reshape(-1, 3), centres)
    filled = (light[distances.argmin(axis=1)].T * (distances.min(axis=1) < 1.3)).reshape(3, *grid.shape[:3])
    lumps = ndimage.gaussian_filter(rng.standard_normal(grid.shape[:3]), 0.3 / np.array(voxel))
    filled *= (1 + 0.2 * lumps / lumps.std()).clip(0) * np.exp(-(grid[..., 0] - 4) / 5)
    sharp, haze = (
        ndimage.gaussian_filter(filled, [0, *np.divide(um, voxel)]) for um in ([0.45, 0.15, 0.15], 3)
    )
    return Stack(rng.poisson(80 * sharp + 25 * haze + 3) + 100, voxel_size_um=voxel), centres, light


@pytest.mark.parametrize("voxel", [(0.75, 0.4, 0.4), (0.25, 0.16, 0.16)])
def test_nuclei_that_touch_and_dim_with_depth_are_found_and_read(voxel):
    stack, centres, light = ganglion(voxel)
    found = find_nuclei(stack, PAN_AND_TAGS, 2.5, expected=60)
    distances = cdist(found.positions_um, centres)
    ours, theirs = linear_sum_assignment(distances)
    assert len(found.positions_um) == len(centres)
    assert distances[ours, theirs].max() < 0.9
    assert np.abs((found.positions_um[ours] - centres[theirs]).mean(axis=0))[1:].max() < 0.05
    for side in 0, 1:
        (tagged,) = read_tags([found.tags[ours, side]]).probabilities
        assert (tagged > 0.5).tolist() == (light[theirs, 1 + side] > 0).tolist()


def test_the_zeros_around_a_registered_stack_hide_and_add_no_nuclei():
    stack, centres, _ = ganglion((0.75, 0.4, 0.4))
    padded = Stack(
        np.pad(stack.to_numpy(), [(0, 0), (6, 6), (20, 20), (20, 20)]), voxel_size_um=stack.voxel_size_um
    )
    assert len(find_nuclei(padded, PAN_AND_TAGS, 2.5, expected=60).tags) == len(centres)


@pytest.mark.parametrize("profile", [lambda um: um < 1.2, lambda um: np.exp(-(um**2))], ids=["ball", "blur"])
def test_nuclei_with_no_noise_or_background_are_found(profile):
    centres = 5 + 6.1 * np.indices((2, 2, 3)).reshape(3, -1).T
    grid = np.indices((24, 60, 80)).reshape(3, -1).T * [0.8, 0.4, 0.4]
    image = (200 * profile(cdist(grid, centres).min(axis=1))).astype(np.uint16).reshape(24, 60, 80)
    found = find_nuclei(Stack([image] * 3, voxel_size_um=(0.8, 0.4, 0.4)), PAN_AND_TAGS, 2.5, 12)
    assert len(found.positions_um) == 12
    assert cdist(found.positions_um, centres).min(axis=0).max() < 0.4


@pytest.mark.parametrize("level", [0, 0.3, 200])
def test_noise_has_next_to_no_nuclei(level):
    noise = np.random.default_rng(0).poisson(level, (3, 20, 60, 60))
    assert len(find_nuclei(Stack(noise, voxel_size_um=(0.8, 0.4, 0.4)), PAN_AND_TAGS, 2.5, 30).tags) < 8


def brightness(rate, noise, exposure_sd=0.3, seed=0):
    rng = np.random.default_rng(seed)
    tagged = rng.random((60, 100)) < rate
    light = tagged * rng.lognormal(0, 0.3, tagged.shape) * rng.lognormal(0, exposure_sd, (60, 1))
    return tagged, light + noise * rng.standard_normal(tagged.shape)


@pytest.mark.parametrize("rate", [0.01, 0.03, 0.5, 0.9])
def test_tags_are_read_at_any_rate_exposure_and_scale(rate):
    tagged, light = brightness(rate, noise=0.03, exposure_sd=0.4)
    tagged[0], light[0] = False, 0.03 * np.random.default_rng(1).standard_normal(100)
    tags = read_tags(list(light))
    assert np.mean((np.array(tags.probabilities) > 0.5) != tagged) < 0.002
    assert tags.probabilities[0].max() < 0.5
    assert tags.separation > LEAST_SEPARATION
    assert np.allclose(read_tags(list(1e4 * light)).probabilities, tags.probabilities)


@pytest.mark.parametrize("rate", [0.1, 0.5, 0.9])
def test_bright_debris_is_not_taken_for_the_only_tagged_kind(rate):
    tagged, light = brightness(rate, noise=0.03)
    light[:, 0] = 60
    assert np.mean((np.array(read_tags(list(light)).probabilities) > 0.5)[:, 1:] != tagged[:, 1:]) < 0.002


def test_faint_tags_get_true_probabilities():
    tagged, light = brightness(0.4, noise=0.25, exposure_sd=0.1)
    chances = np.array(read_tags(list(light)).probabilities)
    for low, high in (0, 0.1), (0.1, 0.5), (0.5, 0.9), (0.9, 1):
        band = (low <= chances) & (chances <= high)
        assert band.sum() > 100
        assert chances[band].mean() == pytest.approx(tagged[band].mean(), abs=0.1)


@pytest.mark.parametrize(("rate", "noise"), [(0, 0.1), (1, 0.03), (0, 0)])
def test_a_channel_with_one_kind_of_nucleus_is_noticed(rate, noise):
    assert read_tags(list(brightness(rate, noise)[1])).separation < LEAST_SEPARATION


def test_a_cell_that_is_not_found_is_tagged_as_often_as_it_usually_is():
    named, tagged = np.ones((1000, 2)), np.tile([[1, 1], [1, 0], [1, 0], [0, 0]], (250, 1)).astype(float)
    named[0], tagged[0] = [0, 0.6], [0, 0.5]
    assert labels.label_probabilities(tagged, named)[0] == pytest.approx([0.75, 0.5 + 0.4 * 0.25], abs=0.01)


def test_a_code_is_written_only_if_the_doubt_about_names_leaves_it_sure():
    tags = np.array([[1, 0, 1], [1, 0, 1], [0, 1, 0], [0, 1, 1]], float)
    names = np.kron(np.eye(2), np.full((2, 2), 0.5))
    cells = labels.cell_codes(names, tags)
    assert cells.tolist() == [5, 5, 0, 0]
    assert sorted(labels.cell_codes(labels.best_guess(names), tags)) == [2, 5, 5, 6]
    shown = np.array([[5, 5], [5, 2], [5, 7], [0, 5]])
    assert labels.accountable(shown, [cells] * 2, [labels.codes_of(tags)] * 2).tolist() == [0, 2]


def test_a_bent_turned_and_partly_misnamed_animal_is_mapped_to_the_atlas():
    rng = np.random.default_rng(0)
    atlas = rng.uniform(-1, 1, (300, 3)) * [60, 12, 9]
    animal = 1.2 * atlas + np.outer(atlas[:, 0] ** 2 / 500, [0, 1, 0])
    animal = Rotation.random(random_state=0).apply(animal) * [1, 1, -1] + 40
    named = np.vstack([atlas[:90], atlas[:10]])
    misses = np.linalg.norm(Warp.fit(animal[:100], named, np.ones(100))(animal[100:]) - atlas[100:], axis=1)
    assert misses.max() < 0.7


def test_puncta_are_counted_in_a_channel_that_also_shows_nuclei(field):
    image, truth = field((12, 90, 90))
    nucleus = np.array([1.4, 4.0, 4.0])
    distances = np.linalg.norm(np.indices(image.shape[1:]).T * [0.25, 0.1, 0.1] - nucleus, axis=-1).T
    rng = np.random.default_rng(0)
    lumps = ndimage.gaussian_filter(rng.standard_normal(distances.shape), [1, 1.3, 1.3])
    counts = rng.poisson(image[:1] + 20 + (distances < 1.25) * (400 + 100 * lumps / lumps.std()).clip(0))
    roles = Roles(nuclei=[], colours=[], pre=[0], post=[], puncta=[0])
    found, _ = find_puncta(Stack(counts, voxel_size_um=(0.25, 0.1, 0.1)), roles, nucleus[None], 2.5, None)
    apart = cdist(found, truth)
    assert apart.min(axis=1).max() < 0.5
    assert apart.min(axis=0)[np.linalg.norm(truth - nucleus, axis=1) > 2.8].max() < 0.2


def roles_of(names, **asked):
    stack = Stack(np.zeros((len(names.split()), 2, 2, 2)), voxel_size_um=1, channels=names.split())
    return choose_roles(stack, Asked(**asked))


def test_channels_are_found_by_their_names_unless_given():
    names = "mTagBFP2 CyOFP1 TagRFP-T mNeptune2.5 Pre-tag postsynaptic GRASP"
    assert roles_of(names) == Roles([2], [3, 1, 0], [4], [5], [6])
    assert roles_of(names, colours="none", puncta="1,2") == Roles([2], [], [4], [5], [0, 1])
    assert roles_of("red green blue DAPI x", pre="red", post=2, puncta="x") == Roles([3], [], [0], [1], [4])
    assert roles_of("nuclei pre1 pre2 post1").puncta == [1, 2, 3]


@pytest.mark.parametrize(
    ("names", "asked", "complaint"),
    [
        ("a b c d", {}, r"--nuclei, --rgb or both\. The channels are 1 \(a\), 2"),
        ("DAPI nuclei pre post puncta", {}, "the one channel"),
        ("nuclei a b puncta", {}, "--pre and --post"),
        ("nuclei pre post", {}, "give --puncta the channel"),
        ("nuclei pre1 pre2 post puncta", {}, "give --puncta 3 channels"),
        ("nuclei pre post puncta", {"colours": "1,2"}, "three channels"),
        ("nuclei pre post puncta", {"pre": 2, "post": 2}, "only one of"),
    ],
)
def test_unclear_channels_are_refused(names, asked, complaint):
    with pytest.raises(WireworkError, match=complaint):
        roles_of(names, **asked)


def test_cells_are_given_as_names_or_as_a_connectome(tmp_path):
    known, circuit = ["007", "AVAL", "VA1"], wirework.Connectome.from_edges([("007", "va01", 1)])
    wirework.write_connectome(circuit, tmp_path / "circuit.csv")
    for cells in (
        "007, VA01,va1",
        ["007", "VA1"],
        circuit,
        tmp_path / "circuit.csv",
        f"{tmp_path}/circuit.csv",
    ):
        assert places_in(known, cells).tolist() == [0, 2]
    with pytest.raises(WireworkError, match=r"no cell 'AVL'\. Did you mean AVAL"):
        places_in(known, "AVL")


@pytest.mark.parametrize("regions", [0, [], [2, 2, 2, 2], [100, 100, 2], 2.5])
def test_impossible_regions_are_refused(regions):
    with pytest.raises(WireworkError, match="regions"):
        checked_slices(regions)
