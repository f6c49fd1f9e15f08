"""What the page sends for one gesture, and the edit that it makes."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.edit import Edit
from wirework.tracing.errors import AlreadyApplied, StaleEdit
from wirework.tracing.images.affines import adjust_alignment
from wirework.tracing.project import Project
from wirework.tracing.records import Entry

Ref = int | str
"""A point's id, or the key of the same person's gesture that added it: a queue cannot wait for ids."""
Partners = Annotated[list[Ref], Field(max_length=values.PARTNERS)]


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Add(_Strict):
    op: Literal["add"]
    section: int
    x: float
    y: float
    after: Ref | None = None
    kind: str = "cell"
    pre: Ref | None = None
    post: Partners = []

    def apply(self, edit: Edit) -> str | None:
        after = None if self.after is None else _find(edit, self.after)
        place = self.section, self.x, self.y
        if self.kind == "cell":
            edit.add_point(*place, after=after)
        else:
            edit.add_mark(*place, self.kind, *_partners(edit, self.pre, self.post), after=after)
        # A long queue may hang on this point, so it is kept even if what it continued is gone.
        if after is None and self.after is not None:
            return "The point that you were continuing is gone, so yours was saved as a new piece."
        return None


class Change(_Strict):
    op: Literal["change", "name"]
    point: Ref
    fields: dict[str, Any]

    def apply(self, edit: Edit) -> None:
        values.checked("points" if self.op == "change" else "contins", self.fields)
        update = edit.update_point if self.op == "change" else edit.update_cell
        update(_id(edit, self.point), **self.fields)


class Delete(_Strict):
    op: Literal["delete"]
    point: Ref
    detach: bool = False

    def apply(self, edit: Edit) -> None:
        edit.delete_point(_id(edit, self.point), detach=self.detach)


class Join(_Strict):
    op: Literal["link", "cut"]
    point: Ref
    other: Ref
    keep: Ref | None = None

    def apply(self, edit: Edit) -> None:
        ends = _id(edit, self.point), _id(edit, self.other)
        if self.op == "cut":
            edit.cut(*ends)
        else:
            edit.link(*ends, keep=None if self.keep is None else _id(edit, self.keep))


class Score(_Strict):
    op: Literal["partners", "opinion", "withdraw"]
    point: Ref
    kind: str | None = None
    pre: Ref | None = None
    post: Partners = []

    def apply(self, edit: Edit) -> None:
        mark, partners = _id(edit, self.point), _partners(edit, self.pre, self.post)
        if self.op == "partners":
            edit.set_partners(mark, *partners)
        elif self.op == "opinion":
            edit.give_opinion(mark, self.kind, *partners)
        else:
            edit.withdraw_opinion(mark)


class Align(_Strict):
    op: Literal["align"]
    section: int
    dx: float
    dy: float
    degrees: float
    about: Annotated[list[float], Field(min_length=2, max_length=2)]
    onward: bool

    def apply(self, edit: Edit) -> None:
        adjust_alignment(
            edit,
            self.section,
            dx=self.dx,
            dy=self.dy,
            degrees=self.degrees,
            about=(self.about[0], self.about[1]),
            scope="onward" if self.onward else "section",
        )


class Undo(_Strict):
    op: Literal["undo", "redo"]
    revision: int | None = None
    of: str | None = None
    """The key of the queued gesture that this reverses. If that was refused, there is nothing to do."""


class Gesture(_Strict):
    key: str
    author: str
    project: str
    """The `identity` of the project in which it was made."""
    based_on: int
    since: int
    """The revision that the page has now. The answer brings it up to date."""
    do: Annotated[Add | Change | Delete | Join | Score | Align | Undo, Field(discriminator="op")]


def perform(project: Project, gesture: Gesture) -> tuple[Entry | None, str | None]:
    """Its line of the history, if it changed anything, and what its author should be told."""
    author, key, do = gesture.author, gesture.key, gesture.do
    try:
        if isinstance(do, Undo):
            if do.of is not None and project.entry(author, do.of) is None:
                return None, None
            if do.op == "undo":
                entry = project.undo(author, revision=do.revision, key=key)
            else:
                entry = project.redo(author, key=key)
            return entry, None if entry else f"You have nothing to {do.op}."
        # A new point overwrites nobody's work, whatever has happened meanwhile.
        based_on = None if isinstance(do, Add) else gesture.based_on
        summary = "align a section" if isinstance(do, Align) else None
        with project.edit(author, based_on=based_on, key=key, summary=summary) as edit:
            note = do.apply(edit)
        return edit.saved, note
    except AlreadyApplied as repeat:
        return repeat.entry, None


def _id(edit: Edit, ref: Ref) -> int:
    if isinstance(ref, int):
        return ref
    entry = edit.entry(edit.author, ref)
    if entry is None or not entry.added:
        raise StaleEdit("This needs a point from an earlier edit, which was not saved.")
    return entry.added[0]


def _find(edit: Edit, ref: Ref) -> int | None:
    try:
        return edit.point(_id(edit, ref)).id
    except WireworkError:
        return None


def _partners(edit: Edit, pre: Ref | None, post: list[Ref]) -> tuple[int | None, list[int]]:
    return None if pre is None else _id(edit, pre), [_id(edit, ref) for ref in post]
