"""Find a project's images again after they have moved."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.progress import Progress, silent
from wirework.tracing.images.aligning import refuse_changed, series_named
from wirework.tracing.images.files import fingerprint, image_files, is_found, reference
from wirework.tracing.images.naming import by_name
from wirework.tracing.images.pictures import pictures_in
from wirework.tracing.project import Project


class RelinkReport(NamedTuple):
    """Section numbers."""

    relinked: list[int]
    missing: list[int]
    """Those whose image is still not found."""
    changed: list[int]
    """The missing ones for which there is a file of the right name, but with other contents."""


def relink_images(
    project: Project,
    places: StrPath | Iterable[StrPath],
    *,
    series: str | None = None,
    changed: bool = False,
    author: str = "relink",
    progress: Progress = silent,
) -> RelinkReport:
    """Look in these folders, and below them, for the sections' images. Renamed files are recognised.

    With `changed`, a file that has an image's name and size but other contents replaces it.
    """
    with project.snapshot() as view:
        before, only = view.sections(), series_named(view, series).id if series else None
    sections = [row for row in before if row.image and only in (None, row.series)]
    paths, copies = image_files(places, deep=True), defaultdict[str | None, list[Path]](list)
    for done, path in enumerate(paths):
        progress("Reading file", done, len(paths))
        copies[fingerprint(path)].append(path)
    found = {
        row.id: min(copies[row.fingerprint], key=lambda path: path.name != Path(row.image or "").name)
        for row in sections
        if row.fingerprint in copies
    }
    lost = {row.id for row in sections if row.id not in found and not is_found(row, project.folder)}
    sought = [row for row in sections if row.id in lost or (changed and row.id not in found)]
    in_use = {row.fingerprint for row in before}
    named = by_name(sought, (path for mark, files in copies.items() if mark not in in_use for path in files))
    found |= {row.id: named[row.id] for row in sought if row.id in named and (changed or not row.fingerprint)}

    pages, updates = cache(lambda path: {picture.page: picture for picture in pictures_in(path)}), {}
    for row in (row for row in sections if row.id in found):
        picture = pages(found[row.id]).get(row.page)
        if not picture or (row.width or picture.width, row.height or picture.height) != picture[2:]:
            raise WireworkError(
                f"Section {row.number} needs a picture of {row.width} × {row.height} pixels on page "
                f"{row.page + 1} of {found[row.id]}, or its points would not fit. Give the original."
            )
        updates[row.id] = reference(picture.path, project.folder) | {
            "width": picture.width,
            "height": picture.height,
        }
    with project.edit(author, summary="relink images") as edit:
        refuse_changed(edit, before)
        for section, fields in updates.items():
            edit.update_section(section, **fields)
    missing = [row for row in sections if row.id in lost and row.id not in found]
    return RelinkReport(
        [row.number for row in sections if row.id in found],
        [row.number for row in missing],
        [row.number for row in missing if row.id in named],
    )
