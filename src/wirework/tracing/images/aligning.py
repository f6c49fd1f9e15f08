"""Align each section of a series to its neighbour. Only `alignment` changes; points stay raw."""

import warnings
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wirework.errors import WireworkError, WireworkWarning
from wirework.progress import Progress, silent
from wirework.tracing.edit import Edit
from wirework.tracing.errors import StaleEdit
from wirework.tracing.images.affines import Matrix, alignment_of, matrix_of
from wirework.tracing.images.files import is_found
from wirework.tracing.images.naming import spans
from wirework.tracing.images.pyramids import Pyramid
from wirework.tracing.images.registration import is_blank, register
from wirework.tracing.images.tiles import Tiles
from wirework.tracing.project import Project
from wirework.tracing.records import Section, Series
from wirework.tracing.view import View

_LOOK_BACK = 3


class AlignmentReport(NamedTuple):
    """Section numbers. Those that are `unmatched` lie as their neighbour does."""

    aligned: list[int]
    unmatched: list[int]


class _Placed(NamedTuple):
    picture: Pyramid
    matrix: Matrix
    matched: bool


def align_sections(
    project: Project,
    *,
    series: str | None = None,
    first: int | None = None,
    last: int | None = None,
    clear: bool = False,
    author: str = "align",
    progress: Progress = silent,
) -> AlignmentReport:
    """Align the sections numbered `first` to `last`, in one edit; those after them follow the last.

    With `clear`, their alignment is removed instead.
    """
    with project.snapshot() as view:
        chosen = [series_named(view, series)] if series else view.series()
        before = view.sections()
    tiles, changes = Tiles(project), dict[int, Matrix | None]()
    done, unmatched, sections = list[Section](), list[Section](), as_viewed(before, project)
    for group in ([row for row in sections if row.series == one.id] for one in chosen):
        earlier = [row for row in group if first is not None and row.number < first]
        inside = [row for row in group[len(earlier) :] if last is None or row.number <= last]
        if clear:
            changes |= dict.fromkeys(row.id for row in inside)
            done += inside
        elif moving := [row for row in inside if row.image]:
            found, lost = placements(tiles, earlier + inside, {row.id for row in inside}, progress)
            carried = found[inside[-1].id] @ np.linalg.inv(matrix_of(inside[-1]))
            changes |= found | {
                row.id: carried @ matrix_of(row) for row in group[len(earlier) + len(inside) :]
            }
            done, unmatched = done + moving, unmatched + lost
    if not done:
        raise WireworkError(
            "No section there has an image. Check the numbers, or use `wirework trace add-images`."
        )
    with project.edit(author, summary="clear the alignment" if clear else "align sections") as edit:
        refuse_changed(edit, before)
        for section, matrix in changes.items():
            edit.update_section(section, alignment=None if matrix is None else alignment_of(matrix))
    lost_ids = {row.id for row in unmatched}
    return AlignmentReport([row.number for row in done if row.id not in lost_ids], warn_unmatched(unmatched))


def as_viewed(sections: Iterable[Section], project: Project) -> list[Section]:
    """An imported section names an image, but has none until that has been found."""
    return [
        row if row.fingerprint or is_found(row, project.folder) else row._replace(image=None)
        for row in sections
    ]


def placements(
    tiles: Tiles, sections: Sequence[Section], moving: Collection[int], progress: Progress
) -> tuple[dict[int, Matrix], list[Section]]:
    """Where the `moving` ones among a series' sections belong, and which of them matched nothing.

    The work runs both ways from the first picture that stays, or else from the first of all.
    """
    pictured = [n for n, row in enumerate(sections) if row.image]
    start = next((n for n in pictured if sections[n].id not in moving), pictured[0])
    found, unmatched = dict[int, Matrix](), []
    for run in sections[start:], sections[start::-1]:
        for row, matrix, matched in _chain(tiles, run, set(moving) - found.keys()):
            found[row.id] = matrix
            unmatched += [] if matched else [row]
            progress("Aligning section", len(found), len(moving))
    return found, unmatched


def _chain(tiles: Tiles, run: Sequence[Section], moving: set[int]) -> Iterator[tuple[Section, Matrix, bool]]:
    recent: deque[_Placed] = deque(maxlen=_LOOK_BACK)
    staying: deque[Section] = deque(maxlen=_LOOK_BACK)
    matrix = matrix_of(run[0])
    for row in run:
        if row.id not in moving:
            staying += [row] if row.image else []
            matrix = matrix_of(row)
            continue
        pictures = ((tiles._pyramid(other), matrix_of(other)) for other in staying)
        recent.extendleft(_Placed(*placed, True) for placed in pictures if not is_blank(placed[0]))
        staying.clear()
        if not row.image or is_blank(picture := tiles._pyramid(row)):
            yield row, matrix, not row.image
            continue
        matched = not recent
        # A section that matched nothing is probably damaged, and so is tried last.
        for tried, other in enumerate(sorted(recent, key=lambda other: not other.matched)):
            if match := register(other.picture, picture, thorough=not tried):
                matrix, matched = other.matrix @ match.matrix, True
                break
        recent.appendleft(_Placed(picture, matrix, matched))
        yield row, matrix, matched


def warn_unmatched(sections: Collection[Section]) -> list[int]:
    if numbers := sorted(row.number for row in sections):
        warnings.warn(
            f"Not aligned, being blank or unlike their neighbours: sections {spans(numbers)}. "
            "Look at them, and move them with `wirework trace adjust` if need be.",
            WireworkWarning,
            stacklevel=3,
        )
    return numbers


def series_named(view: View, name: str) -> Series:
    for row in view.series():
        if row.name.casefold() == name.strip().casefold():
            return row
    raise WireworkError(f"There is no series {name!r}. `wirework trace info` lists them.")


def refuse_changed(edit: Edit, before: list[Section]) -> None:
    """The slow work is done outside the edit, so that others can go on tracing."""
    if edit.sections() != before:
        raise StaleEdit("Someone changed the sections meanwhile, so nothing was saved. Run this again.")
