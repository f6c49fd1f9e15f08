"""What was read from a source, before it is known to hang together."""

from collections import defaultdict
from dataclasses import dataclass, field

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.records import Contin, Link, Opinion, Point, Section, Series


@dataclass
class Draft:
    """A point's `contin` is the number that its source gave it, which need not be a connected piece."""

    series: list[Series] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    contins: dict[int, Contin] = field(default_factory=dict)
    points: dict[int, Point] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    opinions: list[Opinion] = field(default_factory=list)
    notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def note(self, what: str, which: object) -> None:
        self.notes[what].append(remark(str(which)))

    def add_skeleton_point(self, point: Point, place: str) -> None:
        """Put it in the section nearest to its z. `number_sections` then makes those sections."""
        if not max(abs(point.x), abs(point.y), abs(point.z)) <= values.LARGEST_NUMBER:
            raise WireworkError(
                f"{place}: a node is at {point.x:g}, {point.y:g}, {point.z:g}, beyond the limit of "
                f"±{values.LARGEST_NUMBER:,} pixels or sections. Check the file and the units."
            )
        self.points[point.id] = point

    def number_sections(self) -> None:
        numbers = sorted({round(point.z) for point in self.points.values()})
        ids = {number: place for place, number in enumerate(numbers, 1)}
        self.sections = [Section(ids[number], self.series[0].id, number) for number in numbers]
        self.points = {p.id: Point._make((p.id, ids[round(p.z)], *p[2:])) for p in self.points.values()}


def remark(text: str | None) -> str:
    """As it can be stored."""
    return values.UNSTORABLE.sub("\ufffd", text) if text else ""


def label(text: str | None) -> str:
    return " ".join(remark(text).split())[: values.NAME_LENGTH] if text else ""
