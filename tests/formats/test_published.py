"""Published files against totals that were computed independently."""

import pytest

from wirework import read_connectome

pytestmark = pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")

COOK = "SI 5 Connectome adjacency matrices, corrected July 2020.xlsx"


@pytest.mark.parametrize(
    ("name", "chemical_cells", "totals"),
    [
        ("NeuronConnect.xls", 279, [279, 2194, 6394, 517, 890]),
        ("herm_full_edgelist.csv", None, [448, 4681, 27019, 1359, 6377]),
        ("aconnectome_white_1986_whole.csv", None, [309, 2386, 7943, 575, 971]),
        ("witvliet_2020_8 adult.xlsx", None, [219, 2186, 7970, 310, 430]),
        (COOK, 446, [473, 4879, 28113, 1450, 11680]),
        (f"{COOK}#male", 559, [590, 5306, 45959, 1758, 15910]),
        ("winding2023_larva.csv.gz", 2952, [2952, 110677, 352611, 0, 0]),
    ],
)
def test_reference_totals(shared_data, name, chemical_cells, totals):
    read = read_connectome(shared_data / "connectomes" / name)
    assert list(read.totals().values()) == totals
    assert chemical_cells in (None, len(read.select("chemical").cells))


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        ("NeuronConnect.xls", "varshney2011_chemical.csv"),
        ("witvliet_2020_8 adult.xlsx", "witvliet8_chemical.csv"),
        (COOK, "cook2019_chemical.csv"),
    ],
)
def test_every_chemical_edge_and_its_direction(shared_data, name, plain):
    folder = shared_data / "connectomes"
    assert read_connectome(folder / name).select("chemical") == read_connectome(folder / plain)


def test_both_of_cooks_gap_junction_sheets_agree(shared_data):
    path = shared_data / "connectomes" / COOK
    half = read_connectome(path, sheet="male gap jn asymmetric")
    assert half == read_connectome(path, sheet="male").select("electrical")


def test_the_bundled_worm_is_the_published_one(shared_data):
    assert read_connectome("varshney2011") == read_connectome(
        shared_data / "connectomes" / "NeuronConnect.xls"
    )


def test_the_bundled_worm_needs_no_shared_data():
    assert list(read_connectome("varshney2011").totals().values()) == [279, 2194, 6394, 517, 890]
