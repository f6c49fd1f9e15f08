"""A likely slip in Python gets a remedy, not an AttributeError."""

import pytest

import wirework

RING = wirework.Connectome.from_edges([("AVAL", "AVAR", 1), ("AVAR", "B", 2), ("B", "AVAL", 3)])


@pytest.mark.parametrize(
    "name",
    [
        "simulate",
        "simulate_classes",
        "simulate_colours",
        "simulate_lines",
        "simulate_regions",
        "simulate_tracer",
        "sweep",
    ],
)
def test_a_name_in_place_of_a_connectome(name):
    with pytest.raises(wirework.WireworkError, match=r"a str for the connectome.*read_connectome"):
        getattr(wirework, name)("varshney2011", animals=10)


def test_a_path_in_place_of_a_truth_or_an_experiment(tmp_path):
    with pytest.raises(wirework.WireworkError, match=r"the truth.*read_connectome"):
        wirework.score(RING, "truth.csv")
    for call in wirework.reconstruct, lambda path: wirework.compare(path, path):
        with pytest.raises(wirework.WireworkError, match="read_experiment"):
            call(tmp_path)


def test_an_experiment_with_its_truth_still_attached(tmp_path):
    with pytest.raises(wirework.WireworkError, match="give the first"):
        wirework.write_experiment(wirework.simulate_classes(RING, animals=10), tmp_path / "trials")
