import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wirework import WireworkError, read_connectome, read_experiment
from wirework.formats import limits

HEADER = "pre,post,weight\n"
NAMES = ["pre", "post", "weight"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "is empty"),
        ("Title\n\n" + HEADER + "a,b,1\n\nb,c,many", "row 6, column 'weight': 'many' is not a finite number"),
        (HEADER + "a,b,inf", "row 2, column 'weight': 'inf'"),
        (HEADER + "a,b,", "row 2, column 'weight': the value is blank"),
        (HEADER + "a,,1", "row 2, column 'post': the cell has no name"),
        (HEADER + "a,b,1\nb,c", "row 3: the row is ragged"),
        (HEADER + "a,b,1,5\nb,c,2,5", "row 2: the row is ragged"),
        (HEADER + "a,b,1\n" * 9000 + "b,c,1,2\n", "row 9002: the row is ragged"),
        (HEADER + 'a,b,1\n"b,c,1\nc,d,1', "row 3: a quotation mark"),
        (HEADER + 'a,b,7\nb,c,"1,234"', "row 3, column 'weight': '1,234' is ambiguous"),
        ("pre;post;weight\na;b;1.234", "row 2, column 'weight': '1.234' is ambiguous"),
        ("pre;post;weight\na;b;1,5\nb;c;2.5", "another decimal mark"),
        (HEADER + "a,7.20576E+17,1", "row 2, column 'post': the id 7.20576E[+]17 was rounded"),
        (HEADER + "720575940621039000,720575940630066000,1", "row 2, column 'pre': the id .* was rounded"),
        (
            {"S": [NAMES, [720575940621039145, "b", 1]]},
            "sheet 'S', row 2, column 'pre': the id .* was rounded",
        ),
        (pd.DataFrame([[7.205759406210391e17, 1, 1]], columns=NAMES).to_parquet(), "row 1, .* was rounded"),
        ({"S": [["", "a", "b"], ["a", 0, "#DIV/0!"], ["b", 1, 0]]}, "row 2, column 'b': '#DIV/0!'"),
        ({"S": [["", "a", "b"], ["a", 0, 1], ["b", 1, "=1+1"]]}, "row 3, column 'b': the formula =1[+]1"),
        ("pre,post,weight,Weight\na,b,1,2", "row 1, column 4: the name 'Weight' is repeated"),
        (",VA01,va1\nVA01,0,1\nb,1,0", "row 1, column 3: the name 'va1' is repeated"),
        (",a,b\na,0,1\nb,1,0\nA,1,1", "row 4, column 1: the cell 'A' is repeated; row 2"),
        ("Rows are postsynaptic\npre\\post,a,b\na,0,1\nb,2,0", "makes the rows presynaptic, but"),
        ("pre,post,weight,type\na,b,1,chemical\nb,c,1,functional", "row 3, column 'type'"),
        ("trial,pre,post,signal\nt1,a,b,3", "is an experiment"),
        ("trial,a,b\nt1,0,1\nt2,1,0", "not a connectome"),
        ("pre,weight\na,1\nb,2", "not a connectome"),
        ("0,0.1,0.2,0.3\n0.1,0,0.4,0.5\n0.2,0.4,0,0.6\n0.3,0.5,0.6,0", "not a connectome"),
        ((HEADER + "Нейрон,b,1").encode("cp1251"), "Save the file as UTF-8"),
        (bytes(range(256)), "is not text"),
        (b'{"nodes": []}', "JSON"),
        (gzip.compress(HEADER.encode() * 9)[:-9], "damaged gzip"),
        (b"PK\x03\x04 and then nothing", "damaged"),
        (b"\xd0\xcf\x11\xe0 and then nothing", "damaged"),
        (b"PAR1\x15 and then nothing", "damaged Parquet"),
        (b"<graphml><graph>", "damaged GraphML"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_the_message_names_the_file_the_place_and_the_cause(file_of, content, message):
    with pytest.raises(WireworkError, match=f"table.csv.*{message}"):
        read_connectome(file_of(content))


@pytest.mark.parametrize(
    ("rows", "total"), [('"1,234"\nb,c,"0,5"', 1.734), ('"1,234"\nb,c,0.5', 1234.5), ("1 234\nb,c,−4", 1230)]
)
def test_other_numbers_settle_an_ambiguous_one(file_of, rows, total):
    assert read_connectome(file_of(f"{HEADER}a,b,{rows}")).chemical.sum() == pytest.approx(total)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", HEADER + "a,b,1\n" * 50),
        ("TABLE_VALUES", HEADER + "a,b,1\n" * 50),
        ("LINE_BYTES", "a" * 40_000),
        ("UNPACKED_BYTES", gzip.compress(HEADER.encode() * 50)),
        ("UNPACKED_BYTES", gzip.compress(HEADER.encode() * 50) + gzip.compress(b"")),
        ("SUSPECT_UNPACKED_BYTES", gzip.compress(b"\n" * 1_000_000)),
        ("TABLE_VALUES", pd.DataFrame([["a", "b", 1]] * 50, columns=NAMES).to_parquet()),
        ("WORKBOOK_BYTES", {"S": [NAMES]}),
        ("WORKBOOK_UNPACKED_BYTES", {"S": [NAMES]}),
        ("WORKBOOK_VALUES", {"S": [NAMES] * 50}),
        ("GRAPHML_BYTES", "<graphml>" + " " * 200),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_limits(file_of, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(WireworkError, match=r"too large.*limit of"):
        read_connectome(file_of(content))


def test_a_stray_far_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(tmp_path / "far.xlsx")
    with pytest.raises(WireworkError, match="1,048,576 rows × 16,384 columns"):
        read_connectome(tmp_path / "far.xlsx")


def test_an_archive_of_tables_is_to_be_unpacked(file_of):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("edges.csv", HEADER)
    with pytest.raises(WireworkError, match="Unpack it"):
        read_connectome(file_of(file.getvalue()))


WORDS = [
    "pre",
    "post",
    "weight",
    "type",
    "trial",
    "signal",
    "a",
    "b",
    "1",
    "2,5",
    "",
    "",
    '"',
    "x",
    "S",
    "Total",
]


@pytest.mark.filterwarnings("ignore::wirework.WireworkWarning")
@pytest.mark.parametrize("read", [read_connectome, read_experiment])
@given(rows=st.lists(st.lists(st.sampled_from(WORDS), max_size=4), max_size=5), mark=st.sampled_from(",;\t "))
def test_any_jumble_is_read_or_refused_by_name(tmp_path_factory, read, rows, mark):
    path = tmp_path_factory.getbasetemp() / "jumble.csv"
    path.write_text("\n".join(map(mark.join, rows)))
    try:
        outcome = f"{path}: {read(path)}"
    except WireworkError as error:
        outcome = str(error)
    assert "jumble.csv" in outcome
