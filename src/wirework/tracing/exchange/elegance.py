"""Read the tables of an Elegance database. Columns are found by name, and its caches are not trusted."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from wirework.errors import WireworkError
from wirework.formats.tracings.sql_tables import SqlDatabase, Values
from wirework.tracing import values
from wirework.tracing.exchange.draft import Draft, label, remark
from wirework.tracing.exchange.elegance_damage import restore_synapses
from wirework.tracing.records import (
    ENDINGS,
    SIZES,
    SYNAPSE_KINDS,
    Alignment,
    Contin,
    Link,
    Opinion,
    Point,
    Section,
    Series,
)

REQUIRED = "image", "object", "relationship", "contin"
TABLES = *REQUIRED, "series", "synrecord", "object2", "synapsecombined"

_WHOLE = re.compile(r"\s*(-?\d{1,15})(?:\.0*)?\s*", re.ASCII)
_DATE = re.compile(r"(?:19|20)\d\d-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])")
_SCORED = {"username": "", "DateEntered": None, "certainty": "certain", "size": None}


def read_elegance(database: SqlDatabase) -> Draft:
    if lacking := [name for name in REQUIRED if name not in database.tables]:
        raise WireworkError(
            f"{database.place} has no table {lacking[0]}. An Elegance database has {', '.join(REQUIRED)}; "
            "if this is one, export all of it."
        )
    reader = _Reader(database)
    reader.read_images()
    reader.read_contins()
    reader.read_objects()
    reader.read_links()
    restore_synapses(reader.draft, reader.recorded_kinds())
    reader.read_scorings()
    for name in database.other_tables:
        reader.draft.note("Skipped tables, which are derived or unused", name)
    for statement in database.ignored:
        reader.draft.note("Skipped statements, since a dump is never run", statement)
    return reader.draft


class _Reader:
    def __init__(self, database: SqlDatabase) -> None:
        self.database, self.draft = database, Draft()
        self.pictures: dict[str, Section] = {}
        self.series: dict[str, int] = {}
        self.place = database.place

    def rows(self, table: str, required: str, **optional: str | None) -> Iterator[Values]:
        if found := self.database.tables.get(table):
            self.place = found.place
            yield from found.select(required.split(), optional)

    def whole(self, text: str | None, column: str) -> int:
        if found := _WHOLE.fullmatch(text or ""):
            return int(found[1])
        raise WireworkError(f"{self.place}: {column} is {text!r:.40}, and must be a whole number. Mend it.")

    def real(self, text: str | None, column: str) -> float:
        try:
            return values.real(float(text or ""), column)
        except ValueError:
            raise WireworkError(
                f"{self.place}: {column} is {text!r:.40}, and must be a number. Mend it."
            ) from None

    def series_alignments(self) -> Iterator[tuple[str, Alignment]]:
        """How Elegance scales and shifts each series when it draws them together."""
        for name, *given in self.rows("series", "series", x=None, y=None, zoomx=None, zoomy=None):
            x, y, zoom_x, zoom_y = (self.real(text or "0", "x, y, zoomx or zoomy") for text in given)
            yield label(name).casefold(), (1 / (zoom_x or 1), 0.0, x, 0.0, 1 / (zoom_y or 1), y)

    def read_images(self) -> None:
        shifts = dict(self.series_alignments())
        described = (
            "IMG_Directory IMG_File IMG_Worm IMG_Series IMG_Remarks IMG_PrintNumber IMG_NegativeNumber"
        )
        rows = self.rows("image", "IMG_Number IMG_SectionNumber", **dict.fromkeys(described.split()))
        numbers: set[int] = set()
        for name, number, folder, file, worm, series, said, *prints in rows:
            if _picture_key(name) in self.pictures:
                self.draft.note("Skipped images that were given twice", name)
                continue
            origin = [
                f"{what} {n}"
                for what, n in zip(("print", "negative"), prints, strict=True)
                if n and n != "-1"
            ]
            section = self.add_section(
                name,
                label(f"{worm or ''} {series or ''}"),
                None if number is None else self.whole(number, "IMG_SectionNumber"),
                image=remark("/".join(filter(None, [(folder or "").rstrip("/\\"), file]))) if file else None,
                remark=remark("; ".join(filter(None, [said, *origin]))),
                alignment=shifts.get(label(series).casefold()),
            )
            if section.number in numbers:
                self.draft.note("Images that share their section number with another, and were kept", name)
            numbers.add(section.number)
        if not self.series:
            self.draft.series.append(Series(self.series.setdefault("main", 1), "main"))

    def add_section(self, name: str | None, series: str, number: int | None, **fields: Any) -> Section:
        if number is None:
            digits = re.search(r"\d{1,6}$", label(name))
            number = int(digits[0]) if digits else 0
            self.draft.note(
                "Images that are missing or unnumbered, and were numbered after their names", name
            )
        number = values.whole(number, f"{self.place}: a section's number", -(10**9), 10**9)
        series = series or "main"
        if series not in self.series:
            self.series[series] = len(self.series) + 1
            self.draft.series.append(Series(self.series[series], series))
        section = Section(len(self.pictures) + 1, self.series[series], number, label(name), **fields)
        self.pictures[_picture_key(name)] = section
        self.draft.sections.append(section)
        return section

    def read_contins(self) -> None:
        self.draft.contins[0] = Contin(0, name="contin0")
        rows = self.rows(
            "contin", "CON_Number CON_AlternateName", type=None, CON_AlternateName2="", CON_Remarks=""
        )
        for text, name, kind, colour, said in rows:
            if (number := self.whole(text or "0", "CON_Number")) > 0:
                name, kind, colour = (label(word) or None for word in (name, kind, colour))
                self.draft.contins[number] = Contin(number, "cell", name, kind, colour, remark(said))

    def read_objects(self) -> None:
        draft = self.draft
        optional = {
            "fromObj": "",
            "toObj": "",
            "cellType": "0",
            "checked": "0",
            "forMap": "",
            "OBJ_Remarks": "",
        }
        rows = self.rows("object", "OBJ_Name OBJ_X OBJ_Y IMG_Number CON_Number type", **optional, **_SCORED)
        for text, x, y, image, contin, kind, pre, post, body, checked, ending, said, *scored in rows:
            number = self.whole(text, "OBJ_Name")
            if number in draft.points or number < 0:
                raise WireworkError(
                    f"{self.place}: the id {number} is repeated or negative. Export it again."
                )
            section = self.pictures.get(_picture_key(image)) or self.add_section(image, "", None)
            author, created, certain, size = _scored(*scored)
            ending, unknown = _ending(ending)
            draft.points[number] = Point(
                number,
                section.id,
                self.real(x, "OBJ_X"),
                self.real(y, "OBJ_Y"),
                section.number,
                max(self.whole(contin or "0", "CON_Number"), 0),
                _kind(kind),
                cell_body=body in ("1", "\x01"),
                certain=certain,
                reviewed=checked in ("1", "\x01"),
                ending=ending,
                size=size,
                remark=f"{remark(said)} {unknown}".strip(),
                author=author,
                created=created,
                pre=next(iter(self.ids(pre, number)), None),
                post=self.ids(post, number),
            )

    def ids(self, text: str | None, owner: int) -> tuple[int, ...]:
        if not text or text == "-1":
            return ()
        words = [word for word in re.split(r"[,;\s]+", text) if word.lower() not in ("", "-1", "0", "null")]
        ids = tuple(int(word) for word in words if _WHOLE.fullmatch(word) and word.isdigit())
        if len(ids) < len(words):
            self.draft.note("Skipped partners that are not ids", f"{text!r:.60} of {owner}")
        return ids

    def read_links(self) -> None:
        self.draft.links = [
            Link(self.whole(a or "-1", "ObjName1"), self.whole(b or "-1", "ObjName2"), remark(said))
            for a, b, said in self.rows("relationship", "ObjName1 ObjName2", REL_Remarks="")
        ]

    def recorded_kinds(self) -> dict[int, str]:
        """What the synapse list and the second scorings took each mark for."""
        rows = [
            *self.rows("synapsecombined", "", members="", type=""),
            *self.rows("object2", "OBJ_Name", type=""),
        ]
        marked = [(re.findall(r"\d{1,15}", members or ""), _kind(kind)) for members, kind in rows]
        return {int(member): kind for members, kind in marked if kind in SYNAPSE_KINDS for member in members}

    def read_scorings(self) -> None:
        """A row of synrecord is one partner in one person's view. A row of object2 is a whole view."""
        opinions: dict[tuple[int, str], Opinion] = {}
        for text, partner, *scored in self.rows("synrecord", "synID partner", **_SCORED):
            if opinion := self.opinion(text, scored):
                before = opinions.get(opinion[:2], opinion).post
                fresh = [point for point in self.ids(partner, opinion.mark) if point not in before]
                opinions[opinion[:2]] = opinion._replace(post=(*before, *fresh))
        for text, kind, pre, post, *scored in self.rows(
            "object2", "OBJ_Name", type="", fromObj="", toObj="", **_SCORED
        ):
            if opinion := self.opinion(text, scored):
                opinions[opinion[:2]] = opinion._replace(
                    kind=_kind(kind) if _kind(kind) in SYNAPSE_KINDS else opinion.kind,
                    pre=next(iter(self.ids(pre, opinion.mark)), None),
                    post=self.ids(post, opinion.mark),
                )
        self.draft.opinions = list(opinions.values())

    def opinion(self, text: str | None, scored: list[str | None]) -> Opinion | None:
        mark = self.draft.points.get(self.whole(text or "-1", "the id of a synapse"))
        if mark is None or mark.kind not in SYNAPSE_KINDS:
            self.draft.note("Skipped second scorings of what is not a synapse", text)
            return None
        scorer, created, certain, size = _scored(*scored)
        return Opinion(mark.id, scorer or "unknown", mark.kind, certain, size, created, mark.pre)


@lru_cache(maxsize=1 << 16)
def _picture_key(name: str | None) -> str:
    return label(name).casefold()  # as MySQL compares text


@lru_cache(maxsize=64)
def _kind(text: str | None) -> str:
    words = label(text).lower().split(",")  # the column is a set
    kinds = [kind for kind in SYNAPSE_KINDS if kind in words]
    return kinds[0] if kinds else "cell" if {"cell", "cell branch point"} & set(words) else "untyped"


@lru_cache(maxsize=64)
def _ending(text: str | None) -> tuple[str | None, str]:
    """One of ours, or else words for the remark."""
    known = {ending.lower(): ending for ending in ENDINGS} | {"": None, "normal": None}
    return known.get(label(text).lower()), "" if label(text).lower() in known else label(text)


@lru_cache(maxsize=1 << 12)
def _scored(
    user: str | None, date: str | None, certainty: str | None, size: str | None
) -> tuple[str, str | None, bool, str | None]:
    day = _DATE.match(date or "")
    return label(user), day[0] if day else None, certainty != "uncertain", size if size in SIZES else None
