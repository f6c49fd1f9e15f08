"""What a project holds, as plain values. Times are ISO 8601 text in UTC."""

from typing import NamedTuple

SYNAPSE_KINDS = "chemical", "electrical"
ENDINGS = "end", "end?", "to be continued", "out of series", "commissure L", "commissure R"
SIZES = "small", "normal", "large"

Alignment = tuple[float, ...]
"""`(a, b, c, d, e, f)`: the raw pixel `(x, y)` is shown at `(a·x + b·y + c, d·x + e·y + f)`."""


class Series(NamedTuple):
    """Sections that were cut and imaged alike. A length is None if nobody has given it."""

    id: int
    name: str
    pixel_size_nm: float | None = None
    thickness_nm: float | None = None
    pixel_height_nm: float | None = None
    """Only if the pixels are not square."""


class Section(NamedTuple):
    """One picture. `number` is its place along the specimen, which two pictures may share."""

    id: int
    series: int
    number: int
    name: str = ""
    image: str | None = None
    width: int | None = None
    height: int | None = None
    remark: str = ""
    page: int = 0
    """Which picture of the file it is, from 0."""
    image_base: str | None = None
    """Where the project's folder was when a relative `image` was added."""
    fingerprint: str | None = None
    """Tells the image from another file of its name."""
    alignment: Alignment | None = None


class Point(NamedTuple):
    """A cell's profile, or the mark of a synapse, in one section. `x` and `y` are raw pixels."""

    id: int
    section: int
    x: float
    y: float
    z: float
    """The section's number, and a fraction if an imported point lay between sections."""
    contin: int
    kind: str = "cell"
    """cell, chemical, electrical or untyped."""
    cell_body: bool = False
    certain: bool = True
    reviewed: bool = False
    ending: str | None = None
    size: str | None = None
    remark: str = ""
    radius: float | None = None
    swc_type: int | None = None
    author: str = ""
    created: str | None = None
    pre: int | None = None
    post: tuple[int, ...] = ()


class Link(NamedTuple):
    """`a` is the lower id of the two points."""

    a: int
    b: int
    remark: str = ""


class Contin(NamedTuple):
    """A connected piece: a cell, a part of one, or a synapse."""

    id: int
    kind: str = "cell"
    """cell or synapse."""
    name: str | None = None
    type: str | None = None
    colour: str | None = None
    remark: str = ""

    @property
    def label(self) -> str:
        return self.name or f"contin{self.id}"


class Opinion(NamedTuple):
    """How another person scores a mark. `kind` is None if they see no synapse there."""

    mark: int
    scorer: str
    kind: str | None
    certain: bool = True
    size: str | None = None
    created: str | None = None
    pre: int | None = None
    post: tuple[int, ...] = ()


class Synapse(NamedTuple):
    """Linked marks, in the order of their sections. `id` is their contin's."""

    id: int
    type: str
    pre: str | None
    post: tuple[str, ...]
    marks: tuple[Point, ...]
    sections_per_post: tuple[int, ...]
    """How many of the marks name each of `post`."""
    pre_point: int | None
    post_points: tuple[int, ...]
    """Where each cell meets the synapse, as near to its middle as the cell is named."""

    @property
    def sections(self) -> int:
        return len(self.marks)

    @property
    def middle(self) -> Point:
        return self.marks[len(self.marks) // 2]

    @property
    def certain(self) -> bool:
        return any(mark.certain for mark in self.marks)


class Edge(NamedTuple):
    pre: str
    post: str
    type: str
    weight: int
    """In sections."""
    synapses: int


class Entry(NamedTuple):
    """A line of the history."""

    revision: int
    author: str
    time: str
    action: str
    """edit, undo, redo or import."""
    summary: str
    key: str | None
    target: int | None
    """The revision that was undone or redone."""
    undone: bool
    added: tuple[int, ...]
    """The points and marks that it made, in order."""
    touched: tuple[str, ...]
    """What it changed, as in "point 12", "contin 3", "section 7" and "series 1"."""


class Changes(NamedTuple):
    """What brings a copy of the project up to `revision`."""

    revision: int
    entries: tuple[Entry, ...] = ()
    points: tuple[Point, ...] = ()
    """Those that were added or changed, or gained or lost a link, as they are now."""
    deleted: tuple[int, ...] = ()
    links: tuple[Link, ...] = ()
    """All the links of `points`."""
    contins: tuple[Contin, ...] = ()
    """Those that were changed, and those of `points`."""
    sections: tuple[int, ...] = ()
    """The sections that were added, changed or removed."""
    regrouped: bool = False
    """After a merge or a cut, points that are not listed may be in another contin."""
    reload: bool = False
    """Too much has changed to list, and the copy must be read again."""
