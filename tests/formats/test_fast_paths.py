"""The quick readers of long files agree with Python's csv module."""

import csv
import gzip

import numpy as np
import pytest

from wirework import WireworkError, read_connectome
from wirework.connectome import parallel
from wirework.formats.tables import text
from wirework.formats.tables.opening import read_grids

ODD_ROWS = [
    ["a,b", "1"],
    ['say "hi"', "1"],
    ["two\nlines", "1"],
    ["a name that is longer than three words", "1"],
    [" Zoë ", ""],
    ["a", "12"],
    [],
]


@pytest.fixture(params=["general", "bulk"])
def small_runs(request, monkeypatch):
    monkeypatch.setattr(text, "_RUN", 2000)
    monkeypatch.setattr(text, "_BULK_RUN", 2000)
    monkeypatch.setattr(parallel, "_LEAST_PER_THREAD", 1000)
    if request.param == "bulk":
        monkeypatch.setattr(text, "_BULK_BYTES", 0)


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_every_field_and_row_number(small_runs, tmp_path, quoting, end):
    random = np.random.default_rng(0)
    rows = [[f"{number:0{number % 22}}", *random.integers(2, size=9).tolist()] for number in range(4000)]
    for position, odd in enumerate(ODD_ROWS):
        rows[1500 + 300 * position] = odd and odd + [0] * 8
    with (tmp_path / "long.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=quoting, lineterminator=end).writerows(rows)
    (grid,) = read_grids(tmp_path / "long.csv")
    expected = {number: [str(value).strip() for value in row] for number, row in enumerate(rows, 1) if row}
    assert {number: grid.row(index) for index, number in enumerate(grid.rows)} == expected


def test_a_long_gzipped_list_adds_up(small_runs, file_of):
    edges = np.random.default_rng(0).integers(1, 60, (5000, 3))
    lines = (f"7205759406210391{pre:02},7205759406210391{post:02},A,{weight}" for pre, post, weight in edges)
    path = file_of(gzip.compress("\n".join(["pre_root_id,post_root_id,neuropil,syn_count", *lines]).encode()))
    expected = np.zeros((60, 60))
    np.add.at(expected, (edges[:, 0], edges[:, 1]), edges[:, 2])
    assert (read_connectome(path).matrix() == expected[1:, 1:]).all()


def test_ragged_rows_that_make_up_for_each_other(small_runs, file_of):
    with pytest.raises(WireworkError, match="row 9002: the row is ragged"):
        read_connectome(file_of("pre,post,weight\n" + "a,b,1\n" * 9000 + "a,b\n1,a,b,1\n"))


def test_a_late_windows_letter(small_runs, file_of):
    path = file_of(("pre,post\n" + "a,b\n" * 12_000 + "Zoë,b\n").encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_connectome(path).cells == ("a", "b", "Zoë")
