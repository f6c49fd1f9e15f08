"""What calamine does not tell about an xlsx file.

It returns errors (#DIV/0!) and formulas without a stored result as blanks, which would read as
zeros. It also sets aside memory for a sheet's whole rectangle, and ends the process if it cannot.
"""

import html
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from wirework.formats import limits

Unread = dict[tuple[int, int], str]
"""The text of the cells that calamine leaves blank, by row and column from 0."""

_DIMENSION = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*><[vfi]')
_SPECIAL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>/]*)>(?:<f\b[^>]*?(?:/>|>([^<]*)</f>))?(?:<v>([^<]*)</v>)?')


def inspect(archive: zipfile.ZipFile, path: Path) -> dict[str, Unread]:
    """Refuse a sheet that is too large, and find the unread cells of each."""
    unread: dict[str, Unread] = {}
    for name, member in _sheets(archive):
        unread[name] = {}
        height = width = 0
        small = False
        for xml in _whole_rows(archive, member):
            # The stated size includes cells that are only formatted, so a large one proves nothing.
            if stated := _DIMENSION.search(xml, 0, 4096):
                small = _column(stated[1]) * int(stated[2]) <= limits.WORKBOOK_VALUES
            if not small and (filled := _FILLED.findall(xml)):
                height = max(height, int(filled[-1][1]))
                width = max(width, *map(_column, {letters for letters, _ in filled}))
                limits.check_values(f"{path}, sheet {name!r}", height, width, limits.WORKBOOK_VALUES)
            if b' t="e"' in xml or b"</f>" in xml or b"<f " in xml:
                unread[name].update(_unread(xml))
    return unread


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    members = set(archive.namelist())
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        member = "xl/" + targets.get(link, "").removeprefix("/").removeprefix("xl/")
        if member in members:
            yield sheet.attrib["name"], member


def _whole_rows(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    with archive.open(member) as file:
        rest = b""
        while block := file.read(16 * limits.MB):
            rows, _, rest = (rest + block).rpartition(b"row>")
            rest = rest[-16 * limits.MB :]
            yield rows


def _unread(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    for cell in _SPECIAL.finditer(xml):
        letters, row, attributes, formula, value = cell.groups()
        if b't="e"' in attributes:
            text = value or b"#ERROR"
        elif not value and b"<f" in cell[0] and b't="str"' not in attributes:
            text = b"=" + (formula or b"")
        else:
            continue
        yield (int(row) - 1, _column(letters) - 1), html.unescape(text.decode(errors="replace"))


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
