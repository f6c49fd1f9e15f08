import numpy as np
import pandas as pd
import pytest

from wirework import ColourExperiment, Connectome, WireworkError, WireworkWarning
from wirework.optics import (
    Imaging,
    Stack,
    Synapses,
    assign_cells,
    count_errors,
    decode,
    random_synapses,
    read_codes,
    simulate,
)

THIN = "thin-sections"


@pytest.fixture(scope="module")
def made():
    return simulate(random_synapses(120), Imaging(instrument=THIN), colours=4)


def error(stack, truth, instrument=THIN, **settings):
    return count_errors(decode(stack, **settings).puncta, truth, instrument).per_synapse_and_marker


def altered(made, image):
    return Stack(image, voxel_size_um=made.stack.voxel_size_um, channels=made.stack.channels)


def test_errors_are_counted_as_the_manual_says():
    columns = ["z_um", "y_um", "x_um", "has_a", "has_b"]
    truth = pd.DataFrame(
        [[0, 0, 0, 1, 0], [0, 0, 2, 1, 1], [0, 0, 4, 0, 0], [0, 0, 6, 0, 1]], columns=columns
    )
    found = pd.DataFrame(
        [[0.5, 0, 0, 1, 1], [0, 0.3, 2, 1, 0], [0, 0, 6, 0, 1], [0, 0, 6.1, 1, 1]], columns=columns
    )
    errors = count_errors(found, truth, "confocal")
    assert (errors.wrong, errors.missed, errors.invented) == (1, 2, 3)
    assert (errors.per_synapse_and_marker, errors.per_marker_carried) == (6 / 8, 6 / 4)


@pytest.mark.parametrize("instrument", ["structured-illumination", THIN])
def test_the_fit_errs_less_than_one_time_in_twenty(instrument):
    made = simulate(random_synapses(120, seed=7), Imaging(instrument=instrument), seed=7)
    assert error(made.stack, made.truth, instrument) < 0.05


@pytest.mark.parametrize("method", ["isolated", "thresholds"])
def test_the_papers_methods_read_most_markers(made, method):
    assert error(made.stack, made.truth, method=method) < 0.1


def test_in_a_confocal_the_fit_beats_the_best_possible_threshold():
    made = simulate(random_synapses(200, seed=8), Imaging(instrument="confocal"), seed=8)
    tried = [
        error(made.stack, made.truth, "confocal", method="thresholds", threshold=t)
        for t in np.geomspace(0.1, 0.6, 8)
    ]
    assert error(made.stack, made.truth, "confocal") < min(tried)


def test_the_fit_parts_two_synapses_that_make_one_punctum():
    grid = np.indices((1, 5, 5)).reshape(3, -1).T * 1.2 + 1.5
    synapses = Synapses(np.r_[grid, grid[12:13] + np.array([0.5, 0, 0])], [0.05] * 26)
    made = simulate(synapses, Imaging(instrument="confocal", background_micromolar=0.01), rate=1)
    assert len(decode(made.stack, method="isolated").puncta) == 25
    assert error(made.stack, made.truth, "confocal") == 0


def test_gains_offsets_and_uneven_background_do_no_harm(made):
    image = made.stack.to_numpy() * np.reshape([1, 0.01, 30, 3], (4, 1, 1, 1))
    ramp = np.linspace(0, 0.3, image.shape[-1]) * image.max(axis=(1, 2, 3), keepdims=True)
    assert error(altered(made, image + 500 + ramp), made.truth) < 0.03


def test_blocks_lose_and_repeat_no_synapse(made):
    whole, cut = (decode(made.stack, block_megavoxels=size).puncta for size in (50, 0.08))
    assert count_errors(cut, whole, THIN).per_synapse_and_marker < 0.01


def test_a_channel_that_no_synapse_carries_invents_none(made):
    image = made.stack.to_numpy()
    image[1] = simulate(
        random_synapses(120), Imaging(instrument=THIN), colours=1, rate=1e-9
    ).stack.to_numpy()[0]
    with pytest.warns(WireworkWarning, match="stand out of the background in pre2"):
        assert error(altered(made, image), made.truth.assign(has_pre2=0)) < 0.03


@pytest.mark.parametrize("method", ["fit", "isolated", "thresholds"])
def test_noise_carries_no_markers(method):
    noise = Stack(np.random.default_rng(0).poisson(50, (2, 10, 60, 60)), voxel_size_um=0.1)
    with pytest.warns(WireworkWarning, match="few or no puncta"):
        assert decode(noise, method=method).puncta.empty


def test_known_bleed_through_is_undone():
    made = simulate(random_synapses(120), Imaging(instrument=THIN, bleed_through=0.25), colours=4)
    assert error(made.stack, made.truth, bleed_through=0.25) < 0.03 < error(made.stack, made.truth)


def test_a_flat_image_whose_sides_lie_apart_is_decoded(field, f1):
    image, truth = field()
    image[1] = np.roll(image[1], 2, axis=-1)
    found = decode(
        Stack(np.random.default_rng(0).poisson(image + 20), voxel_size_um=0.1), pre=1, post=2
    ).puncta
    assert f1(found.query("pre_code == 1 and post_code == 1"), truth + np.array([0, 0, 0.1])) == 1


def test_the_first_channel_listed_is_the_lowest_bit(made):
    found = decode(made.stack, pre="2-1", post="post1,4", method="isolated").puncta
    assert (found["pre_code"] == found["has_pre2"] + 2 * found["has_pre1"]).all()
    assert (found["post_code"] == found["has_post1"] + 2 * found["has_post2"]).all()
    with pytest.raises(WireworkError, match="'pre2' is given twice"):
        decode(made.stack, pre="1-2", post="2-4")


def test_cells_are_named_only_where_their_code_is_their_own():
    cells = {"pre_cells": list("abc"), "post_cells": list("abc"), "trials": ["one", "two", "unseen"]}
    codes = ColourExperiment(
        pre_codes=[[1, 2, 0], [3, 3, 1], [1, 2, 3]], post_codes=[[1, 2, 3]] * 3, puncta=[], **cells
    )
    shown = {"TWO": [[3, 2], [3, 2], [1, 1], [2, 0]], "one": [[1, 2], [1, 2], [1, 2], [2, 3]]}
    assigned = assign_cells(
        {t: pd.DataFrame(rows, columns=["pre_code", "post_code"]) for t, rows in shown.items()}, codes
    )
    assert assigned.synapses["pre"].fillna("-").tolist() == list("--c-aaab")
    assert assigned.connectome == Connectome.from_edges([("a", "b", 3), ("b", "c", 1), ("c", "a", 1)])
    assert assigned.experiment.trials == ("two", "one")
    assert assigned.experiment.puncta.tolist() == [[0, 1, 1, 1], [0, 3, 2, 2], [1, 1, 2, 3], [1, 2, 3, 1]]


def test_one_animals_codes_may_be_one_table(tmp_path):
    (tmp_path / "codes.csv").write_text("Worm 7\nCell;Post code;Pre code\n007;2;1\nAVAL;;5\n")
    codes = read_codes(tmp_path / "codes.csv")
    assert (codes.pre_cells, codes.pre_codes.tolist(), codes.post_codes.tolist()) == (
        ("007", "AVAL"),
        [[1, 5]],
        [[2, 0]],
    )
    (tmp_path / "codes.csv").write_text("cell,pre_code,post_code\nAVAL,1.5,2\n")
    with pytest.raises(WireworkError, match=r"row 2, column 'pre_code': 1\.5 is no code"):
        read_codes(tmp_path / "codes.csv")
