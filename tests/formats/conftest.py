"""Ways of saving a table, none of which uses Wirework's writers."""

import csv
import gzip
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pandas as pd
import pytest


def text(rows, separator=",", encoding="utf-8", end="\n", **options):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=end, **options).writerows(rows)
    return file.getvalue().encode(encoding)


def each(rows, change, kind=(int, float)):
    return [[change(value) if isinstance(value, kind) else value for value in row] for row in rows]


def commas(rows):
    return each(rows, lambda number: str(number).replace(".", ","))


def xlsx_sheets(sheets):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(file)
    return file.getvalue()


def xlsx(rows):
    return xlsx_sheets({"Sheet1": rows})


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            paragraph = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{paragraph}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def feather(rows):
    file = io.BytesIO()
    frame(rows).to_feather(file)
    return file.getvalue()


def spread(rows):
    return [[], *(line for row in rows for line in (["", row[0], "", *row[1:], ""], []))]


def titled(rows):
    return [["Table S1"], ["Exported on Monday", " by the lab"], [], *rows]


def numbered_as_r(rows):
    return [rows[0], *([str(number), *row] for number, row in enumerate(rows[1:], 1))]


WAYS = {
    "plain": text,
    "bom": lambda rows: text(rows, encoding="utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", "utf-16", "\r\n"),
    "utf-16 without bom": lambda rows: text(rows, encoding="utf-16-be"),
    "windows-1252": lambda rows: text(rows, encoding="cp1252", end="\r\n"),
    "old mac line ends": lambda rows: text(rows, end="\r"),
    "no last line end": lambda rows: text(rows).rstrip(),
    "tabs": lambda rows: text(rows, "\t"),
    "bars": lambda rows: text(rows, "|"),
    "semicolons": lambda rows: text(rows, ";"),
    "decimal commas": lambda rows: text(commas(rows), ";"),
    "decimal commas under a title": lambda rows: b"Smith, 2020\nTable 1, revised\n" + text(commas(rows), ";"),
    "decimal commas and tabs": lambda rows: text(commas(rows), "\t"),
    "quoted decimal commas": lambda rows: text(commas(rows)),
    "thousands": lambda rows: text(each(rows, lambda number: f"{number:,.2f}")),
    "exponents": lambda rows: text(each(rows, lambda number: f"{number:E}")),
    "sep line": lambda rows: b"sep=;\n" + text(rows, ";"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "stray spaces": lambda rows: text(each(rows, lambda value: f" {value}\xa0 ", object)),
    "gzip": lambda rows: gzip.compress(text(rows)),
    "gzipped utf-16": lambda rows: gzip.compress(text(rows, "\t", "utf-16")),
    "title": lambda rows: text(titled(rows)),
    "empty rows and columns": lambda rows: text(spread(rows)),
    "rows reversed": lambda rows: text([rows[0], *rows[:0:-1]]),
    "columns reversed": lambda rows: text([row[::-1] for row in rows]),
    "pandas index": lambda rows: frame(rows).to_csv().encode(),
    "r write.table": lambda rows: text(numbered_as_r(rows), " ", quoting=csv.QUOTE_NONNUMERIC),
    "r write.table with commas": lambda rows: text(numbered_as_r(rows), quoting=csv.QUOTE_NONNUMERIC),
    "xlsx": xlsx,
    "xlsx with a title and gaps": lambda rows: xlsx(titled(spread(rows))),
    "xlsx of text": lambda rows: xlsx(each(rows, str)),
    "xlsx after a legend": lambda rows: xlsx_sheets({"Legend": [["About this table"]], "Data": rows}),
    "ods": ods,
    "parquet": lambda rows: frame(rows).to_parquet(),
    "parquet with an index": lambda rows: frame(rows).set_index(rows[0][0]).to_parquet(),
    "feather": feather,
}


@pytest.fixture(params=WAYS)
def saved(request):
    """Turns rows into the bytes of a file, in each way in turn."""
    return WAYS[request.param]


@pytest.fixture
def file_of(tmp_path):
    """Write text, bytes, or a dict of sheets. The name says nothing true about the content."""

    def file_of(content, name="table.csv"):
        content = xlsx_sheets(content) if isinstance(content, dict) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return file_of
