import math

import numpy as np
import pytest

from wirework import WireworkError
from wirework.optics import Synapses, resolve
from wirework.optics.instruments import instrument_of
from wirework.optics.resolution.formulas import disc_volume


@pytest.fixture(scope="module")
def checked():
    return resolve(["thin-sections", "confocal"], check=True)


@pytest.mark.parametrize("shape", ["points", "spheres", "discs"])
def test_each_formula_agrees_with_monte_carlo(checked, shape):
    np.testing.assert_allclose(checked[f"resolved_{shape}"], checked[f"sampled_{shape}"], atol=0.015)


def test_the_normal_approximation_of_marker_errors_is_near_the_sampled_one(checked):
    np.testing.assert_allclose(checked["marker_error"], checked["sampled_marker_error"], rtol=0.3)


def test_discs_of_no_size_exclude_the_resolutions_ellipsoid():
    assert disc_volume(instrument_of((0.2, 0.6)), 0) == pytest.approx(
        4 / 3 * math.pi * 0.2**2 * 0.6, rel=1e-3
    )


def test_discs_in_space_follow_the_kinematic_formula(checked):
    """Blaschke and Santaló's mean volume of the sum of two discs and a ball."""
    r, d = 0.225 / 2, 0.2
    surface = 4 * math.pi * r**2 + math.pi**3 * r**2 / 2
    volume = math.pi**2 * r**3 + surface * d + 2 * math.pi**2 * r * d**2 + 4 / 3 * math.pi * d**3
    assert checked["sampled_discs_in_space"][0] == pytest.approx(math.exp(-1.85 * volume), abs=0.015)


def test_the_densest_labelling_just_meets_the_error():
    row = resolve("low-end-confocal", error=0.08).iloc[0]
    sparse = resolve("low-end-confocal", density_per_um3=row["densest_resolved_per_um3"]).iloc[0]
    assert sparse["resolved_discs"] == pytest.approx(0.92)
    thinned = resolve("low-end-confocal", density_per_um3=row["densest_readable_per_um3"]).iloc[0]
    assert thinned["marker_error"] == pytest.approx(0.08, rel=0.1)


def test_in_a_map_discs_blend_by_their_surfaces_not_their_centres():
    # Both pairs are 0.4 µm apart in x: one face to face, the other edge to edge with a gap of 0.1 µm.
    centres = [[0, 0, 0], [0, 0, 0.4], [5, 5, 0], [5, 5, 0.4]]
    normals = [[0, 0, 1], [0, 0, 1], [1, 0, 0], [1, 0, 0]]
    synapses = Synapses(centres, [math.pi * 0.15**2] * 4, normals=normals)
    assert resolve([0.05, 0.2, 0.45], synapses, density_per_um3=1)["resolved_map"].tolist() == [1, 0.5, 0]
    with pytest.raises(WireworkError, match="--density-per-um3"):
        resolve(0.2, synapses)


def test_instruments_go_by_name_or_by_widths():
    table = resolve(["SIM", "High-end confocal", "GFP=0.25,0.7", (0.3, 0.9)])
    assert table["axial_um"].tolist() == [0.1, 0.6, 0.7, 0.9]
    assert table["instrument"][2] == "GFP"
    assert len(resolve((0.2, 0.6))) == 1
    for wrong in "sted", "200,600", "0.1,0.1,0.1":
        with pytest.raises(WireworkError, match="Choose from structured-illumination"):
            resolve(wrong)
