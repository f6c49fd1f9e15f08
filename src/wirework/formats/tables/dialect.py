"""Which encoding and separator a text file uses."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
ENCODINGS = {
    "utf-8-sig": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16",
    "utf-32": "UTF-32",
    "cp1252": "Windows-1252",
}

_DECLARED = re.compile(r'"?sep=([\t;,| ])"?[\t;,| ]*$', re.IGNORECASE | re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*"')
_MARK_OUTSIDE_NUMBER = re.compile(r"[\t;|]|(?<!\d),|,(?!\d)")


def encodings_to_try(start: bytes) -> list[str]:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if start.startswith(codecs.BOM_UTF8):
        return ["utf-8-sig"]
    if start[1::2].count(0) > len(start) / 4:
        return ["utf-16-le"]
    if start[::2].count(0) > len(start) / 4:
        return ["utf-16-be"]
    return ["utf-8-sig", "cp1252"]


def declared_separator(sample: str) -> str | None:
    """From the first line `sep=;` that Excel understands."""
    declared = _DECLARED.match(sample)
    return declared[1] if declared else None


def find_separator(sample: str) -> str:
    """The mark that cuts the most lines into equally many fields that hold no other mark.

    `csv.Sniffer` is misled by titles and by decimal commas, which are the usual case here.
    """
    lines = _QUOTED.sub("text", sample).split("\n")
    lines = list(islice(filter(str.strip, lines), 200))
    fits = {mark: _fit([line.split(mark) for line in lines]) for mark in "\t;,|"}
    best = max(fits, key=fits.__getitem__)
    if 2 * sum(best in line for line in lines) >= len(lines):
        return best
    spaced = [line.split() for line in lines]
    return " " if _fit(spaced) > fits[best] else best


def _fit(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0
    width, count = widths.most_common(1)[0]
    # R writes a header that is one field short.
    near = (row for row in rows if len(row) > 1 and 0 <= width - len(row) <= 1)
    return count + sum(not _MARK_OUTSIDE_NUMBER.search(" ".join(row)) for row in near)


def split_rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        text = re.sub(r" +$", "", text, flags=re.MULTILINE)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
