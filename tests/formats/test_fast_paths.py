"""The quick readers of long files agree with Python's csv module."""

import csv
import gzip

import numpy as np
import pandas as pd
import pytest

from wirework import WireworkError, read_connectome, threads
from wirework.formats.tables import columnar, numbers, text
from wirework.formats.tables.opening import read_grids
from wirework.formats.tables.table import Table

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
    monkeypatch.setattr(threads, "_LEAST_PER_THREAD", 1000)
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


@pytest.mark.parametrize("separator", [",", ";"])
def test_a_wide_table_of_decimals_in_many_runs_and_blocks(small_runs, monkeypatch, tmp_path, separator):
    monkeypatch.setattr(numbers, "_BLOCK", 1000)
    random = np.random.default_rng(0)
    values = random.normal(size=(40, 250)) * 10.0 ** random.integers(-9, 4, (40, 250))
    values[::3, ::7], values[5], values[9, 4] = 2, values[4], np.nan
    mark = "." if separator == "," else ","
    rows = [[f"v{column}" for column in range(250)]]
    rows += [[str(value).replace(".", mark).replace("nan", "") for value in row] for row in values]
    (tmp_path / "wide.csv").write_text("".join(separator.join(row) + "\n" for row in rows))
    (grid,) = read_grids(tmp_path / "wide.csv")
    assert [grid.row(index) for index in range(41)] == rows
    read = numbers.read_numbers(Table.under(grid, 0), range(250), {"": np.nan}, "", np.float64)
    np.testing.assert_array_equal(read, values)


def test_a_wide_parquet_table_of_mixed_types(monkeypatch, tmp_path):
    monkeypatch.setattr(columnar, "_WIDE_RUN_VALUES", 2500)
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(5, 1200)), list("abcde")).add_prefix("v")
    frame["v7"], frame["v8"], frame.iloc[2, 30] = np.arange(5), list("56789"), np.nan
    frame.to_parquet(tmp_path / "wide.parquet")
    table = Table.under(read_grids(tmp_path / "wide.parquet")[0], 0)
    assert (table.column(0), table.headings[1:]) == (list("abcde"), list(frame))
    read = numbers.read_numbers(table, range(1, 1201), {"": np.nan}, "", np.float64)
    np.testing.assert_array_equal(read, frame.astype(float))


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
