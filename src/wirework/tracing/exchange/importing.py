"""Import any source as a project."""

from dataclasses import dataclass, field
from pathlib import Path

from wirework.errors import WireworkError
from wirework.formats.tracings.sources import read_sources
from wirework.formats.tracings.sql_dump import read_dump
from wirework.progress import Progress, silent
from wirework.tracing import values
from wirework.tracing.addresses import Place, address_of, shown
from wirework.tracing.exchange import elegance
from wirework.tracing.exchange.draft import Draft, label
from wirework.tracing.exchange.mysql import read_mysql
from wirework.tracing.exchange.pieces import find_pieces, last_number
from wirework.tracing.exchange.skeletons import draft_of_nml, draft_of_swc
from wirework.tracing.project import Project
from wirework.tracing.records import SYNAPSE_KINDS, Series
from wirework.tracing.store import bulk, journal, queries
from wirework.tracing.store.database import FILE, filling


@dataclass(frozen=True)
class ImportReport:
    totals: dict[str, int]
    """As from `Project.totals`."""
    notes: dict[str, list[str]] = field(default_factory=dict)
    """What was skipped, mended or is in doubt: a sentence, and each thing that it is true of."""


def import_project(
    source: Place,
    project: Place,
    *,
    pixel_size_nm: float | None = None,
    thickness_nm: float | None = None,
    swc_unit_nm: float | None = None,
    database: str | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> ImportReport:
    """Fill a new or empty project from an Elegance dump or mysql:// URL, SWC, NML, or another project.

    `pixel_size_nm` and `thickness_nm` replace what the source says. `swc_unit_nm` is the length of one
    unit in SWC files, and `database` chooses among several in a dump.
    """
    lengths = {"pixel_size_nm": pixel_size_nm, "thickness_nm": thickness_nm, "swc_unit_nm": swc_unit_nm}
    scale = {name: values.length(length, name) for name, length in lengths.items() if length is not None}
    if _is_project(source):
        if scale:
            raise WireworkError(
                f"{shown(source)} is a project, and is copied as it is. Leave out the lengths."
            )
        progress("Copying", 0, None)
        with Project(source) as original:
            original.backup(project, force=force)
        with Project(project) as copy:
            return ImportReport(copy.totals())
    with filling(project, force=force) as db:
        # What `trace new` was told holds wherever the source is silent.
        told = Series(1, "main") if force else next(iter(queries.series(db)), Series(1, "main"))
        progress("Reading", 0, None)
        draft = _read(
            source,
            database,
            swc_unit_nm,
            pixel_size_nm or told.pixel_size_nm,
            thickness_nm or told.thickness_nm,
        )
        if not draft.points and not draft.sections:
            raise WireworkError(f"{shown(source)} holds no points. Is this the right one?")
        series = [
            row._replace(
                pixel_size_nm=pixel_size_nm or row.pixel_size_nm or told.pixel_size_nm,
                thickness_nm=thickness_nm or row.thickness_nm or told.thickness_nm,
                pixel_height_nm=None if pixel_size_nm else row.pixel_height_nm,
            )
            for row in draft.series
        ]
        progress("Finding contins", 0, None)
        pieces = find_pieces(draft)
        _note_doubts(draft)
        progress("Saving", 0, None)
        revision = db.counters["revision"]
        bulk.fill(db, series, draft.sections, pieces, draft.points, draft.links, draft.opinions)
        last_contin = max([last_number(draft), *(contin.id for contin, _ in pieces)])
        db.counters.update(revision=revision, last_contin=last_contin)
        journal.record(db, "import", "import", label(f"import {Path(shown(source)).name}"), [])
        return ImportReport(queries.totals(db), dict(draft.notes))


def _is_project(source: Place) -> bool:
    address = address_of(source)
    if address:
        return address.system != "mysql"
    path = Path(source).expanduser()
    return (path / FILE).is_file() or (path.name == FILE and path.is_file())


def _read(
    source: Place,
    database: str | None,
    unit_nm: float | None,
    pixel_size_nm: float | None,
    thickness_nm: float | None,
) -> Draft:
    if address := address_of(source):
        return elegance.read_elegance(read_mysql(address, elegance.TABLES))
    sources = read_sources(Path(source).expanduser())
    if sources[0].format == "sql":
        return elegance.read_elegance(read_dump(sources[0], elegance.TABLES, database))
    if sources[0].format == "swc":
        return draft_of_swc(sources, unit_nm, pixel_size_nm, thickness_nm)
    return draft_of_nml(sources)


def _note_doubts(draft: Draft) -> None:
    for point in draft.points.values():
        if point.kind == "untyped":
            draft.note("Objects with no type, which are kept but not counted", point.id)
        elif point.kind in SYNAPSE_KINDS:
            for partner in (point.pre, *point.post):
                if partner is not None and partner not in draft.points:
                    draft.note("Partners that are missing, and count as obj<id>", f"{partner} of {point.id}")
