import numpy as np
import pytest
from scipy.optimize import nnls

import wirework
from wirework import ProjectionExperiment, WireworkError
from wirework.pooled.designs.projection.imaging import Imaging
from wirework.pooled.designs.projection.voxels import Fitter
from wirework.pooled.estimators.bayes.prior import Prior
from wirework.pooled.estimators.bayes.slab import Slab
from wirework.report.pooled.reconstruction import render_report

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")


def scene(cells=80, voxels=400, trials=50, fill=0.04):
    """Made without the package's simulator."""
    rng = np.random.default_rng(0)
    maps = (rng.random((cells, voxels)) < fill) * rng.gamma(4, 0.25, (cells, voxels))
    return rng, maps, (rng.random((trials, cells)) < 0.15).astype(float)


def solve(labels, signal, **options):
    return wirework.reconstruct(ProjectionExperiment(pre=labels, signal=signal), **options)


def r2(weights, maps):
    return np.corrcoef(weights.ravel(), maps.ravel())[0, 1] ** 2


def test_the_evidence_is_that_of_least_squares_on_the_cells_held():
    rng, maps, labels = scene(voxels=12, fill=0.1)
    signal = (labels @ maps + 0.05 * rng.standard_normal((50, 12))).T
    odds = np.full(maps.size, -2.5, np.float32)
    prior = Prior(Slab.around(1, 10, whole=False, signed=False), odds, 0 * odds)
    fit = Fitter(labels).fit(signal, Imaging(np.array([0.05**2, 0, 0, 0]), np.ones(50), np.zeros(50)), prior)
    _, value, precision, *_ = fit.arrays()
    assert np.count_nonzero(fit.present != (maps.T > 0)) <= 2
    for voxel, cell in np.ndindex(12, 80):
        others = np.flatnonzero(fit.present[voxel] & (np.arange(80) != cell))
        columns = np.c_[labels[:, [cell, *others]], np.ones(50)]
        sd = 0.05 * np.sqrt(np.linalg.inv(columns.T @ columns)[0, 0])
        assert precision[voxel, cell] ** -0.5 == pytest.approx(sd, rel=0.01)
        weight = max(np.linalg.lstsq(columns, signal[voxel])[0][0], -3 * sd)
        assert value[voxel, cell] == pytest.approx(weight, abs=0.05 * sd)


RECORDINGS = {
    "no noise": lambda y, rng: y,
    "relative": lambda y, rng: y * rng.normal(1, 0.05, y.shape),
    "additive, clipped": lambda y, rng: np.maximum(rng.normal(y, 0.05), 0),
    "photons on a background": lambda y, rng: rng.poisson(200 * y + 50) / 200,
    "uneven animals": lambda y, rng: (
        rng.normal(y + rng.random(400), 0.03) * rng.normal(1, 0.15, (50, 1)) + rng.random((50, 1))
    ),
    "hot pixels": lambda y, rng: np.where(rng.random(y.shape) < 0.001, 100, rng.normal(y, 0.05)),
    "blanks": lambda y, rng: np.where(rng.random(y.shape) < 0.03, np.nan, rng.normal(y, 0.05)),
}


@pytest.mark.parametrize("recording", RECORDINGS)
def test_maps_are_recovered_however_they_are_recorded(recording):
    rng, maps, labels = scene()
    estimate = solve(labels, RECORDINGS[recording](labels @ maps, rng))
    assert estimate.converged
    assert r2(estimate.weights, maps) > 0.98


@pytest.mark.parametrize("unit", [1e-9, 3e4])
def test_noise_and_error_bars_are_right_in_any_unit_and_nnls_is_beaten(unit):
    rng, maps, labels = scene()
    signal = rng.normal(labels @ maps, 0.15)
    estimate = solve(labels, unit * (signal + 2))
    assert estimate.noise_sd / unit == pytest.approx(0.15, rel=0.05)
    assert estimate.settings["background"] / unit == pytest.approx(2, abs=0.02)
    covered = np.abs(estimate.weights - unit * maps) < 2 * estimate.sd
    assert 0.92 < covered[estimate.probability > 0.5].mean() < 0.98
    assert r2(estimate.weights, maps) > r2(np.array([nnls(labels, y)[0] for y in signal.T]).T, maps)


def test_neighbouring_voxels_help_when_trials_are_few():
    maps = wirework.draw_arbors(60, (32, 32), fill=0.05)
    whole = wirework.simulate_projection(maps, animals=22, rate=0.2, additive_noise=0.2)
    order, maps = np.random.default_rng(0).permutation(1024), maps.reshape(60, -1)
    scattered = solve(whole.pre, whole.signal[:, order])
    assert r2(wirework.reconstruct(whole).weights, maps) > r2(scattered.weights, maps[:, order]) + 0.01
    assert any("Too few trials" in warning for warning in scattered.warnings)


def test_one_cell_a_trial_is_enough():
    rng, maps, _ = scene(cells=20)
    estimate = solve(np.eye(20), maps * rng.normal(1, 0.05, maps.shape))
    assert r2(estimate.weights, maps) > 0.99
    assert estimate.converged
    assert [warning[:25] for warning in estimate.warnings] == ["No cell is labelled twice"]


def test_fractions_are_doses():
    rng, maps, labels = scene(cells=20, voxels=100)
    labels *= rng.uniform(0.3, 1, labels.shape)
    assert "Use --dose" in solve(labels, labels @ maps).warnings[0]
    estimate = solve(labels, labels @ maps, dose=True)
    assert not estimate.warnings
    assert estimate.weights == pytest.approx(maps, abs=0.02)


def test_what_the_trials_cannot_decide_is_named():
    _, maps, labels = scene()
    labels[:, 0], labels[:, 1], labels[:, 3] = 0, 1, labels[:, 2]
    signal = labels @ maps
    signal[:, 5] = np.nan
    estimate = solve(labels, signal)
    notes = " ".join(estimate.warnings)
    for phrase in "unknown and left out: cell1.", "are left out: cell2.", "cell3 + cell4", "77 pairs":
        assert phrase in notes
    assert np.isnan(estimate.probability[:2]).all()
    assert np.isnan(estimate.probability[:, 5]).all()
    assert estimate.weights[2, 6:] == pytest.approx((maps[2] + maps[3])[6:] / 2, abs=0.02)


def test_the_report_names_a_trial_that_is_out_of_register():
    rng, maps, labels = scene(cells=30)
    signal = rng.normal(labels @ maps, 0.05)
    signal[6] = np.roll(signal[6], 3)
    experiment = ProjectionExperiment(pre=labels, signal=signal)
    assert "do not fit: trial7." in render_report(wirework.reconstruct(experiment), experiment)


def test_refusals_give_a_remedy(monkeypatch):
    _, maps, labels = scene()
    for arguments, options, remedy in (
        ((labels, labels @ maps), {"signed": True}, "Leave out --signed"),
        ((labels, labels @ maps), {"method": "lasso"}, "Leave out --method"),
        ((labels[:2], labels[:2] @ maps), {}, "Add trials"),
        ((labels, np.ones((50, 9))), {}, "same image"),
        ((0 * labels, labels @ maps), {}, "same cells, or none"),
        ((labels[:2], [np.ones((2, 2)), np.ones((2, 3))]), {}, "differ in shape"),
    ):
        with pytest.raises(WireworkError, match=remedy):
            solve(*arguments, **options)
    monkeypatch.setattr("wirework.memory.available_bytes", lambda: 10**6)
    with pytest.raises(WireworkError, match="Bin or crop"):
        solve(labels, labels @ maps)
