"""Everything that can be asked of a project."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager

from wirework.connectome import Connectome
from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.records import (
    Changes,
    Contin,
    Edge,
    Entry,
    Link,
    Opinion,
    Point,
    Section,
    Series,
    Synapse,
)
from wirework.tracing.store import journal, queries
from wirework.tracing.store.session import Session
from wirework.tracing.synapses import Polyads, assemble, edges_of, involves, partners_named


class View:
    """The queries that a project, a snapshot of it and an open edit share. Each answer is consistent."""

    def __init__(self, reading: Callable[[], AbstractContextManager[Session]]) -> None:
        self._reading = reading

    @property
    def revision(self) -> int:
        """How many entries the history has."""
        with self._reading() as db:
            return queries.revision(db)

    def totals(self) -> dict[str, int]:
        """How many sections, points (marks included), links, cells, synapses and opinions there are."""
        with self._reading() as db:
            return queries.totals(db)

    def series(self) -> list[Series]:
        with self._reading() as db:
            return queries.series(db)

    def sections(self, number: int | None = None) -> list[Section]:
        """In the order of their numbers; or the pictures that have this number."""
        with self._reading() as db:
            return queries.sections(db, number)

    def section(self, section: int) -> Section:
        with self._reading() as db:
            for found in queries.sections(db, section=values.whole(section, "section")):
                return found
        raise WireworkError(f"Section {section} does not exist.")

    def points(
        self,
        section: int | None = None,
        box: Sequence[float] | None = None,
        *,
        contins: Iterable[int] | None = None,
        ids: Iterable[int] | None = None,
    ) -> list[Point]:
        """The points and marks that meet every condition. `box` is (left, top, right, bottom)."""
        with self._reading() as db:
            return queries.points(db, queries.where_points(section, box, contins, ids))

    def links(
        self,
        section: int | None = None,
        box: Sequence[float] | None = None,
        *,
        contins: Iterable[int] | None = None,
        ids: Iterable[int] | None = None,
    ) -> list[Link]:
        """The links that have an end among those `points`."""
        with self._reading() as db:
            return queries.links(db, queries.where_points(section, box, contins, ids))

    def point(self, point: int) -> Point:
        if found := self.points(ids=[point]):
            return found[0]
        raise WireworkError(f"Point {point} does not exist.")

    def contins(
        self, ids: Iterable[int] | None = None, *, cell: str | None = None, search: str | None = None
    ) -> list[Contin]:
        """Those with these ids; or the pieces of the `cell` of that name, or of names that hold `search`."""
        with self._reading() as db:
            return queries.contins(db, ids, cell, search, None if cell is search is None else "cell")

    def contin_of(self, point: int) -> Contin:
        with self._reading() as db:
            for found in queries.points(db, queries.where_points(ids=[point])):
                return queries.contins(db, [found.contin])[0]
        raise WireworkError(f"Point {point} does not exist.")

    def opinions(self, marks: Iterable[int] | None = None) -> list[Opinion]:
        with self._reading() as db:
            return queries.opinions(db, marks)

    def labels(self, points: Iterable[int]) -> dict[int, str]:
        """The name of the cell that each point is in; `contin<N>` if it has none."""
        with self._reading() as db:
            return queries.labels(db, queries.id_list(points) or [])

    def loose_ends(self, contins: Iterable[int] | None = None) -> list[Point]:
        """Tips that are no cell body, are not marked as an end, and are not at an end of the series."""
        with self._reading() as db:
            return queries.loose_ends(db, contins)

    def synapses(self, cell: str | None = None) -> list[Synapse]:
        """All of them, or those that this cell takes part in."""
        with self._reading() as db:
            marks = queries.marks(db, cell)
            found = assemble(marks, queries.labels(db, partners_named(marks)))
        return [synapse for synapse in found if cell is None or involves(synapse, cell)]

    def edges(self, *, polyads: Polyads = "whole") -> list[Edge]:
        """`pre`, `post`, `type`, `weight` in sections, and the number of `synapses`."""
        return edges_of(self.synapses(), polyads)

    def connectome(self, *, polyads: Polyads = "whole") -> Connectome:
        """The wiring diagram, with weights in sections."""
        return Connectome.from_edges((e.pre, e.post, e.weight, e.type) for e in self.edges(polyads=polyads))

    def history(
        self,
        *,
        author: str | None = None,
        point: int | None = None,
        before: int | None = None,
        limit: int = 100,
    ) -> list[Entry]:
        """Newest first. For the next page, give the last revision as `before`."""
        with self._reading() as db:
            return queries.history(db, author, point, before, limit)

    def entry(self, author: str, key: str) -> Entry | None:
        """The edit that this person sent with this key, if it was saved."""
        with self._reading() as db:
            return journal.with_key(db, values.name(author, "author"), values.name(key, "key"))

    def _activity(self, since: int = 0) -> list[tuple[str, str, int]]:
        """A person, the start of an hour, and the points they added in it after revision `since`."""
        with self._reading() as db:
            return queries.activity(db, since)

    def _changes(self, since: int) -> Changes:
        """What has changed after revision `since`, for the server's copies of the project."""
        with self._reading() as db:
            return queries.changes(db, since)
