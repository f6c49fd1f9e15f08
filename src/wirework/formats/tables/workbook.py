"""xlsx, xls and ods."""

import datetime
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from wirework.errors import WireworkError
from wirework.formats import limits
from wirework.formats.tables import xlsx
from wirework.formats.tables.builder import GridBuilder
from wirework.formats.tables.grid import Grid


def read_workbook(path: Path) -> list[Grid]:
    limits.check_bytes(path, path.stat().st_size, limits.WORKBOOK_BYTES)
    try:
        saved_as, unread = _inspect(path)
        with path.open("rb") as file:  # by content: given a path, calamine trusts the suffix
            workbook = CalamineWorkbook.from_filelike(file)
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids, values = [], 0
        for name in names:
            place = f"{path}, sheet {name!r}"
            sheet = workbook.get_sheet_by_name(name)
            height, width = (end + 1 for end in sheet.end or (-1, -1))
            limits.check_values(place, height, width, limits.WORKBOOK_VALUES - values)
            values += height * width
            rows = [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            builder = GridBuilder(place)
            builder.add_rows(_with(rows, unread.get(name, {})))
            grids.append(builder.finish(saved_as, sheet=name))
    except PasswordError as error:
        raise WireworkError(f"{path} is protected by a password. Save a copy without one.") from error
    except (CalamineError, zipfile.BadZipFile, zlib.error, ParseError, KeyError, EOFError) as error:
        raise WireworkError(
            f"{path} is damaged or is not a workbook ({error}). Save it again as xlsx or CSV."
        ) from error
    return grids


def _inspect(path: Path) -> tuple[str, dict[str, xlsx.Unread]]:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return "xls workbook", {}
    with zipfile.ZipFile(path) as archive:
        if any(entry.flag_bits & 1 for entry in archive.infolist()):
            raise PasswordError
        size = sum(entry.file_size for entry in archive.infolist())
        limits.check_bytes(path, size, limits.WORKBOOK_UNPACKED_BYTES, unpacked=True)
        entries = archive.namelist()
        if "content.xml" in entries:
            return "ods workbook", {}
        if "xl/workbook.xml" in entries:
            return "xlsx workbook", xlsx.inspect(archive, path)
    raise WireworkError(f"{path} is a zip archive, but not an xlsx or ods workbook. Unpack it first.")


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        if abs(value) >= 1e15:
            return f"{value:.16e}"  # in a column of names, this spelling is refused as rounded
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)


def _with(rows: list[list[str]], unread: xlsx.Unread) -> list[list[str]]:
    for (row, column), text in unread.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = rows[row][column] or text
    return rows
