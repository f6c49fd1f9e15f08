import warnings

import numpy as np
import pytest

import wirework


@pytest.fixture(autouse=True)
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wirework.WireworkWarning)
        yield


@pytest.fixture(scope="session")
def wiring():
    """Make a connectome whose pairs are connected with the given chances. Its names say nothing."""

    def wiring(chance=0.05, cells=80, seed=0):
        rng = np.random.default_rng(seed)
        weights = (rng.random((cells, cells)) < chance) * rng.geometric(0.35, (cells, cells))
        return wirework.Connectome.from_matrix(weights, [f"#{number:03}#" for number in range(cells)])

    return wiring


@pytest.fixture(scope="session")
def altered():
    """Make an experiment like another, with some of its tables replaced."""

    def altered(experiment, **tables):
        names = "pre", "post", "signal", "pre_cells", "post_cells", "signal_columns", "trials"
        return wirework.Experiment(**{name: getattr(experiment, name) for name in names} | tables)

    return altered
