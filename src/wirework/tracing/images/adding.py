"""Give a project its images, all of them or none."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from wirework.errors import WireworkError
from wirework.formats.output import StrPath
from wirework.progress import Progress, silent
from wirework.tracing import values
from wirework.tracing.images.affines import alignment_of
from wirework.tracing.images.aligning import as_viewed, placements, refuse_changed, warn_unmatched
from wirework.tracing.images.files import fingerprint, image_files, is_found, reference
from wirework.tracing.images.naming import by_name, numbers_in, pattern_of
from wirework.tracing.images.pictures import MOST_SECTIONS, Picture, pictures_in
from wirework.tracing.images.tiles import Tiles
from wirework.tracing.project import Project
from wirework.tracing.records import Section, Series

_NEW = -1  # the id of a series that is yet to be made
_SET_BY_IMAGE = "name", "image", "image_base", "page", "fingerprint", "width", "height", "alignment"


class ImageReport(NamedTuple):
    """Section numbers."""

    added: list[int]
    attached: list[int]
    """Sections that were there, and now have their image."""
    known: list[int]
    """Sections that had this very image already."""
    gaps: list[range]
    unmatched: list[int]
    """Those that could not be aligned."""


def add_images(
    project: Project,
    images: StrPath | Iterable[StrPath],
    *,
    series: str | None = None,
    first: int | None = None,
    pixel_size_nm: float | None = None,
    thickness_nm: float | None = None,
    align: bool = True,
    author: str = "add-images",
    progress: Progress = silent,
) -> ImageReport:
    """Add TIFF, PNG and JPEG files, or folders of them, as sections, in one edit. The files stay put.

    A section's number is the one in its file's name, unless `first` has them counted from there.
    """
    lengths = {"pixel_size_nm": pixel_size_nm, "thickness_nm": thickness_nm}
    scale = {name: values.length(length, name) for name, length in lengths.items() if length is not None}
    author, series = values.name(author, "author"), None if series is None else values.name(series, "series")
    with project.snapshot() as view:
        all_series, before = view.series(), view.sections()
    pictures = _pictures(image_files(images), progress)
    homes, known = _homes(pictures, before, all_series, series, first, project.folder)
    touched = [row for row in all_series if row.id in {home.series for home in homes.values()}]
    _check_scale(touched, before, scale)

    tiles, pending = Tiles(project), dict[int, Section]()
    for picture, home in homes.items():
        if picture not in known:
            progress("Making tiles of section", len(pending), len(homes) - len(known))
            pending[home.id] = _with_image(home, picture, project.folder)
            tiles.layout(pending[home.id])  # decodes every pixel, so a damaged file is found now
    after = sorted(({row.id: row for row in before} | pending).values(), key=lambda row: row.number)
    groups = [[row for row in after if row.series == one] for one in {row.series for row in pending.values()}]
    unmatched = []
    for group in groups if align else ():
        found, lost = placements(
            tiles, as_viewed(group, project), pending.keys() & {row.id for row in group}, progress
        )
        pending |= {id_: pending[id_]._replace(alignment=alignment_of(found[id_])) for id_ in found}
        unmatched += lost

    with project.edit(author, summary="add images") as edit:
        refuse_changed(edit, before)
        made = edit.add_series(series, **scale) if series and not touched else _NEW
        for one in touched:
            edit.update_series(one.id, **scale)
        for row in pending.values():
            fields = {name: getattr(row, name) for name in _SET_BY_IMAGE}
            if row.id > 0:
                edit.update_section(row.id, **fields)
            else:
                edit.add_section(row.number, series=made if row.series == _NEW else row.series, **fields)
    neighbours = (pair for group in groups for pair in pairwise(row.number for row in group))
    return ImageReport(
        added=[row.number for row in pending.values() if row.id < 0],
        attached=sorted(row.number for row in pending.values() if row.id > 0),
        known=sorted(homes[picture].number for picture in known),
        gaps=[range(below + 1, above) for below, above in neighbours if above > below + 1],
        unmatched=warn_unmatched(unmatched),
    )


def _pictures(paths: Sequence[Path], progress: Progress) -> list[Picture]:
    found: list[Picture] = []
    for done, path in enumerate(paths):
        progress("Reading file", done, len(paths))
        found += pictures_in(path)
        if max(len(found), len(paths)) > MOST_SECTIONS:
            raise WireworkError(f"That is over {MOST_SECTIONS:,} sections, the limit. Add them in parts.")
    return found


def _homes(
    pictures: list[Picture],
    sections: list[Section],
    all_series: list[Series],
    series: str | None,
    first: int | None,
    folder: Path | None,
) -> tuple[dict[Picture, Section], set[Picture]]:
    """Each picture's section, with an id below 0 if it is new; and the pictures that are added already."""
    allowed = {row.id for row in all_series if series is None or row.name.casefold() == series.casefold()}
    sections = [row for row in sections if row.series in allowed]
    present = {(row.fingerprint, Path(row.image).name, row.page): row for row in sections if row.image}
    keys = {picture: (fingerprint(picture.path), picture.path.name, picture.page) for picture in pictures}
    homes = {picture: present[key] for picture, key in keys.items() if key in present}
    known, files = set(homes), {picture.path: picture for picture in pictures}
    single = len(files) == len(pictures)
    if single and first is None:
        unclaimed = [path for path, picture in files.items() if picture not in known]
        waiting = {row.id: row for row in sections if not row.fingerprint}
        homes |= {files[path]: waiting[id_] for id_, path in by_name(waiting.values(), unclaimed).items()}
    if len(homes) == len(pictures):
        return homes, known

    if len(choices := {row.series for row in homes.values()} or allowed) > 1:
        names = ", ".join(row.name for row in all_series if row.id in choices)
        raise WireworkError(f"The project has several series ({names}). Say which with --series.")
    target = min(choices, default=_NEW)
    sections = [row for row in sections if row.series == target]
    at = defaultdict(list)
    for row in sections:
        at[row.number].append(row)
    taken = {row.id for row in homes.values()}
    patterns = {pattern_of(picture.path.stem) for picture in pictures if picture not in homes}
    pictures = [
        picture for picture in pictures if first is not None or pattern_of(picture.path.stem) in patterns
    ]
    numbers = _numbers(pictures, homes, sections, first, single)
    for new_id, picture, number in zip(count(-1, -1), pictures, numbers, strict=False):
        if picture in homes:
            continue
        home, *others = at[number] or [Section(new_id, target, number)]
        if others or home.id in taken or home.fingerprint or is_found(home, folder):
            raise WireworkError(
                f"{picture.path} would be section {number}, which has "
                f"{'several pictures' if others else 'an image already'}. Give other numbers with --first, "
                "or another series with --series; or, to replace images, use `wirework trace relink`."
            )
        homes[picture] = home
    return homes, known


def _numbers(
    pictures: list[Picture],
    homes: dict[Picture, Section],
    sections: list[Section],
    first: int | None,
    single: bool,
) -> Sequence[int]:
    if first is not None:
        first = values.whole(first, "first", -values.LARGEST_NUMBER, values.LARGEST_NUMBER - MOST_SECTIONS)
        return range(first, first + len(pictures))
    earlier = [row for row in sections if row.fingerprint]
    named = numbers_in([p.path for p in pictures], (row.name for row in earlier)) if single else None
    if named is None:
        start = earlier[-1].number + 1 if earlier else sections[0].number if sections else 1
        counter = count(start)
        return [homes[picture].number if picture in homes else next(counter) for picture in pictures]
    # Files that are known by name show how far the project's numbers are from those of the files.
    offsets = {homes[p].number - number for p, number in zip(pictures, named, strict=True) if p in homes}
    if len(offsets) > 1:
        odd = next(picture for picture in pictures if picture not in homes)
        raise WireworkError(
            f"{odd.path} has no section, and the others' numbers do not follow their file names. "
            "Leave it out, and add it alone with --first."
        )
    return [number + min(offsets, default=0) for number in named]


def _with_image(section: Section, picture: Picture, folder: Path | None) -> Section:
    name = picture.path.stem[:200] + (f" page {picture.page + 1}" if picture.page else "")
    fields: dict[str, Any] = reference(picture.path, folder) | {
        "page": picture.page,
        "name": section.name or name,
    }
    values.checked("sections", fields)
    return section._replace(
        **fields, width=section.width or picture.width, height=section.height or picture.height
    )


def _check_scale(series: list[Series], sections: list[Section], scale: dict[str, float]) -> None:
    in_use = {row.series for row in sections if row.fingerprint}
    for row in series:
        for name, length in scale.items():
            if row.id in in_use and (old := getattr(row, name)) not in (None, length):
                raise WireworkError(
                    f"The series {row.name} has {name} {old:g}, not {length:g}. Start another series with "
                    "--series, or correct this one with `wirework trace scale`."
                )
